"""Each user's degree, and the slots in which it sends.

A replica is the record rank << OWNER | slot << ROW, and those of one user lie together. A user's
slots are the first distinct ones in its own sequence of draws. Few users draw a slot twice. So the
first draws of all users are made in one flat loop, 16 at a time, and then those few are mended.
With several carriers, `carriers` turns the same draws into slots.
"""

from typing import Any

import numpy as np

from lambdaopt.model.distribution import MAX_DEGREE
from lambdaopt.simulation.kernels.carriers import RANK_BITS, draw_on_carriers
from lambdaopt.simulation.kernels.jit import ZERO, inline, kernel
from lambdaopt.simulation.kernels.lists import append_unset
from lambdaopt.simulation.kernels.randomness import (
    DEGREES,
    LOW_32_BITS,
    LOW_63_BITS,
    SLOTS,
    STEP,
    draw,
    draw_each,
    mix_each,
    state_of,
)
from lambdaopt.simulation.kernels.users import Users, highest_degree_up_to
from lambdaopt.simulation.kernels.vectors import (
    above,
    equal,
    load,
    load_short,
    narrowed,
    store,
    where,
    widened,
)
from lambdaopt.simulation.widths import FIELD_MASK, LANES, OWNER, ROW, SHORT_LANES

# The counter of a draw is the user's number << _TURN_BITS | its turn among the user's draws.
_TURN_BITS = 20
# By turn: how far its state lies from that of the user's first.
_STATE_OFFSETS = (np.arange(MAX_DEGREE + SHORT_LANES, dtype=np.uint64) * STEP).view(np.int64)
_TURN_TAGS = np.arange(MAX_DEGREE + SHORT_LANES, dtype=np.uint32) << RANK_BITS
# Comparing costs every replica a step for each degree up to the highest, so it stops at this one.
_MOST_COMPARED = LANES
_LOWER_LANES = 2**SHORT_LANES - 1


@inline
def draw_replicas(users: Users, frame_key: int) -> bool:
    """Give each user a degree and its slots. False if the replicas do not fit."""
    if len(users.degrees) > 1:
        _draw_degrees(users, draw(frame_key, DEGREES))
    key = draw(frame_key, SLOTS)
    if not _list_draws(users, key):
        return False
    if users.carriers > 1:
        draw_on_carriers(users)
    else:
        _draw_slots(users)
        _mend_repeats(users, key)
    return True


@kernel
def _draw_degrees(users: Users, key: int) -> None:
    for start in range(0, users.total[0], LANES):
        numbers = load(users.number, start)
        bits = draw_each(key, widened(numbers)) & LOW_63_BITS
        degrees = (numbers & 0) + users.degrees[0]
        for index in range(len(users.steps)):
            degrees = where(above(bits, users.steps[index]), users.degrees[index + 1], degrees)
        store(users.degree, start, degrees)


@kernel
def _list_draws(users: Users, key: int) -> bool:
    """Give each replica its draw's state, and the tag turn << RANK_BITS | rank, if all fit."""
    top = 0
    for rank in range(users.total[0]):
        degree = users.degree[rank]
        if top + degree > len(users.replicas):
            return False
        state = state_of(key, users.number[rank] << _TURN_BITS)
        turn = 0
        while turn < degree:
            store(users.replicas, top + turn, load_short(_STATE_OFFSETS, turn) + state)
            store(users.tags, top + turn, load_short(_TURN_TAGS, turn) + rank)
            turn += SHORT_LANES
        top += degree
        users.first_replica[rank + 1] = top
    return True


@inline
def _slot_from(bits: Any, slots: int) -> Any:
    """A uniform slot from the low 32 of some random bits, or a vector of them."""
    # The second mask changes nothing, but lets the compiler multiply 32 bits by 32.
    return ((bits & LOW_32_BITS) * (slots & FIELD_MASK)) >> 32


@kernel
def _draw_slots(users: Users) -> None:
    """Turn each listed draw into a replica, whether or not it repeats a slot."""
    for start in range(0, users.first_replica[users.total[0]], LANES):
        ranks = widened(load(users.tags, start))
        slots = _slot_from(mix_each(load(users.replicas, start)), users.slots)
        replicas = (ranks << OWNER) | (slots << ROW)
        store(users.replicas, start, replicas)
        # The tag becomes the slot and the low 8 bits of the rank, which tell neighbours apart.
        store(users.tags, start, narrowed(replicas >> ROW))


@kernel
def _mend_repeats(users: Users, key: int) -> None:
    """Mend the users who drew a slot twice, and those with too many replicas to compare."""
    for slot in range(users.slots):
        users.latest[slot] = -1

    replicas = users.first_replica[users.total[0]]
    last_mended = -1
    for place in range(_list_repeated(users, replicas)):
        index = users.tags[place]
        # The last vector may have run on past the replicas.
        if index < replicas:
            rank = (users.replicas[index] >> OWNER) & FIELD_MASK
            if rank != last_mended and users.degree[rank] <= _MOST_COMPARED:
                _mend(users, key, rank)
                last_mended = rank

    if users.degrees[len(users.degrees) - 1] > _MOST_COMPARED:
        for rank in range(users.total[0]):
            if users.degree[rank] > _MOST_COMPARED:
                _mend(users, key, rank)


@inline
def _list_repeated(users: Users, replicas: int) -> int:
    """Replace the tags by a list of the replicas whose tags come again, and return its length."""
    degree = highest_degree_up_to(users, _MOST_COMPARED)
    found = ZERO
    for start in range(0, replicas, LANES):
        tags = load(users.tags, start)
        is_repeated = tags & 0
        for distance in range(1, degree):
            is_repeated = where(equal(tags, load(users.tags, start + distance)), -1, is_repeated)
        distinct = equal(is_repeated, 0)
        found = append_unset(users.tags, found, distinct & _LOWER_LANES, start)
        found = append_unset(users.tags, found, distinct >> SHORT_LANES, start + SHORT_LANES)
    return found


@kernel
def _mend(users: Users, key: int, rank: int) -> None:
    """Keep a user's distinct slots, and draw on until it has enough."""
    start = users.first_replica[rank]
    end = users.first_replica[rank + 1]
    top = start
    for index in range(start, end):
        replica = users.replicas[index]
        slot = (replica >> ROW) & FIELD_MASK
        users.replicas[top] = replica
        top += users.latest[slot] != rank
        users.latest[slot] = rank
    turn = end - start
    while top < end:
        slot = _slot_from(draw(key, (users.number[rank] << _TURN_BITS) + turn), users.slots)
        users.replicas[top] = (rank << OWNER) | (slot << ROW)
        top += users.latest[slot] != rank
        users.latest[slot] = rank
        turn += 1
