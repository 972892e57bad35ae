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
_MOST_EVEN_POINTS = 2**21
_FEWEST_USERS = 2**15
# A large cell is counted far better among several frames' users than among those of one.
_FRAMES_IN_A_SAMPLE = 4


class Sites(Protocol):
    """What is needed of a `Layout`. It is hashable."""

    positions: Floats
    radii: Floats
    devices: Floats | None
    mean_hearing: float

    def user_keys(self, spots: Floats) -> Keys: ...

    def __hash__(self) -> int: ...


def site_cell_finder(sites: Sites, most_users: int) -> CellFinder:
    """Return the finder for the stations that work, and the users of their area or devices."""
    stations = len(sites.radii)
    in_range = sites.mean_hearing
    devices = sites.devices
    if devices is not None:
        seconds = seconds_for_keys(len(devices), stations, in_range)
        return CellFinder(functools.partial(_of_devices, sites, devices), seconds)

    # A typical cell holds about 1 / (δ m) of the users.
    points = max(round(_POINTS_IN_A_CELL * max(in_range, 1) * stations), _FEWEST_EVEN_POINTS)
    if points <= _MOST_EVEN_POINTS:
        find = functools.partial(_measured, sites, points)
        counted_among = None
    else:
        points = sample_size(
            max(_FRAMES_IN_A_SAMPLE * most_users, _FEWEST_USERS), stations, in_range
        )
        find = functools.partial(_counted, sites, points)
        counted_among = points - 1
    # Some points lie on ground without users, and some are tested for that.
    seconds = 1.3 * seconds_for_keys(points, stations, in_range)
    return CellFinder(find, seconds, is_sampled=True, counted_among=counted_among)


@functools.lru_cache(maxsize=256)
def _measured(sites: Sites, points: int, number: int) -> Cells:
    shift = np.random.default_rng(number).random(3)
    return cells_of_places(sites.user_keys(even_spots(points, shift)))


@functools.lru_cache(maxsize=256)
def _counted(sites: Sites, users: int, number: int) -> Cells:
    random = np.random.default_rng(number)
    keys = np.empty(0, dtype=np.uint64)
    while len(keys) < users:
        spots = random.random((max(users - len(keys), users // 8), 3))
        keys = np.concatenate([keys, sites.user_keys(spots)])
    return cells_of_sample(keys[:users])


def _of_devices(sites: Sites, devices: Floats, _: int) -> Cells:
    keys = keys_at(devices[:, :2].T.copy(), sites.positions.T, sites.radii)
    return cells_of_places(keys, devices[:, 2])
