"""Segments from distances: the stations within whose radius each user lies.

The grid is taken cell by cell. The stations that may hear into a cell are listed once, and then its
users are tested 16 at a time, one to each lane. A lane has 32 bits, so a patch's bits are made in
two *halves*: the upper one at an even index, and the lower one after it.
"""

from typing import Any, NamedTuple

import numpy as np

from lambdaopt.simulation.kernels.bits import count_bits, lowest_bit
from lambdaopt.simulation.kernels.collision.segments import MOST_HEARING, Segments
from lambdaopt.simulation.kernels.jit import ZERO, Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.stations import Stations, hearing_lanes
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import (
    above,
    load,
    narrowed,
    store,
    to_float,
    where,
    widened,
)
from lambdaopt.simulation.widths import ALL_LANES, LANES, OWNER, ROW, SHORT_LANES


class Nearby(NamedTuple):
    """Scratch for one cell of the grid."""

    stations: Array  # those that may hear into the cell, half after half
    bit: Array  # of each of them, within its half
    half_end: Array  # by half: the end of its stations
    patches: Array  # each as (patch * slots) << ROW
    heard: Array  # by half: its bits for each of 16 users


def new_nearby(stations: int, blocks: int) -> Nearby:
    """Room for a cell into which every station may hear."""
    return Nearby(
        stations=np.empty(stations, np.uint32),
        bit=np.empty(stations, np.uint32),
        half_end=np.empty(2 * blocks, np.int64),
        patches=np.empty(blocks, np.int64),
        heard=aligned(2 * blocks * LANES, np.uint32),
    )


@kernel
def find_segments(segments: Segments, nearby: Nearby, users: Users, stations: Stations) -> bool:
    """Work out from the distances who hears each user. False if that needs more room."""
    top = ZERO
    rank = ZERO
    for cell in range(len(users.cell_end)):
        end = users.cell_end[cell]
        if rank >= end:
            continue
        patches = _list_stations(nearby, stations, cell, segments.patch_bits, users.slots)
        while rank < end:
            if top + LANES * patches + SHORT_LANES > len(segments.records):
                return False
            _hear(nearby, stations, 2 * patches, load(users.position, rank))
            lanes = min(LANES, end - rank)
            if segments.one_each:
                upper = widened(load(nearby.heard, 0))
                lower = widened(load(nearby.heard, LANES))
                store(segments.bits, rank, (upper * 2**32) | lower)
            else:
                top = _append_segments(segments, nearby, users, patches, rank, lanes, top)
            rank += lanes
    if segments.one_each:
        for rank in range(users.total[0]):
            users.hearing[rank] = count_bits(segments.bits[rank])
    return True


@inline
def _list_stations(
    nearby: Nearby, stations: Stations, cell: int, patch_bits: int, slots: int
) -> int:
    """List the stations that may hear into a cell, and return the number of their patches."""
    side = stations.side
    x = ((2 * (cell % side) + 1) << (stations.bits - 1)) // side
    y = ((2 * (cell // side) + 1) << (stations.bits - 1)) // side
    middle = x + (y << 32)

    top = ZERO
    patches = 0
    last_patch = -1
    # A cell lists its blocks from the last to the first, so an upper half comes before its lower.
    entry = stations.head[cell]
    while entry:
        block = stations.block[entry]
        entry = stations.next[entry]
        lanes = hearing_lanes(stations.x, stations.y, stations.cell_reach, block, middle)
        while lanes:
            station = block * LANES + lowest_bit(lanes)
            lanes &= lanes - 1
            patch = station >> patch_bits
            if patch != last_patch:
                nearby.patches[patches] = (patch * slots) << ROW
                nearby.half_end[2 * patches] = top
                patches += 1
                last_patch = patch
            bit = station & ((1 << patch_bits) - 1)
            nearby.stations[top] = station
            nearby.bit[top] = 1 << (bit & 31)
            top += 1
            # The station's own half ends after it, and the lower half ends no earlier.
            lower_half = 2 * patches - 1
            nearby.half_end[lower_half - (bit >> 5)] = top
            nearby.half_end[lower_half] = top
    return patches


@inline
def _hear(nearby: Nearby, stations: Stations, halves: int, positions: Any) -> None:
    """Test 16 users against one listed station at a time."""
    x = narrowed(positions)
    y = narrowed(positions >> 32)
    zeros = x & 0
    index = 0
    for half in range(halves):
        bits = zeros
        while index < nearby.half_end[half]:
            station = nearby.stations[index]
            across = to_float(x - stations.x[station])
            along = to_float(y - stations.y[station])
            beyond = above(across * across + along * along, stations.reach[station])
            bits = bits | where(beyond, 0, zeros + nearby.bit[index])
            index += 1
        store(nearby.heard, half * LANES, bits)


@inline
def _append_segments(
    segments: Segments, nearby: Nearby, users: Users, patches: int, first: int, lanes: int, top: int
) -> int:
    """List the segments of the users just tested, from the rank `first` on. Returns the new top."""
    for lane in range(lanes):
        rank = first + lane
        hearing = 0
        patch = 0
        while patch < patches:
            upper = 2 * patch * LANES + lane
            bits = (nearby.heard[upper] << 32) | nearby.heard[upper + LANES]
            segments.records[top] = (rank << OWNER) | nearby.patches[patch] | (bits & ALL_LANES)
            segments.bits[top] = bits
            top += bits != 0
            hearing += count_bits(bits)
            patch += 1
        users.hearing[rank] = min(hearing, MOST_HEARING)
        segments.first[rank + 1] = top
    return top
