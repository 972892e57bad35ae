"""Received powers on the fading channel, laid out for capture.

A row holds the 16 checks of one block of stations in one slot. Each row has a binary tree over
the slot's k replicas, with the root at 1 and the leaves at k to 2k - 1. A node holds, for each
lane, the strongest uncancelled power below it, whose that is, and the sum of all the other power.
A cancellation recomputes the nodes above one leaf by additions alone. Subtracting from a running
total would instead leave the rounding error of a strong user on top of the weak ones.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.model.cost import GAIN_STEP_BITS, LANES
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import draw
from lambdaopt.simulation.kernels.stations import Stations, hearing_lanes, squared_distances
from lambdaopt.simulation.kernels.users import Users, all_replicas, count_of, replicas_of, slot_of
from lambdaopt.simulation.kernels.vectors import store

_FRACTION_BITS = 23 - GAIN_STEP_BITS
_BITS_OF_ONE_HALF = 126 << 23


class Powers(NamedTuple):
    blocks: int
    half_exponent: float
    gains: Array  # see `gain_table`
    senders: Array  # by slot: k
    before: Array  # by slot: the replicas in earlier slots
    leaf: Array  # by replica: its place among the slot's
    attenuation: Array  # scratch, by station
    near: Array  # by rank and block: the lanes within the radius
    strongest: Array
    rest: Array
    who: Array  # a replica


@inline
def tree_start(powers: Powers, slot: int, block: int) -> int:
    """Where the row's node 0 would be; node i is i * LANES further on."""
    return (powers.before[slot] * powers.blocks + block * powers.senders[slot]) * 2 * LANES


@inline
def leaf_of(powers: Powers, slot: int, replica: int) -> int:
    return powers.senders[slot] + powers.leaf[replica]


@inline
def gain(table: Array, bits: int) -> float:
    """A fading gain from 32 random bits: one picks the tail, and the rest the depth in it."""
    depth = np.float32(np.float32(bits & 0x7FFFFFFF) + np.float32(0.5))
    place = depth.view(np.int32) - _BITS_OF_ONE_HALF
    tail, step = (bits >> 31) & 1, (place >> _FRACTION_BITS) & 0xFFFF
    fraction = np.float32(place & (2**_FRACTION_BITS - 1)) * np.float32(2.0**-_FRACTION_BITS)
    return table[tail, step] + fraction * (table[tail, step + 1] - table[tail, step])


@kernel
def place_leaves(powers: Powers, users: Users) -> None:
    for slot in range(users.slots):
        powers.senders[slot] = 0
    for replica in range(all_replicas(users)):
        slot = slot_of(users, replica)
        powers.leaf[replica] = powers.senders[slot]
        powers.senders[slot] += 1
    for slot in range(1, users.slots):
        powers.before[slot] = powers.before[slot - 1] + powers.senders[slot - 1]


@kernel
def _attenuate(powers: Powers, stations: Stations, rank: int, position: int) -> None:
    """(d_min / d)^α at every station, and which stations are within the radius."""
    x, y, attenuation = stations.x, stations.y, powers.attenuation
    for block in range(powers.blocks):
        # One more unit of the grid keeps a user who is on top of a station finite.
        store(attenuation, block * LANES, squared_distances(x, y, block, position) + 1)
        lanes = hearing_lanes(x, y, stations.reach, block, position)
        powers.near[rank * powers.blocks + block] = lanes
    closest = attenuation[0]
    for station in range(stations.total):
        closest = min(closest, attenuation[station])
    for station in range(stations.total):
        attenuation[station] = closest / attenuation[station]
    if powers.half_exponent != 1:
        for station in range(stations.total):
            attenuation[station] = np.float64(attenuation[station]) ** powers.half_exponent
    for station in range(stations.total, len(attenuation)):
        attenuation[station] = 0


@kernel
def draw_powers(powers: Powers, users: Users, stations: Stations, key: int) -> None:
    """Fill the leaves' `strongest`."""
    strongest, attenuation, gains = powers.strongest, powers.attenuation, powers.gains
    for rank in range(count_of(users)):
        number = users.number[rank]
        first, end = replicas_of(users, rank)
        _attenuate(powers, stations, rank, users.position[rank])
        for replica in range(first, end):
            own = draw(key, (number << 8) + replica - first)
            slot = slot_of(users, replica)
            node = leaf_of(powers, slot, replica) * LANES
            for block in range(powers.blocks):
                shift = tree_start(powers, slot, block) + node - block * LANES
                for station in range(block * LANES, (block + 1) * LANES, 2):
                    bits, after = draw(own, station), station + 1
                    strongest[shift + station] = attenuation[station] * gain(gains, bits)
                    strongest[shift + after] = attenuation[after] * gain(gains, bits >> 32)
