"""The user counts at which a frame is tallied, called levels, and the sums that it adds to."""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.model.cost import LANES
from lambdaopt.simulation.job import GROUPINGS, Job
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW, draw
from lambdaopt.simulation.kernels.spans import flat
from lambdaopt.simulation.kernels.stations import coordinate_bits
from lambdaopt.simulation.kernels.users import Users, count_of
from lambdaopt.simulation.kernels.vectors import at_least, count_bits, load

LOST, SQUARES, UNCOVERED, OFFERED, OFFERED_SQUARES, PRODUCTS = range(6)
# 63 random bits above step i make a Poisson(1) number above i. More than 16 has a chance of 1e-15.
_POISSON_STEPS = (
    np.cumsum([math.exp(-1) / math.factorial(k) for k in range(LANES)]) * 2.0**63
).astype(np.int64)
_BY_PLACE, _BY_DEVICE = GROUPINGS.index("place"), GROUPINGS.index("device")


class Tally(NamedTuple):
    poisson: bool
    asked: Array  # by level, rising: the number of users, or its mean
    present: Array  # by level: the number in this frame
    sums: Array  # [one of the names above, level]; the last three only with Poisson traffic
    grouping: int  # an index into GROUPINGS
    groups: Array  # [users or losses, group]
    bins: int  # of a map's side
    cell_size: int


def new_tally(job: Job) -> Tally:
    asked, poisson, bins = np.array(job.users), job.random_counts, job.map_bins
    return Tally(
        poisson=poisson,
        asked=asked,
        present=asked.copy(),
        sums=np.zeros((6 if poisson else 3, job.levels), np.int64),
        grouping=GROUPINGS.index(job.grouping),
        groups=np.zeros((2, bins**2), np.int64),
        bins=bins,
        cell_size=-(-(2 ** coordinate_bits(job.network)) // max(bins, 1)),
    )


@kernel
def draw_counts(tally: Tally, users: Users, key: int) -> bool:
    """Set the frame's number of users. False if they do not fit.

    Each unit of the mean brings Poisson(1) users. So the counts rise with the level, and do not
    depend on which other levels there are.
    """
    if tally.poisson:
        mean = count = 0
        for level in range(len(tally.asked)):
            while mean < tally.asked[level]:
                bits = draw(key, mean) & (2**63 - 1)
                count += LANES - count_bits(at_least(load(_POISSON_STEPS, 0), bits))
                mean += 1
            tally.present[level] = count
    users.total[0] = users.cell_end[len(users.cell_end) - 1] = tally.present[len(tally.asked) - 1]
    return count_of(users) <= len(users.done)


@inline
def record(tally: Tally, level: int, lost: int) -> None:
    sums, levels = flat(tally.sums), len(tally.asked)
    sums[LOST * levels + level] += lost
    sums[SQUARES * levels + level] += lost * lost
    if tally.poisson:
        offered = tally.present[level]
        sums[OFFERED * levels + level] += offered
        sums[OFFERED_SQUARES * levels + level] += offered * offered
        sums[PRODUCTS * levels + level] += offered * lost


@kernel
def record_places(tally: Tally, users: Users) -> None:
    """Count the users whom no station hears and, if asked, the users and losses in each group."""
    hearing, present, unheard = users.hearing, count_of(users), 0
    for rank in range(present):
        unheard += hearing[rank] == 0
    level = len(tally.asked) - 1
    while unheard and level >= 0:
        if present == tally.present[level]:
            flat(tally.sums)[UNCOVERED * len(tally.asked) + level] += unheard
            level -= 1
        else:
            present -= 1
            unheard -= hearing[users.rank[present]] == 0
    for rank in range(count_of(users) if tally.bins else 0):
        if tally.grouping == _BY_PLACE:
            x, y = users.position[rank] & LOW, (users.position[rank] >> 32) & LOW
            group = y // tally.cell_size * tally.bins + x // tally.cell_size
        elif tally.grouping == _BY_DEVICE:
            group = users.spot[users.number[rank]]
        else:
            group = min(hearing[rank], tally.bins**2 - 1)
        tally.groups[0, group] += 1
        tally.groups[1, group] += 1 - users.done[rank]
