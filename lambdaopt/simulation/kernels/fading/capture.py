"""Capture and cancellation on the fading channel. The layout is in `powers`."""

from typing import NamedTuple, TypeAlias

import numpy as np

from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.decoders import Reach
from lambdaopt.simulation.kernels.bits import lowest_bit
from lambdaopt.simulation.kernels.fading.powers import Powers, leaf_of, slot_of, tree_start
from lambdaopt.simulation.kernels.jit import Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.one_pass import WHOLE_FRAME, Levels, decode_every_level
from lambdaopt.simulation.kernels.users import Users, settle
from lambdaopt.simulation.kernels.vectors import above, at_least, equal, load, store, where
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import ALL_LANES, FIELD_MASK, LANES, OWNER

# In place of some lanes: a deleted user leaves no power in any, not even a residual.
_WITHOUT_TRACE = -1


class Capture(NamedTuple):
    """The state of the decoder. What waits for it is the top of the `stack`."""

    across_stations: bool  # as in the decoder's `Reach`
    across_slots: bool
    noise: float
    sinr: float
    residual: float
    handled: Array  # by row and lane: the replica decoded last; a far user stays the strongest
    stacked: Array  # by row: 1 while on the stack
    stack: Array  # the rows to look at; a row is slot * blocks + block


_Decoder: TypeAlias = tuple[Powers, Capture]


def new_capture(sizes: Sizes, channel: Fading, reach: Reach) -> Capture:
    """Room for decoding a frame."""
    return Capture(
        across_stations=reach.across_stations,
        across_slots=reach.across_slots,
        noise=channel.noise,
        sinr=channel.sinr,
        residual=channel.residual,
        handled=aligned(sizes.rows * LANES, np.int32),
        stacked=np.zeros(sizes.rows, np.uint8),
        stack=np.zeros(sizes.rows + 1, np.uint32),
    )


@kernel
def decode_by_capture(powers: Powers, capture: Capture, users: Users, levels: Levels) -> None:
    """Decode a frame whose powers are drawn, at every level."""
    decode_every_level((powers, capture), _delete, _decode, users, levels)


@inline
def _delete(decoder: _Decoder, users: Users, rank: int, top: int) -> int:
    powers, capture = decoder
    for replica in range(users.first_replica[rank], users.first_replica[rank + 1]):
        for block in range(powers.blocks):
            top = _remove(powers, capture, users, replica, block, _WITHOUT_TRACE, top)
    return top


@kernel
def _decode(decoder: _Decoder, users: Users, present: int, top: int, settled: int) -> int:
    powers, capture = decoder
    if top == WHOLE_FRAME:
        top = _build_trees(powers, capture, users)
    while top > 0:
        row = capture.stack[top - 1]
        slot, block = divmod(row, powers.blocks)
        root = tree_start(powers, slot, block) + LANES
        lanes = _captured(powers, capture, row, root)
        if lanes == 0:
            capture.stacked[row] = 0
            top -= 1
            continue
        lane = lowest_bit(lanes)
        replica = powers.who[root + lane]
        capture.handled[row * LANES + lane] = replica
        rank = (users.replicas[replica] >> OWNER) & FIELD_MASK
        settled = settle(users, rank, settled)
        if capture.across_stations or capture.across_slots:
            top = _cancel(powers, capture, users, rank, replica, block, lane, top)
    return settled


@inline
def _captured(powers: Powers, capture: Capture, row: int, root: int) -> int:
    """The lanes whose strongest user is new there and clears the SINR threshold."""
    power = load(powers.strongest, root)
    clear = at_least(power, (load(powers.rest, root) + capture.noise) * capture.sinr)
    known = equal(load(powers.who, root), load(capture.handled, row * LANES))
    return clear & above(power, 0) & ~known


@inline
def _cancel(
    powers: Powers,
    capture: Capture,
    users: Users,
    rank: int,
    decoded: int,
    own_block: int,
    lane: int,
    top: int,
) -> int:
    """Cancel a user as far as the decoder reaches from where one of its replicas was decoded."""
    first_replica = users.first_replica[rank] if capture.across_slots else decoded
    end_replica = users.first_replica[rank + 1] if capture.across_slots else decoded + 1
    first_block = 0 if capture.across_stations else own_block
    end_block = powers.blocks if capture.across_stations else own_block + 1
    reached = ALL_LANES if capture.across_stations else 1 << lane
    for block in range(first_block, end_block):
        # Only the stations within the radius can cancel it.
        lanes = powers.near[rank * powers.blocks + block] & reached
        if lanes:
            for replica in range(first_replica, end_replica):
                top = _remove(powers, capture, users, replica, block, lanes, top)
    return top


@inline
def _remove(
    powers: Powers,
    capture: Capture,
    users: Users,
    replica: int,
    block: int,
    lanes: int,
    top: int,
) -> int:
    """Take a replica out of some lanes of a block, and stack its row. Returns the new top."""
    slot = slot_of(users, replica)
    tree = tree_start(powers, slot, block)
    node = leaf_of(powers, slot, replica)
    leaf = tree + node * LANES
    power = load(powers.strongest, leaf)
    rest = load(powers.rest, leaf)
    if lanes == _WITHOUT_TRACE:
        store(powers.rest, leaf, rest * 0)
    else:
        lanes &= above(power, 0)
        if lanes == 0:
            return top
        store(powers.rest, leaf, where(lanes, power * capture.residual, rest))
    store(powers.strongest, leaf, where(lanes, 0, power))
    while node > 1:
        node >>= 1
        _merge(powers, tree, node)

    row = slot * powers.blocks + block
    capture.stack[top] = row
    top += 1 - capture.stacked[row]
    capture.stacked[row] = 1
    return top


@inline
def _merge(powers: Powers, tree: int, node: int) -> None:
    """Work out a node from its two children."""
    parent = tree + node * LANES
    left = tree + 2 * node * LANES
    right = left + LANES
    left_power = load(powers.strongest, left)
    right_power = load(powers.strongest, right)
    left_wins = at_least(left_power, right_power)
    weaker = where(left_wins, right_power, left_power)
    store(powers.strongest, parent, where(left_wins, left_power, right_power))
    store(powers.who, parent, where(left_wins, load(powers.who, left), load(powers.who, right)))
    store(powers.rest, parent, load(powers.rest, left) + load(powers.rest, right) + weaker)


@kernel
def _build_trees(powers: Powers, capture: Capture, users: Users) -> int:
    """Complete the trees from their leaves' powers, and stack the rows that have senders."""
    for replica in range(users.first_replica[users.total[0]]):
        slot = slot_of(users, replica)
        node = leaf_of(powers, slot, replica) * LANES
        for block in range(powers.blocks):
            leaf = tree_start(powers, slot, block) + node
            store(powers.rest, leaf, where(ALL_LANES, 0, load(powers.rest, leaf)))
            store(powers.who, leaf, where(ALL_LANES, replica, load(powers.who, leaf)))
    top = 0
    for row in range(len(capture.stacked)):
        slot, block = divmod(row, powers.blocks)
        for node in range(powers.senders[slot] - 1, 0, -1):
            _merge(powers, tree_start(powers, slot, block), node)
        for lane in range(LANES):
            capture.handled[row * LANES + lane] = -1
        capture.stacked[row] = powers.senders[slot] > 0
        capture.stack[top] = row
        top += capture.stacked[row]
    return top
