"""Received powers on the fading channel, laid out for capture.

A *row* holds the 16 checks of one block of stations in one slot. Each row has a binary tree over
the slot's k replicas, with the root at 1 and the leaves at k to 2k - 1. A node holds, for each
lane, the strongest uncancelled power below it, whose that is, and the sum of all the other power.
A cancellation recomputes the nodes above one leaf by additions alone. Subtracting from a running
total would instead leave the rounding error of a strong user on top of the weak ones.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.model.channels.fading import Fading
from lambdaopt.simulation.kernels.fading.gains import gain, gain_table
from lambdaopt.simulation.kernels.jit import Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.randomness import draw
from lambdaopt.simulation.kernels.stations import Stations, hearing_lanes, squared_distances
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import store
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import FIELD_MASK, LANES, ROW


class Powers(NamedTuple):
    """The trees of all rows."""

    blocks: int
    half_exponent: float  # of the path loss, since distances are kept squared
    gains: Array  # see `gain_table`
    senders: Array  # by slot: k
    before: Array  # by slot: the replicas in earlier slots
    leaf: Array  # by replica: its place among the slot's
    attenuation: Array  # scratch, by station
    near: Array  # by rank and block: the lanes within the radius
    strongest: Array  # by node and lane, like the next two
    rest: Array
    who: Array  # a replica


def new_powers(sizes: Sizes, channel: Fading, slots: int) -> Powers:
    """Room for the powers of a frame."""
    entries = 2 * sizes.replicas * sizes.blocks * LANES
    return Powers(
        blocks=sizes.blocks,
        half_exponent=channel.path_loss / 2,
        gains=gain_table(channel.shadowing),
        senders=np.zeros(slots, np.uint32),
        before=np.zeros(slots, np.uint32),
        leaf=np.zeros(sizes.replicas, np.uint32),
        attenuation=aligned(sizes.blocks * LANES, np.float32),
        near=np.zeros(sizes.users * sizes.blocks, np.uint16),
        strongest=aligned(entries, np.float32),
        rest=aligned(entries, np.float32),
        who=aligned(entries, np.int32),
    )


@inline
def slot_of(users: Users, replica: int) -> int:
    """The slot of the replica with this index."""
    return (users.replicas[replica] >> ROW) & FIELD_MASK


@inline
def tree_start(powers: Powers, slot: int, block: int) -> int:
    """Where the row's node 0 would be; node i is i * LANES further on."""
    return (powers.before[slot] * powers.blocks + block * powers.senders[slot]) * 2 * LANES


@inline
def leaf_of(powers: Powers, slot: int, replica: int) -> int:
    """A replica's node, which is the same in all trees of its slot."""
    return powers.senders[slot] + powers.leaf[replica]


@kernel
def place_leaves(powers: Powers, users: Users) -> None:
    """Count each slot's replicas, which fixes the shapes and places of the trees."""
    for slot in range(users.slots):
        powers.senders[slot] = 0
    for replica in range(users.first_replica[users.total[0]]):
        slot = slot_of(users, replica)
        powers.leaf[replica] = powers.senders[slot]
        powers.senders[slot] += 1
    for slot in range(1, users.slots):
        powers.before[slot] = powers.before[slot - 1] + powers.senders[slot - 1]


@kernel
def _attenuate(powers: Powers, stations: Stations, rank: int, position: int) -> None:
    """Work out (d_min / d)^α at every station, and which stations are within the radius."""
    attenuation = powers.attenuation
    for block in range(powers.blocks):
        # One more unit of the grid keeps a user who is on top of a station finite.
        squares = squared_distances(stations.x, stations.y, block, position) + 1
        store(attenuation, block * LANES, squares)
        lanes = hearing_lanes(stations.x, stations.y, stations.reach, block, position)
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
    """Draw each replica's power at each station, into the leaves' `strongest`."""
    attenuation = powers.attenuation
    for rank in range(users.total[0]):
        _attenuate(powers, stations, rank, users.position[rank])
        first = users.first_replica[rank]
        for replica in range(first, users.first_replica[rank + 1]):
            replica_key = draw(key, (users.number[rank] << 8) + replica - first)
            slot = slot_of(users, replica)
            node = leaf_of(powers, slot, replica) * LANES
            for block in range(powers.blocks):
                # A station's lane of the leaf lies this far past the station's own index.
                offset = tree_start(powers, slot, block) + node - block * LANES
                # One draw serves two stations.
                for station in range(block * LANES, (block + 1) * LANES, 2):
                    bits = draw(replica_key, station)
                    power = attenuation[station] * gain(powers.gains, bits)
                    powers.strongest[offset + station] = power
                    power = attenuation[station + 1] * gain(powers.gains, bits >> 32)
                    powers.strongest[offset + station + 1] = power
