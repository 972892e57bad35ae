"""Devices: weighted positions, in the stations' metres."""

import logging

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files import sense, systems
from lambdaopt.files.choice import Choice
from lambdaopt.files.layers import read_points
from lambdaopt.files.opening import about, check_count
from lambdaopt.files.paths import FilePaths, as_paths
from lambdaopt.files.positions.reading import Reading
from lambdaopt.files.sites import Sites, origin, rounded, skips

_WHAT = "the devices"

logger = logging.getLogger(__name__)


def read_devices(
    devices: FilePaths | ArrayLike, choice: Choice, sites: Sites, radius: float
) -> Floats:
    """Rows of x, y and a positive weight, one for each place. `radius` is the largest."""
    paths = as_paths(devices)
    if paths:
        reading = read_points(paths, choice)
        with about(paths[0]):
            points = _in_metres(reading, sites, radius)
            sense.check_near(points, sites, radius, _WHAT)
    else:
        if choice.given or choice.layer:
            raise ValueError("device_columns and device_layer are for a file of devices")
        reading = _given(devices)
        points = rounded(reading)
        sense.check_near(points, sites, radius, _WHAT)
    weights = np.ones(len(points)) if reading.amounts is None else reading.amounts
    if not weights.any():
        raise ValueError("the devices' weights are all 0; give some of them traffic")
    # Sorted, so that the sums do not depend on the order of the rows.
    order = np.argsort(weights)[np.count_nonzero(weights == 0) :]
    places, place = np.unique(points[order].round(3) + 0.0, axis=0, return_inverse=True)

    parts = [f"read {counted(len(points), 'device')} from {reading.source}"]
    if silent := len(points) - len(order):
        parts.append(f"left out {silent:,} of weight 0")
    if merged := len(order) - len(places):
        parts.append(f"added the weights at {counted(merged, 'repeated position')}")
    logger.info("%s", "; ".join([*parts, *skips(reading.skipped, reading.unit), *reading.notes]))
    return np.column_stack([places, np.bincount(place.ravel(), weights[order])])


def _given(devices: object) -> Reading:
    try:
        rows = np.asarray(devices, dtype=float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or not len(rows):
        raise ValueError("the devices must be a file, or rows of x and y, or of x, y and a weight")
    check_count(len(rows), "devices")
    weights = rows[:, 2] if rows.shape[1] == 3 else None
    if weights is not None and not np.all((weights >= 0) & (weights < 1e300)):
        raise ValueError("the devices' weights must be finite and not negative")
    return Reading(rows[:, :2], False, "the positions given", amounts=weights)


def _in_metres(reading: Reading, sites: Sites, radius: float) -> Floats:
    points, grid = rounded(reading), origin(sites).crs
    if reading.geographic:
        return sense.from_degrees(points, sites, _WHAT)
    if reading.crs and (sites.centre or grid not in (None, reading.crs)):
        degrees = systems.converted(points / systems.metres_per_unit(reading.crs), reading.crs)
        return sense.from_degrees(degrees, sites, _WHAT)
    if sites.centre:
        raise ValueError(
            "the devices are in metres, and the stations in degrees; give both in one unit, or "
            "add the devices' grid to --device-columns, like crs=EPSG:25832"
        )
    if reading.scale:
        return points
    return reading.points * sense.unit_beside(points, sites, radius, _WHAT)
