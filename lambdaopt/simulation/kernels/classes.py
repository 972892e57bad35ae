"""A frame's weight lost and weight offered, for each class of users and each level.

`lambdaopt.simulation.weights` says what a user weighs in a class. The users offered at a level are
those with the lowest numbers, and the users lost are those that were settled last, or never. So two
running sums of the weights, by number and in the order of settling, give both at every level.

A vector holds four classes, called a *quartet*, and more classes take further passes.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.simulation.counts import (
    CLASS_SUMS,
    LOST,
    LOST_SQUARED,
    LOST_TIMES_OFFERED,
    OFFERED,
    OFFERED_SQUARED,
)
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.jit import Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.one_pass import Levels
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import load_four, store
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.weights import class_weights, coarse_shift

_FOUR = 4


class ClassTally(NamedTuple):
    """The sums by class. The last index of each array is a class's place in its quartet."""

    quartets: int
    shift: int  # the bits that are rounded off before squaring
    weights: Array  # [quartet, degree from 0 up, class]
    by_number: Array  # [count, class]: the weight of that many users with the lowest numbers
    by_order: Array  # [count, class]: the weight of that many users who were settled first
    sums: Array  # [quartet, level, row of `Counts.by_class`, class]


_EMPTY = np.zeros(0, np.int64)
_NO_CLASSES = ClassTally(0, 0, _EMPTY, _EMPTY, _EMPTY, _EMPTY)


def new_class_tally(job: Job, sizes: Sizes) -> ClassTally:
    """Sums of 0. A job without classes has no quartets."""
    classes = job.class_distributions
    if not classes:
        return _NO_CLASSES
    quartets = math.ceil(len(classes) / _FOUR)
    degrees = job.distribution.max_degree + 1
    weights = np.zeros((quartets * _FOUR, degrees), np.int64)
    weights[: len(classes), job.distribution.degrees] = class_weights(job.distribution, classes)
    return ClassTally(
        quartets=quartets,
        shift=coarse_shift(job.most),
        weights=weights.reshape(quartets, _FOUR, degrees).transpose(0, 2, 1).flatten(),
        by_number=aligned((sizes.users + 1) * _FOUR, np.int64),
        by_order=aligned((sizes.users + 1) * _FOUR, np.int64),
        sums=aligned(quartets * job.levels * CLASS_SUMS * _FOUR, np.int64),
    )


def class_sums(tally: ClassTally, job: Job) -> NDArray[np.int64] | None:
    """The sums as `Counts.by_class` has them."""
    if tally.quartets == 0:
        return None
    sums = tally.sums.reshape(tally.quartets, job.levels, CLASS_SUMS, _FOUR)
    by_class = sums.transpose(2, 0, 3, 1).reshape(CLASS_SUMS, -1, job.levels)
    return by_class[:, : len(job.class_distributions)].copy()


@kernel
def record_classes(tally: ClassTally, levels: Levels, users: Users) -> None:
    """Add a frame that has been decoded at every level."""
    total = users.total[0]
    half_unit = 1 << (tally.shift - 1)
    for quartet in range(tally.quartets):
        table = quartet * (len(tally.weights) // tally.quartets)
        everyone = _accumulate(tally, table, users, users.rank, total, tally.by_number)
        _accumulate(tally, table, users, users.order, total - levels.lost[0], tally.by_order)

        for level in range(len(levels.lost)):
            offered = load_four(tally.by_number, levels.present[level] * _FOUR)
            lost = everyone - load_four(tally.by_order, (total - levels.lost[level]) * _FOUR)
            # The mask changes nothing, but lets the compiler multiply 32 bits by 32.
            coarse_offered = ((offered + half_unit) >> tally.shift) & LOW_32_BITS
            coarse_lost = ((lost + half_unit) >> tally.shift) & LOW_32_BITS

            first_row = (quartet * len(levels.lost) + level) * CLASS_SUMS
            _add(tally.sums, first_row + LOST, lost)
            _add(tally.sums, first_row + OFFERED, offered)
            _add(tally.sums, first_row + LOST_SQUARED, coarse_lost * coarse_lost)
            _add(tally.sums, first_row + OFFERED_SQUARED, coarse_offered * coarse_offered)
            _add(tally.sums, first_row + LOST_TIMES_OFFERED, coarse_lost * coarse_offered)


@inline
def _accumulate(
    tally: ClassTally, table: int, users: Users, ranks: Array, count: int, running: Array
) -> Any:
    """Write the running sums of the weights of `count` listed users, and return the last."""
    weight = load_four(running, 0)
    for index in range(count):
        weight = weight + load_four(tally.weights, table + users.degree[ranks[index]] * _FOUR)
        store(running, (index + 1) * _FOUR, weight)
    return weight


@inline
def _add(sums: Array, row: int, values: Any) -> None:
    store(sums, row * _FOUR, load_four(sums, row * _FOUR) + values)
