"""Devices: weighted positions, in the stations' metres."""

import logging

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.labels import x_and_y_first
from lambdaopt.common.text import counted
from lambdaopt.files import placing
from lambdaopt.files.errors import about
from lambdaopt.files.paths import as_paths, in_words
from lambdaopt.files.positions.lists import new_budget, read_lists
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.positions.reading import Reading
from lambdaopt.files.positions.values import MAX_WEIGHT
from lambdaopt.files.sites import Sites, rounded, skipped_in_words

_WHAT = "the devices"

logger = logging.getLogger(__name__)


def device_options(columns: str | None, layer: str | None, encoding: str | None) -> ListOptions:
    """Return the options for a list of devices."""
    options = ListOptions(
        layer=layer, encoding=encoding, prefix="--device-", items="devices", value_role="weight"
    )
    return options.with_columns(columns)


def read_devices(devices: object, options: ListOptions, sites: Sites, radius: float) -> Floats:
    """Return a row of x, y and a positive weight for each place of the devices.

    `devices` are files, or rows of numbers. `radius` is the stations' largest.
    """
    paths = as_paths(devices)
    if paths:
        reading = read_lists(paths, options)
        with about(in_words(paths)):
            points = placing.in_stations_metres(reading, sites, radius, _WHAT, "--device-columns")
            placing.check_near(points, sites, radius, _WHAT)
    else:
        if options.given or options.layer:
            raise ValueError("device_columns and device_layer are for a file of devices")
        reading = _from_rows(devices)
        points = rounded(reading)
        placing.check_near(points, sites, radius, _WHAT)

    weights = np.ones(len(points)) if reading.values is None else reading.values
    if not weights.any():
        raise ValueError("the devices' weights are all 0; give some of them traffic")
    silent = int(np.count_nonzero(weights == 0))
    # Sorted, so that the sums do not depend on the order of the rows.
    sending = np.argsort(weights)[silent:]
    places, place = np.unique(points[sending].round(3) + 0.0, axis=0, return_inverse=True)

    parts = [f"read {counted(len(points), 'device')} from {reading.source}"]
    if silent:
        parts.append(f"left out {silent:,} of weight 0")
    if len(places) < len(sending):
        repeated = counted(len(sending) - len(places), "repeated position")
        parts.append(f"added the weights at {repeated}")
    parts.extend(skipped_in_words(reading.skipped, reading.unit))
    logger.info("%s", "; ".join([*parts, *reading.notes]))
    return np.column_stack([places, np.bincount(place.ravel(), weights[sending])])


def _from_rows(devices: object) -> Reading:
    devices = x_and_y_first("the devices", devices)
    try:
        rows = np.asarray(devices, dtype=float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or not len(rows):
        raise ValueError("the devices must be a file, or rows of x and y, or of x, y and a weight")
    new_budget().check(len(rows), "devices")
    weights = rows[:, 2] if rows.shape[1] == 3 else None
    if weights is not None and not np.all((weights >= 0) & (weights < MAX_WEIGHT)):
        raise ValueError("the devices' weights must be finite and not negative")
    return Reading(rows[:, :2], False, "the positions given", values=weights)
