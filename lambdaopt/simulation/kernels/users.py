"""The users of a frame: where they are, and which of them are still lost.

A user has a *number*, which decides its random draws and its turn to be deleted, and a *rank*: its
place in the order of the grid's cells. Everything after placement is stored by rank, so that
neighbours in the network are neighbours in memory.

A user is *settled* once it is collected or deleted. Those that are not settled are the lost ones.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.jit import Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW_63_BITS, draw_each
from lambdaopt.simulation.kernels.stations import cell_of, position_mask
from lambdaopt.simulation.kernels.vectors import load, store
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import LANES

# The picks start this far in, so that a vector can look back from the first.
PICKS_PADDING = LANES
_LANE_NUMBERS = np.arange(LANES, dtype=np.int64)


class Users(NamedTuple):
    """The users and their replicas, which `replicas` draws and explains."""

    slots: int
    carriers: int
    capacity: int  # the most users that the arrays hold
    total: Array  # one number: the users of this frame
    degrees: Array  # the degrees in use
    steps: Array  # 63 random bits above steps[i] choose a degree after degrees[i]
    drawn: Array  # by number: the position
    spot: Array  # by number: the piece of an area, or the set of a log, that was drawn
    rank: Array  # by number
    position: Array  # by rank; the same array as `drawn` if the grid has one cell
    degree: Array  # by rank; never drawn if there is only one
    number: Array  # by rank; `retries` puts in numbers that decide draws, and index nothing
    cell_end: Array  # by cell of the grid: the rank after its last user
    first_replica: Array  # by rank, with one more at the end
    replicas: Array
    tags: Array  # by replica: scratch for finding the users who drew a slot twice
    picks: Array  # by replica, after some padding: scratch for choosing the times of a grid
    latest: Array  # by slot: the rank that drew it last
    done: Array  # by rank: 1 once settled
    order: Array  # the ranks of the settled users, in the order in which they were settled
    hearing: Array  # by rank: the stations that hear it, up to 255; 1 if the channel has no range


def new_users(job: Job, sizes: Sizes, side: int) -> Users:
    """Room for the users of a frame, on a grid of `side` × `side` cells."""
    count = sizes.users
    cumulative = np.cumsum(job.distribution.weights)[:-1]
    steps = [min(int(share * 2**63), LOW_63_BITS) for share in cumulative]
    drawn = aligned(count + LANES, np.int64)
    picks = PICKS_PADDING + sizes.replicas + LANES if job.network.carriers > 1 else 0
    return Users(
        slots=job.network.slots,
        carriers=job.network.carriers,
        capacity=count,
        total=np.zeros(1, np.int64),
        degrees=job.distribution.degrees,
        steps=np.array(steps, np.int64),
        drawn=drawn,
        spot=np.zeros(count, np.uint32),
        rank=np.arange(count, dtype=np.uint32),
        position=drawn if side == 1 else aligned(count + LANES, np.int64),
        degree=np.full(count + LANES, job.distribution.max_degree, np.uint32),
        number=np.arange(count + LANES, dtype=np.uint32),
        cell_end=np.full(side * side, count, np.uint32),
        first_replica=np.zeros(count + 1, np.uint32),
        # The slice hides the padding that vectors spill into.
        replicas=aligned(sizes.replicas + LANES, np.int64)[: sizes.replicas],
        tags=aligned(sizes.replicas + 2 * LANES, np.uint32),
        picks=aligned(picks, np.uint32),
        latest=np.zeros(job.network.slots, np.int32),
        done=np.zeros(count, np.uint8),
        order=np.zeros(count + 1, np.uint32),
        hearing=np.ones(count, np.uint8),
    )


@inline
def set_total(users: Users, total: int) -> bool:
    """Begin a frame of this many users. False if they do not fit."""
    users.total[0] = total
    # If the grid has a single cell, `rank_users` is skipped, and that cell holds everyone.
    users.cell_end[len(users.cell_end) - 1] = total
    return total <= users.capacity


@inline
def highest_degree_up_to(users: Users, limit: int) -> int:
    """The highest degree in use that is at most `limit`, or 1 if there is none."""
    degree = 1
    for index in range(len(users.degrees)):
        if users.degrees[index] <= limit:
            degree = users.degrees[index]
    return degree


@inline
def settle(users: Users, rank: int, settled: int) -> int:
    """Note that a user is collected or deleted, and return the new number of settled users."""
    users.order[settled] = rank
    settled += 1 - users.done[rank]
    users.done[rank] = 1
    return settled


@kernel
def scatter_users(users: Users, bits: int, key: int) -> None:
    """Draw uniform positions, whose coordinates have this many bits."""
    mask = position_mask(bits)
    for start in range(0, users.total[0], LANES):
        store(users.drawn, start, draw_each(key, load(_LANE_NUMBERS, 0) + start) & mask)


@kernel
def rank_users(users: Users, side: int, bits: int) -> None:
    """Rank the users by their cells, with a counting sort."""
    # `ends` holds each cell's count at first, then its next free rank, and so at last its end.
    ends = users.cell_end
    for cell in range(len(ends)):
        ends[cell] = 0
    for number in range(users.total[0]):
        ends[cell_of(users.drawn[number], side, bits)] += 1
    start = 0
    for cell in range(len(ends)):
        count = ends[cell]
        ends[cell] = start
        start += count
    for number in range(users.total[0]):
        position = users.drawn[number]
        cell = cell_of(position, side, bits)
        rank = ends[cell]
        ends[cell] = rank + 1
        users.rank[number] = rank
        users.number[rank] = number
        users.position[rank] = position
