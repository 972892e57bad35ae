"""Cells: the sets of users whom exactly the same stations hear.

Each station has a random 64-bit key, and a user's key is the sum of those of the stations that hear
it. So equal keys are one cell, and the key 0 is an uncovered user.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats

Keys: TypeAlias = NDArray[np.uint64]
Coordinates: TypeAlias = NDArray[np.floating]

# Points are split into blocks until each has at most this many pairs of a point and a station.
_PAIRS_AT_ONCE = 2**16


class Cells(NamedTuple):
    """The sizes of a network's cells, or one sample of them."""

    shares: Floats  # Pr(S), the probability that another user is in the cell
    weights: Floats  # the share of all users who are in a cell of that size
    uncovered: float


class CellFinder(NamedTuple):
    """How a placement's cells are found, and what that costs. Nothing is computed before `find`."""

    # The cells of the sample with this number. Samples are independent, and repeatable.
    find: Callable[[int], Cells]
    # About how long one sample takes on one core. It is a formula, so that results repeat.
    seconds: float = 0.0
    is_sampled: bool = False
    # If set, a share is a count among this many independent users, over their number.
    counted_among: int | None = None


def cells_of_shares(shares: Floats, uncovered: float) -> Cells:
    """Return the cells with these shares of the users, with those of equal size together."""
    sizes, repeats = np.unique(shares[shares > 0], return_counts=True)
    return Cells(sizes, sizes * repeats, uncovered)


def cells_of_places(keys: Keys, weights: Floats | None = None) -> Cells:
    """Return the cells of users at places with these keys, which share them equally by default."""
    if weights is None:
        distinct, totals = np.unique(keys, return_counts=True)
    else:
        distinct, cell_of_place = np.unique(keys, return_inverse=True)
        totals = np.bincount(cell_of_place, weights)
    shares = totals / totals.sum()
    return cells_of_shares(shares[distinct != 0], float(shares[distinct == 0].sum()))


def cells_of_sample(keys: Keys) -> Cells:
    """Return the cells of independent users. Each sees how many of the *others* share its cell."""
    distinct, members = np.unique(keys, return_counts=True)
    sizes, repeats = np.unique(members[distinct != 0], return_counts=True)
    users = len(keys)
    return Cells((sizes - 1) / (users - 1), sizes * repeats / users, float(np.mean(keys == 0)))


def sample_size(most_users: int, stations: int, in_range: float) -> int:
    """Return how many independent users to sample: a frame's, and enough for a few to a cell.

    The size is rounded up to a power of √2, so that similar questions share their samples.
    """
    enough = max(most_users, 2.5 * min(max(in_range, 2), 16) * stations, 256)
    return math.ceil(2 ** (math.ceil(2 * math.log2(enough)) / 2))


def seconds_for_keys(points: int, stations: int, in_range: float) -> float:
    """Return about how long it takes to draw points, find their keys and count their cells."""
    stations_tested = min(stations, 20 + 3 * in_range)
    halvings = math.log2(max(points * stations_tested / _PAIRS_AT_ONCE, 1))
    return 7e-5 + points * (30 + 3 * stations_tested + 24 * halvings) * 1e-9


def keys_of_sets(first: NDArray[np.int64], members: NDArray[np.int64], stations: int) -> Keys:
    """Return the key of each set of stations, where set i is ``members[first[i]:first[i + 1]]``."""
    sums = np.append(np.uint64(0), np.cumsum(_station_keys(stations)[members]))
    return np.diff(sums[first])


def keys_at(
    points: Coordinates, positions: Coordinates, radii: Coordinates, on_torus: bool = False
) -> Keys:
    """Return each point's key. `points` and the stations' `positions` are a row of x and one of y.

    The points are halved again and again, and each half keeps only the stations that can reach it.
    """
    station_keys = _station_keys(len(radii))
    keys = np.zeros(points.shape[1], dtype=np.uint64)
    blocks = [(np.arange(points.shape[1]), points, np.arange(len(radii)))]
    while blocks:
        numbers, block, near = blocks.pop()
        if len(numbers) * len(near) <= _PAIRS_AT_ONCE or len(numbers) == 1:
            hears = squared_distances(positions[:, near], block, on_torus) <= radii[near, None] ** 2
            keys[numbers] = np.einsum("s,sp->p", station_keys[near], hears)
            continue
        middle = len(numbers) // 2
        order = np.argpartition(block[np.ptp(block, axis=1).argmax()], middle)
        for half in (order[:middle], order[middle:]):
            part = block.take(half, axis=1)
            reaches = _reach_box(part, positions[:, near], radii[near], on_torus)
            blocks.append((numbers[half], part, near[reaches]))
    return keys


def squared_distances(positions: Coordinates, points: Coordinates, on_torus: bool) -> Coordinates:
    """Return a row for each station and a column for each point. A torus has the side 1."""
    steps = positions[:, :, None] - points[:, None, :]
    if on_torus:
        steps -= np.rint(steps)
    steps *= steps
    return steps[0] + steps[1]


def _reach_box(
    points: Coordinates, positions: Coordinates, radii: Coordinates, on_torus: bool
) -> NDArray[np.bool_]:
    """Which stations reach the box around the points, with a little to spare for rounding."""
    low = points.min(axis=1, keepdims=True)
    high = points.max(axis=1, keepdims=True)
    steps = positions - (low + high) / 2
    if on_torus:
        steps -= np.rint(steps)
    gaps = np.maximum(np.abs(steps) - (high - low) / 2, 0)
    return np.hypot(*gaps) <= 1.001 * radii


@functools.lru_cache(maxsize=2)
def _station_keys(stations: int) -> Keys:
    return np.random.default_rng(0).integers(2**64, size=stations, dtype=np.uint64)
