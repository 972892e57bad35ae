"""Plain IRSA: one station that hears everyone, so a check is a slot and needs no lanes.

A check is the sum of rank << OWNER | 1 over its users. The loops are flat, as in `row_peeling`.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.model.cost import COPY_LANES, OWNER, ROW, ROW_MASK, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.collision.frames import by_distance
from lambdaopt.simulation.kernels.jit import Array, entry, inline, kernel
from lambdaopt.simulation.kernels.lists import copy
from lambdaopt.simulation.kernels.placing import Call, draw_replicas, new_users
from lambdaopt.simulation.kernels.randomness import ARRIVALS, draw
from lambdaopt.simulation.kernels.tally import Tally, draw_counts, record
from lambdaopt.simulation.kernels.users import (
    Users,
    all_replicas,
    count_of,
    replicas_of,
)

_COUNT = (1 << OWNER) - 1


class Single(NamedTuple):
    checks: Array  # by slot
    pending: Array  # users to cancel
    work: Array  # replicas to cancel, then in the same place the checks that became singles


@inline
def _fill(single: Single, users: Users) -> int:
    """Sum up the checks, and list the singles."""
    checks, work = single.checks, single.work
    for slot in range(len(checks)):
        checks[slot] = 0
    for index in range(all_replicas(users)):
        replica = users.replicas[index]
        checks[(replica >> ROW) & ROW_MASK] += (replica & ~_COUNT) | 1
    singles = 0
    for slot in range(len(checks)):
        work[singles] = checks[slot]
        singles += checks[slot] & _COUNT == 1
    return singles


@inline
def _collect(single: Single, users: Users, singles: int) -> int:
    pending = 0
    for index in range(singles):
        rank = (single.work[index] >> OWNER) & ROW_MASK
        single.pending[pending] = rank
        pending += 1 - users.done[rank]
        users.done[rank] = 1
    return pending


@inline
def _cancel(single: Single, users: Users, pending: int) -> int:
    checks, work = single.checks, single.work
    replicas = singles = 0
    for index in range(pending):
        start, end = replicas_of(users, single.pending[index])
        replicas = copy(work, replicas, users.replicas, start, end, -1, 0)
    for index in range(replicas):
        slot = (work[index] >> ROW) & ROW_MASK
        check = checks[slot] - ((work[index] & ~_COUNT) | 1)
        checks[slot] = work[singles] = check
        singles += check & _COUNT == 1
    return singles


@kernel
def peel_single(single: Single, users: Users, tally: Tally) -> None:
    """Decode the frame, then delete its users from the last, tallying the losses at each level."""
    present = lost = count_of(users)
    level = len(tally.present) - 1
    singles = _fill(single, users)
    while True:
        pending = _collect(single, users, singles)
        while pending == 0:
            while present == tally.present[level]:
                record(tally, level, lost)
                if level == 0:
                    return
                level -= 1
            present -= 1
            single.pending[0], pending = present, 1 - users.done[present]
            users.done[present] = 1
        lost -= pending
        singles = _cancel(single, users, pending)


@entry
def single_station_frames(
    users: Users, single: Single, tally: Tally, key: int, first: int, end: int, stop: Array
) -> int:
    for frame in range(first, end):
        own = draw(key, frame)
        if stop[0] or not (
            draw_counts(tally, users, draw(own, ARRIVALS)) and draw_replicas(users, own)
        ):
            return frame
        peel_single(single, users, tally)
    return end


def by_slots(job: Job, sizes: Sizes) -> Call:
    plain = job.network.receiver.plain and reach_of(job.decoder).across_slots
    if job.map_bins or job.max_rounds or not plain:
        return by_distance(job, sizes)
    single = Single(
        checks=np.zeros(job.network.slots, np.int64),
        pending=np.zeros(sizes.users + 1, np.uint32),
        work=np.zeros(max(sizes.replicas, job.network.slots) + COPY_LANES, np.int64),
    )
    return single_station_frames, (new_users(job, sizes, 1), single)
