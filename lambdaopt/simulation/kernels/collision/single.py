"""Plain IRSA: one station that hears everyone, so that a check is a slot.

A check holds one sum, to which each of its users adds `_ONE` + rank, and which starts at −`_ONE`.
So it lies in [0, `_ONE`) just when one user is left, and is then that user's rank.

A round is two flat loops, each of which fills the list that the other reads:

    users alone in a check -> their replicas -> users alone in a check
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.arrivals import draw_arrivals
from lambdaopt.simulation.kernels.jit import ZERO, Array, entry, inline, kernel
from lambdaopt.simulation.kernels.lists import append
from lambdaopt.simulation.kernels.one_pass import WHOLE_FRAME, Levels, decode_every_level
from lambdaopt.simulation.kernels.placing import Call, FrameArrays
from lambdaopt.simulation.kernels.randomness import draw
from lambdaopt.simulation.kernels.replicas import draw_replicas
from lambdaopt.simulation.kernels.tally import Tally, record_losses
from lambdaopt.simulation.kernels.users import Users, new_users, settle
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import FIELD_MASK, OWNER, ROW, SHORT_LANES

_ONE = FIELD_MASK + 1


class Single(NamedTuple):
    """The decoder. What waits for it is the number of replicas in `cancelling`."""

    checks: Array  # by slot
    alone: Array  # the ranks of users who were found alone in a check
    cancelling: Array  # replicas to take out of their checks


def prepare_slots(job: Job, sizes: Sizes) -> Call:
    """The entry point for a single station, and its arrays."""
    slots = job.network.slots
    single = Single(
        checks=np.zeros(slots, np.int64),
        alone=np.zeros(slots + 1, np.uint32),
        # The replicas of one settled user may be written past the end.
        cancelling=np.zeros(sizes.replicas + job.distribution.max_degree + SHORT_LANES, np.int64),
    )
    return Call(single_station_frames, (new_users(job, sizes, side=1), single))


@inline
def _token(replica: int) -> int:
    """What a replica adds to its check."""
    return _ONE + ((replica >> OWNER) & FIELD_MASK)


@inline
def _list_if_alone(single: Single, check: int, found: int) -> int:
    single.alone[found] = check
    return found + ((check >= 0) & (check < _ONE))


@inline
def _fill(single: Single, users: Users) -> int:
    """Sum up the checks, and return how many hold one user."""
    for slot in range(users.slots):
        single.checks[slot] = -_ONE
    for index in range(users.first_replica[users.total[0]]):
        replica = users.replicas[index]
        single.checks[(replica >> ROW) & FIELD_MASK] += _token(replica)
    found = ZERO
    for slot in range(users.slots):
        found = _list_if_alone(single, single.checks[slot], found)
    return found


@inline
def _cancel(single: Single, waiting: int) -> int:
    """Take the waiting replicas out, and return how many checks that left with one user."""
    found = ZERO
    for index in range(waiting):
        replica = single.cancelling[index]
        slot = (replica >> ROW) & FIELD_MASK
        check = single.checks[slot] - _token(replica)
        single.checks[slot] = check
        found = _list_if_alone(single, check, found)
    return found


@inline
def _delete(single: Single, users: Users, rank: int, waiting: int) -> int:
    """List a user's replicas for cancelling, unless it is settled and so was cancelled before."""
    start = users.first_replica[rank]
    end = users.first_replica[rank + 1]
    append(single.cancelling, waiting, users.replicas, start, end)
    return waiting + ((end - start) & (users.done[rank] - 1))


@inline
def _decode(single: Single, users: Users, present: int, waiting: int, settled: int) -> int:
    total = users.total[0]
    while waiting != 0 and settled < total:
        found = _fill(single, users) if waiting == WHOLE_FRAME else _cancel(single, waiting)
        waiting = ZERO
        for index in range(found):
            rank = single.alone[index]
            waiting = _delete(single, users, rank, waiting)
            settled = settle(users, rank, settled)
    return settled


@kernel
def _peel(single: Single, users: Users, levels: Levels) -> None:
    decode_every_level(single, _delete, _decode, users, levels)


@inline
def decode_slots(levels: Levels, frame_key: int, users: Users, single: Single) -> bool:
    """Let the users send, and decode them. False if the frame does not fit."""
    if not draw_replicas(users, frame_key):
        return False
    _peel(single, users, levels)
    return True


@entry
def single_station_frames(
    arrays: FrameArrays, tally: Tally, key: int, first: int, end: int, stop: Array
) -> int:
    """Simulate a range of frames, as `entry_points` describes."""
    users, _ = arrays
    for frame in range(first, end):
        frame_key = draw(key, frame)
        if stop[0] or not draw_arrivals(tally.arrivals, tally.levels.present, users, frame_key):
            return frame
        if not decode_slots(tally.levels, frame_key, *arrays):
            return frame
        record_losses(tally, users)
    return end
