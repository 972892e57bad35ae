"""Each user's degree, and the slots in which it sends.

A replica is the record rank << OWNER | slot << ROW, and those of one user lie together. A user's
slots are the first distinct ones in its own sequence of draws. Few users draw a slot twice. So all
draws are first made in one flat loop, 16 at a time, and those users are mended.
"""

from typing import Any

import numpy as np

from lambdaopt.model.distribution import MAX_DEGREE
from lambdaopt.simulation.kernels.jit import inline, kernel
from lambdaopt.simulation.kernels.lists import append_changed, append_unset
from lambdaopt.simulation.kernels.randomness import (
    DEGREES,
    LOW_32_BITS,
    LOW_63_BITS,
    SLOTS,
    draw,
    draw_each,
)
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import equal, load, load_short, narrowed, store, where
from lambdaopt.simulation.widths import FIELD_MASK, LANES, OWNER, ROW, SHORT_LANES

_OWNER_BITS = -1 << OWNER
_BELOW_ROW = 2**ROW - 1
# The counter of a draw is the user's number << _ATTEMPT_BITS | the attempt.
_ATTEMPT_BITS = 20
_ATTEMPTS = np.arange(MAX_DEGREE + SHORT_LANES, dtype=np.int64)


@inline
def draw_replicas(users: Users, frame_key: int) -> bool:
    """Give each user a degree and its slots. False if the replicas do not fit."""
    replicas = _draw_degrees(users, draw(frame_key, DEGREES))
    if replicas > len(users.replicas):
        return False
    key = draw(frame_key, SLOTS)
    _draw_slots(users, key, replicas)
    _mend_repeats(users, key, replicas)
    return True


@kernel
def _draw_degrees(users: Users, key: int) -> int:
    """Returns the number of replicas."""
    total = users.total[0]
    for rank in range(total):
        users.degree[rank] = users.degrees[0]

    # The room for the replicas is still free, and holds at least one record for each user.
    bits = users.replicas
    if total > len(bits):
        return total
    if len(users.steps) > 0:
        for rank in range(total):
            bits[rank] = draw(key, users.number[rank]) & LOW_63_BITS
    # One pass for each further degree vectorises, which a search for each user would not.
    for index in range(len(users.steps)):
        step = users.steps[index]
        rise = users.degrees[index + 1] - users.degrees[index]
        for rank in range(total):
            users.degree[rank] += rise * (bits[rank] > step)

    replicas = 0
    for rank in range(total):
        replicas += users.degree[rank]
        users.first_replica[rank + 1] = replicas
    return replicas


@inline
def _slot_from(bits: Any, slots: int) -> Any:
    """A uniform slot from the low 32 of some random bits, or a vector of them."""
    # The second mask changes nothing, but lets the compiler multiply 32 bits by 32.
    return ((bits & LOW_32_BITS) * (slots & FIELD_MASK)) >> 32


@kernel
def _draw_slots(users: Users, key: int, replicas: int) -> None:
    """Give each user its first draws, whether or not they are distinct."""
    # Until it has its slot, a replica is rank << OWNER | number << ROW | attempt.
    top = 0
    for rank in range(users.total[0]):
        user = (rank << OWNER) | (users.number[rank] << ROW)
        top = append_changed(users.replicas, top, _ATTEMPTS, 0, users.degree[rank], -1, user)
    for start in range(0, replicas, LANES):
        records = load(users.replicas, start)
        numbers = (records >> ROW) & FIELD_MASK
        counters = (numbers << _ATTEMPT_BITS) | (records & _BELOW_ROW)
        slots = _slot_from(draw_each(key, counters), users.slots)
        drawn = (records & _OWNER_BITS) | (slots << ROW)
        store(users.replicas, start, drawn)
        # The slot and the low 8 bits of the rank, which tell apart the users that lie close.
        store(users.tags, start, narrowed(drawn >> ROW))


@kernel
def _mend_repeats(users: Users, key: int, replicas: int) -> None:
    """Find the users who drew a slot twice, and mend them."""
    max_degree = users.degrees[len(users.degrees) - 1]
    # The list of the replicas that are repeated takes the place of the tags that were read.
    repeated = users.tags
    found = 0
    for start in range(0, replicas, SHORT_LANES):
        tags = load_short(users.tags, start)
        is_repeated = tags & 0
        for distance in range(1, max_degree):
            later = load_short(users.tags, start + distance)
            is_repeated = where(equal(tags, later), -1, is_repeated)
        found = append_unset(repeated, found, equal(is_repeated, 0), start)

    for slot in range(users.slots):
        users.latest[slot] = -1
    mended = 0  # The replicas before this one are in order.
    for place in range(found):
        index = repeated[place]
        if mended <= index < replicas:
            mended = _mend(users, key, (users.replicas[index] >> OWNER) & FIELD_MASK)


@inline
def _mend(users: Users, key: int, rank: int) -> int:
    """Keep a user's distinct slots, and draw on until it has enough. Returns its replicas' end."""
    start = users.first_replica[rank]
    end = users.first_replica[rank + 1]
    top = start
    for index in range(start, end):
        replica = users.replicas[index]
        slot = (replica >> ROW) & FIELD_MASK
        users.replicas[top] = replica
        top += users.latest[slot] != rank
        users.latest[slot] = rank
    attempt = end - start
    while top < end:
        slot = _slot_from(draw(key, (users.number[rank] << _ATTEMPT_BITS) + attempt), users.slots)
        users.replicas[top] = (rank << OWNER) | (slot << ROW)
        top += users.latest[slot] != rank
        users.latest[slot] = rank
        attempt += 1
    return end
