"""Who hears whom, as sets of bits.

A patch is a block of 16 stations or a word of 64, which lie close together. A user has a segment
for each patch in which some station hears it: the bits of those stations, and the record

    rank << OWNER | (patch * slots) << ROW | the lowest 16 of the bits
"""

from typing import Any, NamedTuple

from lambdaopt.model.cost import ALL_LANES, COPY_LANES, LANES, OWNER, ROW
from lambdaopt.simulation.kernels.areas import Shares, choose
from lambdaopt.simulation.kernels.jit import Array, inline, kernel, signed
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
    raw,
    store,
    to_float,
    where,
)


class Segments(NamedTuple):
    patch_bits: int  # 4 for blocks, 6 for words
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
    side, part_end = stations.side, raw(nearby.part_end)
    x, y = (
        (2 * (cell % side) + 1) << (stations.bits - 1),
        (2 * (cell // side) + 1) << (stations.bits - 1),
    )
    middle, entry, top, patches, last = x // side + (y // side << 32), stations.head[cell], 0, 0, -1
    while entry:
        block, entry = signed(stations.block[entry]), stations.next[entry]
        lanes = hearing_lanes(stations.x, stations.y, stations.cell_reach, block, middle)
        while lanes:
            station, lanes = block * LANES + lowest_lane(lanes), lanes & (lanes - 1)
            patch, bit = station >> patch_bits, station & ((1 << patch_bits) - 1)
            if patch != last:
                raw(nearby.patches)[patches], part_end[2 * patches] = (patch * slots) << ROW, top
                patches, last = patches + 1, patch
            raw(nearby.stations)[top], raw(nearby.bit)[top] = station, 1 << (bit & 31)
            top += 1
            part_end[2 * patches - 1] = part_end[2 * patches - 1 - (bit >> 5)] = top
    return patches


@inline
def _hear(nearby: Nearby, stations: Stations, parts: int, positions: Any) -> None:
    """Test 16 users against one station at a time."""
    x, y, index = narrowed(positions), narrowed(positions >> 32), 0
    for part in range(parts):
        bits = x & 0
        while index < raw(nearby.part_end)[part]:
            station = raw(nearby.stations)[index]
            across, along = (
                to_float(x - raw(stations.x)[station]),
                to_float(y - raw(stations.y)[station]),
            )
            beyond = above(across * across + along * along, raw(stations.reach)[station])
            bits, index = bits | where(beyond, 0, (x & 0) + raw(nearby.bit)[index]), index + 1
        store(nearby.heard, part * LANES, bits)


@kernel
def find_segments(segments: Segments, nearby: Nearby, users: Users, stations: Stations) -> bool:
    """Work out from the distances who hears each user. False if that needs more room."""
    heard, top, rank = raw(nearby.heard), 0, 0
    for cell in range(len(users.cell_end)):
        end = signed(users.cell_end[cell])
        patches = (
            _list_stations(nearby, stations, cell, segments.patch_bits, users.slots)
            if rank < end
            else 0
        )
        while rank < end:
            if top + LANES * patches + COPY_LANES > len(segments.records):
                return False
            _hear(nearby, stations, 2 * patches, load(users.position, rank))
            for lane in range(min(LANES, end - rank)):
                hearing = patch = 0
                while patch < patches:
                    upper = 2 * patch * LANES + lane
                    bits = (signed(heard[upper]) << 32) | heard[upper + LANES]
                    raw(segments.records)[top] = (
                        (rank << OWNER) | raw(nearby.patches)[patch] | (bits & ALL_LANES)
                    )
                    raw(segments.bits)[top] = bits
                    top, hearing, patch = top + (bits != 0), hearing + count_bits(bits), patch + 1
                raw(users.hearing)[rank] = min(hearing, 255)
                rank += 1
                raw(segments.first)[rank] = top
    return True


@kernel
def draw_segments(segments: Segments, log: Log, users: Users, key: int) -> bool:
    """Give each user the stations of one logged message. False if that needs more room."""
    spot, sets, top = raw(users.spot), log.sets, 0
    for number in range(count_of(users)):
        spot[number] = choose(log.shares, draw(key, number))
    for number in range(count_of(users)):
        start, end = signed(sets.first[spot[number]]), signed(sets.first[spot[number] + 1])
        if top + end - start + COPY_LANES > len(segments.records):
            return False
        copy(segments.records, top, sets.records, start, end, -1, number << OWNER)
        top = copy(segments.bits, top, sets.bits, start, end, -1, 0)
        raw(segments.first)[number + 1] = top
        raw(users.hearing)[number] = log.hearing[spot[number]]
    return True
