"""The cells of random stations, from sampled placements and sampled users.

At high loads the error floor comes from the few placements that leave a large cell, which plain
sampling seldom meets. So each sample is an importance sample: many placements are given a quick
score on a coarse grid, a few are picked with probabilities that rise with the score, and each of
those counts with the inverse of its probability. A poor score costs precision, and adds no bias.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.cells import (
    CellFinder,
    Cells,
    Coordinates,
    cells_of_sample,
    keys_at,
    sample_size,
    seconds_for_keys,
    squared_distances,
)
from lambdaopt.model.region import uncovered_share

_SCORED = 512
_PICKED = 16
# A placement of more stations holds many cells of every size, so that one score says little.
_MOST_STATIONS_TO_SCORE = 150
# The scores are sums of these powers of the cells' sizes. Each decides an equal part of the picks.
_POWERS = (0, 4, 8)


class _Setting(NamedTuple):
    stations: int
    radius: float
    boundary: str

    @property
    def in_range(self) -> float:
        return self.stations * min(math.pi * self.radius**2, 1)

    @property
    def is_scored(self) -> bool:
        return self.stations <= _MOST_STATIONS_TO_SCORE

    @property
    def grid_side(self) -> int:
        """The side of the coarse grid, on which a typical cell has about one point."""
        return min(max(round(math.sqrt(0.7 * max(self.in_range, 4) * self.stations)), 10), 28)


def random_cell_finder(stations: int, radius: float, boundary: str, most_users: int) -> CellFinder:
    """Return the finder for stations that are uniform in the unit square or on the torus."""
    setting = _Setting(stations, radius, boundary)
    users = sample_size(most_users, stations, setting.in_range)
    seconds = seconds_for_keys(users, stations, setting.in_range)
    if setting.is_scored:
        seconds_to_score = setting.grid_side**2 * (10 + 0.1 * stations) * 1e-9
        seconds = _PICKED * seconds + _SCORED * seconds_to_score
    find = functools.partial(_sample, setting, users)
    return CellFinder(find, seconds, is_sampled=True, counted_among=users - 1)


@functools.lru_cache(maxsize=4096)
def _sample(setting: _Setting, users: int, number: int) -> Cells:
    random = np.random.default_rng(number)
    count = _SCORED if setting.is_scored else 1
    placements = random.random((count, 2, setting.stations), dtype=np.float32)
    picks = _picks(placements, setting, random) if setting.is_scored else [(0, 1.0)]

    radii = np.full(setting.stations, setting.radius, dtype=np.float32)
    shares = []
    weights = []
    for index, weight in picks:
        points = random.random((2, users), dtype=np.float32)
        keys = keys_at(points, placements[index], radii, setting.boundary == "torus")
        cells = cells_of_sample(keys)
        shares.append(cells.shares)
        weights.append(weight * cells.weights)
    sizes, size_of_each = np.unique(np.concatenate(shares), return_inverse=True)
    totals = np.bincount(size_of_each, np.concatenate(weights)).astype(float)
    return Cells(sizes, totals, uncovered_share(*setting))


def _picks(
    placements: Coordinates, setting: _Setting, random: np.random.Generator
) -> list[tuple[int, float]]:
    """The placements to sample users in, each with its weight in the mean."""
    probabilities = _pick_probabilities(placements, setting)
    # Even steps through the placements, in the order of their scores, pick some of every kind.
    order = np.argsort(probabilities, kind="stable")
    steps = (np.arange(_PICKED) + random.random()) / _PICKED
    picked = order[np.searchsorted(np.cumsum(probabilities[order])[:-1], steps)]
    return [(index, 1 / (_PICKED * _SCORED * probabilities[index])) for index in picked.tolist()]


def _pick_probabilities(placements: Coordinates, setting: _Setting) -> Floats:
    side = 2 * setting.grid_side
    column, row = (placements * side).astype(np.intp).clip(max=side - 1).transpose(1, 2, 0)
    table = _coarse_keys(setting)
    keys = np.zeros((len(placements), table.shape[1]), dtype=table.dtype)
    for places in column * side + row:
        keys += table[places]

    # In each sorted row, a cell is a run of equal keys.
    keys.sort(axis=1)
    starts_run = np.ones(keys.shape, dtype=bool)
    starts_run[:, 1:] = keys[:, 1:] != keys[:, :-1]
    starts = np.flatnonzero(starts_run)
    sizes = np.diff(starts, append=keys.size)
    sizes[keys.ravel()[starts] == 0] = 1
    first_of_row = np.searchsorted(starts, np.arange(len(keys)) * keys.shape[1])

    possible_sizes = np.arange(keys.shape[1] + 1.0)
    scores = [np.add.reduceat((possible_sizes**power)[sizes], first_of_row) for power in _POWERS]
    return np.mean([score / score.sum() for score in scores], axis=0)


@functools.lru_cache(maxsize=1)
def _coarse_keys(setting: _Setting) -> NDArray[np.uint16]:
    """For each place of a station on a finer grid, what it adds to the keys of the coarse one."""
    places = _grid(2 * setting.grid_side)
    distances = squared_distances(places, _grid(setting.grid_side), setting.boundary == "torus")
    keys = np.random.default_rng(0).integers(2**16, size=(len(distances), 1), dtype=np.uint16)
    return keys * (distances <= setting.radius**2)


def _grid(side: int) -> Coordinates:
    return ((np.indices((side, side)).reshape(2, -1) + 0.5) / side).astype(np.float32)
