"""The cells of a station list: exact for devices, and sampled for an area.

Evenly spread points measure a large cell far better than independent ones, so they serve wherever
a typical cell gets many of them. With more cells than that, squaring a measured share would
overstate it. Independent users are then counted, whose form of the error floor is unbiased.
"""

import functools
from typing import Protocol

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.areas import even_spots
from lambdaopt.model.placements.cells import (
    CellFinder,
    Cells,
    Keys,
    cells_of_places,
    cells_of_sample,
    keys_at,
    sample_size,
    seconds_for_keys,
)

_POINTS_IN_A_CELL = 160
_FEWEST_EVEN_POINTS = 2**16
_MOST_EVEN_POINTS = 2**18
_FEWEST_USERS = 2**15


class Sites(Protocol):
    """What is needed of a `Layout`. It is hashable."""

    positions: Floats
    radii: Floats
    devices: Floats | None
    mean_hearing: float

    def user_points(self, spots: Floats) -> Floats: ...

    def __hash__(self) -> int: ...


def site_cell_finder(sites: Sites, most_users: int) -> CellFinder:
    """Return the finder for the stations that work, and the users of their area or devices."""
    stations = len(sites.radii)
    in_range = sites.mean_hearing
    devices = sites.devices
    if devices is not None:
        seconds = seconds_for_keys(len(devices), stations, in_range)
        return CellFinder(
            lambda _: cells_of_places(_keys(sites, devices[:, :2]), devices[:, 2]), seconds
        )

    # A typical cell holds about 1 / (δ m) of the users.
    points = max(round(_POINTS_IN_A_CELL * max(in_range, 1) * stations), _FEWEST_EVEN_POINTS)
    if points <= _MOST_EVEN_POINTS:
        find = functools.partial(_measured, sites, points)
        counted_among = None
    else:
        points = sample_size(max(most_users, _FEWEST_USERS), stations, in_range)
        find = functools.partial(_counted, sites, points)
        counted_among = points - 1
    # Finding which points have users can take as long again as finding their cells.
    seconds = 2 * seconds_for_keys(points, stations, in_range)
    return CellFinder(find, seconds, is_sampled=True, counted_among=counted_among)


@functools.lru_cache(maxsize=256)
def _measured(sites: Sites, points: int, number: int) -> Cells:
    shift = np.random.default_rng(number).random(3)
    return cells_of_places(_keys(sites, sites.user_points(even_spots(points, shift))))


@functools.lru_cache(maxsize=256)
def _counted(sites: Sites, users: int, number: int) -> Cells:
    random = np.random.default_rng(number)
    points = np.empty((0, 2))
    while len(points) < users:
        spots = random.random((max(users - len(points), users // 4), 3))
        points = np.concatenate([points, sites.user_points(spots)])
    return cells_of_sample(_keys(sites, points[:users]))


def _keys(sites: Sites, points: Floats) -> Keys:
    return keys_at(points.T.copy(), sites.positions.T, sites.radii)
