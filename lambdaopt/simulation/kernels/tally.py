"""The sums that each frame adds to, and their conversion to `Counts`."""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import GROUPINGS, Job
from lambdaopt.simulation.kernels.arrivals import FIXED, Arrivals, new_arrivals
from lambdaopt.simulation.kernels.classes import (
    ClassTally,
    class_sums,
    new_class_tally,
    record_classes,
)
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.one_pass import Levels
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS
from lambdaopt.simulation.kernels.stations import coordinate_bits
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.sizes import Sizes

# The rows of the sums. The last three are kept only if the number of users varies.
_LOST, _SQUARES, _UNCOVERED, _OFFERED, _OFFERED_SQUARES, _PRODUCTS = range(6)
_BY_PLACE = GROUPINGS.index("place")
_BY_DEVICE = GROUPINGS.index("device")


class Groups(NamedTuple):
    """The users and losses of a map, in `bins` × `bins` groups."""

    grouping: int  # an index into GROUPINGS
    bins: int
    bin_size: int  # in the units of a coordinate
    sums: Array  # [users or losses, group]


class Tally(NamedTuple):
    """What a job asks of each frame, what the current one gave, and the sums so far."""

    arrivals: Arrivals
    levels: Levels
    sums: Array  # [one of the rows named above, level]
    groups: Groups
    classes: ClassTally


def new_tally(job: Job, sizes: Sizes) -> Tally:
    """A tally of no frames."""
    arrivals = new_arrivals(job)
    rows = 6 if job.random_counts else 3
    groups = Groups(
        grouping=GROUPINGS.index(job.grouping),
        bins=job.map_bins,
        bin_size=math.ceil(2 ** coordinate_bits(job.network) / max(job.map_bins, 1)),
        sums=np.zeros(2 * job.map_bins**2, np.int64),
    )
    return Tally(
        arrivals=arrivals,
        levels=Levels(present=arrivals.means.copy(), lost=np.zeros(job.levels, np.int64)),
        sums=np.zeros(rows * job.levels, np.int64),
        groups=groups,
        classes=new_class_tally(job, sizes),
    )


def counts_in(tally: Tally, job: Job, frames: int) -> Counts:
    """The sums of a tally to which this many frames were added."""
    sums = tally.sums.reshape(-1, job.levels)
    return Counts(
        frames=frames,
        lost=sums[_LOST],
        squares=sums[_SQUARES],
        uncovered=sums[_UNCOVERED],
        cells=tally.groups.sums.reshape(2, job.map_bins, job.map_bins),
        offered=sums[_OFFERED:] if job.random_counts else None,
        by_class=class_sums(tally.classes, job),
    )


@kernel
def record_losses(tally: Tally, users: Users) -> None:
    """Add the losses of a frame that has been decoded at every level."""
    count = len(tally.levels.lost)
    for level in range(count):
        lost = tally.levels.lost[level]
        tally.sums[_LOST * count + level] += lost
        tally.sums[_SQUARES * count + level] += lost * lost
        if tally.arrivals.law != FIXED:
            offered = tally.levels.present[level]
            tally.sums[_OFFERED * count + level] += offered
            tally.sums[_OFFERED_SQUARES * count + level] += offered * offered
            tally.sums[_PRODUCTS * count + level] += offered * lost
    if tally.classes.quartets > 0:
        record_classes(tally.classes, tally.levels, users)


@kernel
def record_places(tally: Tally, users: Users) -> None:
    """Add the users whom no station hears and, for a map, the users and losses of each group."""
    present = users.total[0]
    unheard = 0
    for rank in range(present):
        unheard += users.hearing[rank] == 0
    count = len(tally.levels.present)
    level = count - 1
    while unheard > 0 and level >= 0:
        if present == tally.levels.present[level]:
            tally.sums[_UNCOVERED * count + level] += unheard
            level -= 1
        else:
            present -= 1
            unheard -= users.hearing[users.rank[present]] == 0

    groups = tally.groups
    if groups.bins > 0:
        for rank in range(users.total[0]):
            group = _group_of(groups, users, rank)
            groups.sums[group] += 1
            groups.sums[groups.bins * groups.bins + group] += 1 - users.done[rank]


@inline
def _group_of(groups: Groups, users: Users, rank: int) -> int:
    if groups.grouping == _BY_PLACE:
        x = users.position[rank] & LOW_32_BITS
        y = (users.position[rank] >> 32) & LOW_32_BITS
        return y // groups.bin_size * groups.bins + x // groups.bin_size
    if groups.grouping == _BY_DEVICE:
        return users.spot[users.number[rank]]
    return min(users.hearing[rank], groups.bins * groups.bins - 1)
