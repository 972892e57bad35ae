"""The replicas of a frame, laid out so that one vector looks at 512 checks.

A column holds the checks of one word of stations in one slot; its index is word * slots + slot.
Each replica that the word hears is a cell of the column: the bits of the stations that hear it.
Eight columns form a group and share vectors, so the cells of a column are eight apart.

A link is the index of a cell. The links of a user lie together: for each of its replicas, one for
each of its segments.
"""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.model.cost import COPY_LANES, OWNER, ROW, ROW_MASK
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import Array, inline, kernel, signed
from lambdaopt.simulation.kernels.randomness import draw
from lambdaopt.simulation.kernels.users import Users, all_replicas, count_of
from lambdaopt.simulation.kernels.vectors import load_short, raw, store

_LANE_NUMBERS = np.arange(COPY_LANES, dtype=np.uint32)


class Columns(NamedTuple):
    across_stations: bool
    across_slots: bool
    erasure: int  # the chance, times 2⁶³
    links: Array
    first_link: Array  # by rank, with one more at the end
    top: Array  # by column: its next free cell
    first_cell: Array  # by group, with one more at the end; kept until a frame does not fit
    end: Array  # by group: the end of the cells in use
    group: Array  # by cell // 8
    cells: Array
    owner: Array  # by cell: what is cancelled in one go, be it a rank, a replica or a segment


@inline
def _empty(columns: Columns) -> None:
    for group in range(len(columns.end)):
        cell = signed(raw(columns.first_cell)[group])
        store(columns.top, group * COPY_LANES, load_short(_LANE_NUMBERS, 0) + cell)
        while cell < raw(columns.end)[group]:
            store(columns.cells, cell, load_short(columns.cells, cell) & 0)
            cell += COPY_LANES


@inline
def _place(columns: Columns, segments: Segments, users: Users) -> bool:
    """Append each link's cell to its column. False if a group overflows."""
    top, first, last, link = raw(columns.top), raw(segments.first), len(columns.cells) - 1, 0
    by_replica = columns.across_stations and not columns.across_slots
    by_segment = columns.across_slots and not columns.across_stations
    for replica in range(all_replicas(users)):
        record = raw(users.replicas)[replica]
        rank, owner = (
            record >> OWNER & ROW_MASK,
            replica if by_replica else record >> OWNER & ROW_MASK,
        )
        segment, end = signed(first[rank]), signed(first[rank + 1])
        while segment < end:
            column = (record + raw(segments.records)[segment]) >> ROW & ROW_MASK
            cell = signed(top[column])
            top[column], cell = cell + COPY_LANES, min(cell, last)
            raw(columns.links)[link], raw(columns.cells)[cell] = cell, raw(segments.bits)[segment]
            raw(columns.owner)[cell] = segment if by_segment else owner
            segment, link = segment + 1, link + 1
        raw(columns.first_link)[rank + 1] = link
    fits = True
    for group in range(len(columns.end)):
        end = 0
        for lane in range(COPY_LANES):
            end = max(end, top[group * COPY_LANES + lane] - lane)
        raw(columns.end)[group] = end
        fits &= end <= raw(columns.first_cell)[group + 1]
    return fits


@inline
def _lay_out(columns: Columns) -> bool:
    """Give each group the depth that this frame asked for, and a margin for those to come."""
    row = was = 0
    for group in range(len(columns.end)):
        depth = (columns.end[group] - was) // COPY_LANES
        end, was = (
            row + depth + 2 + int(2.5 * math.sqrt(depth)),
            signed(columns.first_cell[group + 1]),
        )
        if end > len(columns.group):
            return False
        columns.first_cell[group + 1] = columns.end[group] = end * COPY_LANES
        while row < end:
            raw(columns.group)[row], row = group, row + 1
    return True


@kernel
def fill_columns(columns: Columns, segments: Segments, users: Users) -> bool:
    """False if the links or the cells do not fit."""
    first, first_replica, links = raw(segments.first), raw(users.first_replica), COPY_LANES
    for rank in range(count_of(users)):
        links += (signed(first[rank + 1]) - first[rank]) * (
            signed(first_replica[rank + 1]) - first_replica[rank]
        )
    while links <= len(columns.links):
        _empty(columns)
        if _place(columns, segments, users):
            return True
        if not _lay_out(columns):
            break
    return False


@inline
def column_of(columns: Columns, cell: int) -> int:
    return signed(raw(columns.group)[cell >> 3]) * COPY_LANES + (cell & 7)


@kernel
def erase(columns: Columns, users: Users, key: int) -> None:
    """Clear each bit of each cell with the chance of an erasure.

    Every bit has a uniform number, whose binary digits are drawn only until one differs from that
    of the chance. One draw gives a digit for all 64.
    """
    rank = 0
    for link in range(signed(columns.first_link[count_of(users)])):
        while link >= raw(columns.first_link)[rank + 1]:
            rank += 1
        cell, number = signed(raw(columns.links)[link]), signed(raw(users.number)[rank])
        own = draw(key, (number << 32) | column_of(columns, cell))
        kept = undecided = raw(columns.cells)[cell]
        digit = 62
        while undecided and digit >= 0:
            ones = -((columns.erasure >> digit) & 1)
            differing = undecided & (draw(own, digit) ^ ones)
            kept, undecided, digit = kept ^ (differing & ones), undecided ^ differing, digit - 1
        raw(columns.cells)[cell] = kept
