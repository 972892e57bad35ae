"""Capture and cancellation on the fading channel. The layout is in `powers`."""

from typing import NamedTuple

from lambdaopt.model.cost import ALL_LANES, LANES, OWNER, ROW_MASK
from lambdaopt.simulation.kernels.fading.powers import Powers, leaf_of, tree_start
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.tally import Tally, record
from lambdaopt.simulation.kernels.users import Users, all_replicas, count_of, replicas_of, slot_of
from lambdaopt.simulation.kernels.vectors import (
    above,
    at_least,
    equal,
    load,
    lowest_lane,
    store,
    where,
)


class Capture(NamedTuple):
    across_stations: bool
    across_slots: bool
    noise: float
    sinr: float
    residual: float
    handled: Array  # by row and lane: the replica decoded last, which a far user stays
    waiting: Array  # by row: 1 while on the stack
    stack: Array  # the rows to look at; a row is slot * blocks + block


@inline
def _merge(powers: Powers, tree: int, node: int) -> None:
    strongest, rest, who = powers.strongest, powers.rest, powers.who
    parent, left = tree + node * LANES, tree + 2 * node * LANES
    first, second = load(strongest, left), load(strongest, left + LANES)
    wins = at_least(first, second)
    store(strongest, parent, where(wins, first, second))
    store(who, parent, where(wins, load(who, left), load(who, left + LANES)))
    store(rest, parent, load(rest, left) + load(rest, left + LANES) + where(wins, second, first))


@kernel
def _build_trees(powers: Powers, capture: Capture, users: Users) -> int:
    """Complete the trees from their leaves' powers, and stack the rows that have senders."""
    for replica in range(all_replicas(users)):
        slot = slot_of(users, replica)
        node = leaf_of(powers, slot, replica) * LANES
        for block in range(powers.blocks):
            leaf = tree_start(powers, slot, block) + node
            store(powers.rest, leaf, where(ALL_LANES, 0, load(powers.rest, leaf)))
            store(powers.who, leaf, where(ALL_LANES, replica, load(powers.who, leaf)))
    top = 0
    for row in range(len(capture.waiting)):
        slot, block = divmod(row, powers.blocks)
        for node in range(powers.senders[slot] - 1, 0, -1):
            _merge(powers, tree_start(powers, slot, block), node)
        for lane in range(LANES):
            capture.handled[row * LANES + lane] = -1
        capture.waiting[row] = powers.senders[slot] > 0
        capture.stack[top] = row
        top += capture.waiting[row]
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
    """Cancel a replica in some lanes, or delete it whole if `lanes` is -1. Returns the new top."""
    slot = slot_of(users, replica)
    tree, node = tree_start(powers, slot, block), leaf_of(powers, slot, replica)
    leaf = tree + node * LANES
    power, rest = load(powers.strongest, leaf), load(powers.rest, leaf)
    if lanes < 0:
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
    top += 1 - capture.waiting[row]
    capture.waiting[row] = 1
    return top


@inline
def _captured(powers: Powers, capture: Capture, row: int, root: int) -> int:
    """The lanes whose strongest user is new there and clears the SINR threshold."""
    power = load(powers.strongest, root)
    clear = at_least(power, (load(powers.rest, root) + capture.noise) * capture.sinr)
    known = equal(load(powers.who, root), load(capture.handled, row * LANES))
    return clear & above(power, 0) & ~known


@kernel
def _settle(powers: Powers, capture: Capture, users: Users, top: int) -> int:
    """Decode until nothing changes, and return how many users that collected."""
    collected = 0
    while top:
        row = capture.stack[top - 1]
        slot, here = divmod(row, powers.blocks)
        root = tree_start(powers, slot, here) + LANES
        lanes = _captured(powers, capture, row, root)
        if lanes == 0:
            capture.waiting[row] = 0
            top -= 1
            continue
        lane = lowest_lane(lanes)
        decoded = powers.who[root + lane]
        capture.handled[row * LANES + lane] = decoded
        rank = (users.replicas[decoded] >> OWNER) & ROW_MASK
        collected += 1 - users.done[rank]
        users.done[rank] = 1

        replicas, blocks, reached = (decoded, decoded + 1), (here, here + 1), 1 << lane
        if capture.across_slots:
            replicas = replicas_of(users, rank)
        if capture.across_stations:
            blocks, reached = (0, powers.blocks), ALL_LANES
        elif not capture.across_slots:
            continue
        for block in range(blocks[0], blocks[1]):
            near = powers.near[rank * powers.blocks + block] & reached
            if near:
                for replica in range(replicas[0], replicas[1]):
                    top = _remove(powers, capture, users, replica, block, near, top)
    return collected


@kernel
def decode_by_capture(powers: Powers, capture: Capture, users: Users, tally: Tally) -> None:
    """Decode the frame, then delete its users from the last, tallying the losses at each level."""
    top = _build_trees(powers, capture, users)
    present = lost = count_of(users)
    level = len(tally.present) - 1
    while True:
        lost -= _settle(powers, capture, users, top)
        while present == tally.present[level]:
            record(tally, level, lost)
            if level == 0:
                return
            level -= 1
        present -= 1
        rank, top = users.rank[present], 0
        lost -= 1 - users.done[rank]
        users.done[rank] = 1
        first, end = replicas_of(users, rank)
        for replica in range(first, end):
            for block in range(powers.blocks):
                top = _remove(powers, capture, users, replica, block, -1, top)
