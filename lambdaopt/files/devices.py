"""Devices: weighted positions, in the stations' metres."""

import logging
import os

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files.projection import project
from lambdaopt.files.sites import Sites, read_points

logger = logging.getLogger(__name__)


def read_devices(
    devices: str | os.PathLike[str] | ArrayLike, columns: str | None, sites: Sites
) -> Floats:
    """Rows of x, y and a positive weight, one for each place."""
    if isinstance(devices, str | os.PathLike):
        reading = read_points(devices, columns, "weight")
        if reading.geographic != (sites.centre is not None):
            raise ValueError("the devices and the stations must both be in degrees, or in metres")
        points, weights = np.array(reading.positions), np.nan_to_num(reading.values, nan=1.0)
        points = project(points, sites.centre) if sites.centre else points
    else:
        rows = np.asarray(devices, dtype=float)
        if rows.ndim != 2 or rows.shape[1] not in (2, 3) or not np.isfinite(rows).all():
            raise ValueError("the devices must be rows of x, y and perhaps a weight, all finite")
        points, weights = rows[:, :2], rows[:, 2] if rows.shape[1] == 3 else np.ones(len(rows))
    if (weights < 0).any() or not weights.any():
        raise ValueError("the devices' weights must not be negative, nor all zero")
    places, place = np.unique(points.round(3) + 0.0, axis=0, return_inverse=True)
    totals = np.bincount(place.ravel(), weights)
    logger.info("read %s", counted(len(points), "device"))
    return np.column_stack([places, totals])[totals > 0]
