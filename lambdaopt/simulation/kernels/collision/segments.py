"""Who hears whom, as sets of bits.

A patch is a block of 16 stations or a word of 64, which lie close together. A user has a segment
for each patch in which some station hears it: the bits of those stations, and the record

    rank << OWNER | (patch * slots) << ROW | the lowest 16 of the bits
"""

from typing import Any, NamedTuple

from lambdaopt.model.cost import ALL_LANES, COPY_LANES, LANES, OWNER, ROW
from lambdaopt.simulation.kernels.areas import Shares, choose_spots
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.lists import copy
from lambdaopt.simulation.kernels.randomness import draw
from lambdaopt.simulation.kernels.stations import Stations, hearing_lanes
from lambdaopt.simulation.kernels.users import Users, count_of
from lambdaopt.simulation.kernels.vectors import (
    above,
    count_bits,
    load,
    lowest_lane,
    narrowed,
    store,
    to_float,
    where,
    widened,
)


class Segments(NamedTuple):
    patch_bits: int  # 4 for blocks, 6 for words
    one_each: bool  # if one word holds all stations, a user's segment is its rank, even if empty
    records: Array
    bits: Array
    first: Array  # by rank, with one more at the end


class Nearby(NamedTuple):
    """Scratch for one cell of the grid. A part is the lower or the upper half of a patch's bits."""

    stations: Array  # those that may hear into the cell, part after part
    bit: Array  # of each of them, within its part
    part_end: Array
    patches: Array  # (patch * slots) << ROW
    heard: Array  # by part: its bits for each of 16 users


class Log(NamedTuple):
    """The sets of stations in a log, each as segments of the user with rank 0."""

    shares: Shares
    sets: Segments
    hearing: Array  # by set


@inline
def _list_stations(
    nearby: Nearby, stations: Stations, cell: int, patch_bits: int, slots: int
) -> int:
    """Returns the number of patches. A cell lists its blocks from the last to the first."""
    side, part_end = stations.side, nearby.part_end
    x, y = (
        (2 * (cell % side) + 1) << (stations.bits - 1),
        (2 * (cell // side) + 1) << (stations.bits - 1),
    )
    middle, entry, top, patches, last = x // side + (y // side << 32), stations.head[cell], 0, 0, -1
    while entry:
        block, entry = stations.block[entry], stations.next[entry]
        lanes = hearing_lanes(stations.x, stations.y, stations.cell_reach, block, middle)
        while lanes:
            station, lanes = block * LANES + lowest_lane(lanes), lanes & (lanes - 1)
            patch, bit = station >> patch_bits, station & ((1 << patch_bits) - 1)
            if patch != last:
                nearby.patches[patches], part_end[2 * patches] = (patch * slots) << ROW, top
                patches, last = patches + 1, patch
            nearby.stations[top], nearby.bit[top] = station, 1 << (bit & 31)
            top += 1
            part_end[2 * patches - 1] = part_end[2 * patches - 1 - (bit >> 5)] = top
    return patches


@inline
def _hear(nearby: Nearby, stations: Stations, parts: int, positions: Any) -> None:
    """Test 16 users against one station at a time."""
    x, y, index = narrowed(positions), narrowed(positions >> 32), 0
    for part in range(parts):
        bits = x & 0
        while index < nearby.part_end[part]:
            station = nearby.stations[index]
            across, along = (
                to_float(x - stations.x[station]),
                to_float(y - stations.y[station]),
            )
            beyond = above(across * across + along * along, stations.reach[station])
            bits, index = bits | where(beyond, 0, (x & 0) + nearby.bit[index]), index + 1
        store(nearby.heard, part * LANES, bits)


@kernel
def find_segments(segments: Segments, nearby: Nearby, users: Users, stations: Stations) -> bool:
    """Work out from the distances who hears each user. False if that needs more room."""
    heard, top, rank = nearby.heard, 0, 0
    for cell in range(len(users.cell_end)):
        end = users.cell_end[cell]
        patches = (
            _list_stations(nearby, stations, cell, segments.patch_bits, users.slots)
            if rank < end
            else 0
        )
        while rank < end:
            if top + LANES * patches + COPY_LANES > len(segments.records):
                return False
            _hear(nearby, stations, 2 * patches, load(users.position, rank))
            lanes = min(LANES, end - rank)
            if segments.one_each:
                upper, lower = widened(load(heard, 0)), widened(load(heard, LANES))
                store(segments.bits, rank, upper * 2**32 | lower)
                rank, lanes = rank + lanes, 0
            for lane in range(lanes):
                hearing = patch = 0
                while patch < patches:
                    upper = 2 * patch * LANES + lane
                    bits = (heard[upper] << 32) | heard[upper + LANES]
                    segments.records[top] = (
                        (rank << OWNER) | nearby.patches[patch] | (bits & ALL_LANES)
                    )
                    segments.bits[top] = bits
                    top, hearing, patch = top + (bits != 0), hearing + count_bits(bits), patch + 1
                users.hearing[rank] = min(hearing, 255)
                rank += 1
                segments.first[rank] = top
    for rank in range(count_of(users) if segments.one_each else 0):
        users.hearing[rank] = count_bits(segments.bits[rank])
    return True


@kernel
def draw_segments(segments: Segments, log: Log, users: Users, key: int) -> bool:
    """Give each user the stations of one logged message. False if that needs more room."""
    spot, sets, top = users.spot, log.sets, 0
    for number in range(count_of(users)):
        users.drawn[number] = draw(key, number)
    choose_spots(log.shares, users)
    for number in range(count_of(users)):
        start, end = sets.first[spot[number]], sets.first[spot[number] + 1]
        if top + end - start + COPY_LANES > len(segments.records):
            return False
        copy(segments.records, top, sets.records, start, end, -1, number << OWNER)
        top = copy(segments.bits, top, sets.bits, start, end, -1, 0)
        segments.first[number + 1] = top
        users.hearing[number] = log.hearing[spot[number]]
    return True
