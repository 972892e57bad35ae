"""The replicas of a frame, laid out so that one vector looks at 512 checks.

A column holds the checks of one word of stations in one slot; its index is word * slots + slot.
Each replica that the word hears is a cell of the column: the bits of the stations that hear it.
Eight columns form a group and share vectors, so the cells of a column are eight apart.

A link is the index of a cell. The links of a user lie together: for each of its segments, one for
each of its replicas. The pair behind a link is kept as segment << OWNER | column << ROW.
"""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.model.cost import COPY_LANES, OWNER, ROW, ROW_MASK
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.lists import copy
from lambdaopt.simulation.kernels.randomness import draw
from lambdaopt.simulation.kernels.users import Users, all_replicas, count_of
from lambdaopt.simulation.kernels.vectors import load_short, store

_ROW_BITS = ROW_MASK << ROW
_LANE_NUMBERS = np.arange(COPY_LANES, dtype=np.uint32)


class Columns(NamedTuple):
    across_stations: bool
    across_slots: bool
    erasure: int  # the chance, times 2⁶³
    pairs: Array
    links: Array
    first_link: Array  # by rank, with one more at the end
    top: Array  # by column: its next free cell
    first_cell: Array  # by group, with one more at the end; kept until a frame does not fit
    end: Array  # by group: the end of the cells in use
    group: Array  # by cell // 8
    cells: Array
    owner: Array  # by cell: its user's rank, or its link if only parts of a user are cancelled


@inline
def _empty(columns: Columns) -> None:
    for group in range(len(columns.end)):
        cell = columns.first_cell[group]
        store(columns.top, group * COPY_LANES, load_short(_LANE_NUMBERS, 0) + cell)
        while cell < columns.end[group]:
            store(columns.cells, cell, load_short(columns.cells, cell) & 0)
            cell += COPY_LANES


@inline
def _pair(columns: Columns, segments: Segments, users: Users) -> int:
    """Pair each segment with its user's replicas. Returns how many pairs there are, or -1."""
    first, first_replica, links = segments.first, users.first_replica, 0
    if segments.one_each:
        return all_replicas(users)  # The pairs are the replicas themselves.
    for rank in range(count_of(users)):
        links += (first[rank + 1] - first[rank]) * users.degree[rank]
        columns.first_link[rank + 1] = links
    if links + COPY_LANES > len(columns.links):
        return -1
    top = 0
    for segment in range(first[count_of(users)]):
        record = segments.records[segment]
        rank, shared = record >> OWNER & ROW_MASK, (segment << OWNER) | (record & _ROW_BITS)
        start, end = first_replica[rank], first_replica[rank + 1]
        top = copy(columns.pairs, top, users.replicas, start, end, _ROW_BITS, shared)
    return links


@inline
def _place(columns: Columns, links: int) -> bool:
    """Give each link the next cell of its column. False if a group overflows."""
    top = columns.top
    for link in range(links):
        column = columns.pairs[link] >> ROW & ROW_MASK
        cell = top[column]
        top[column], columns.links[link] = cell + COPY_LANES, cell
    fits = True
    for group in range(len(columns.end)):
        end = 0
        for lane in range(COPY_LANES):
            end = max(end, top[group * COPY_LANES + lane] - lane)
        columns.end[group] = end
        fits &= end <= columns.first_cell[group + 1]
    return fits


@inline
def _lay_out(columns: Columns) -> bool:
    """Give each group the depth that this frame asked for, and a margin for those to come."""
    row = was = 0
    for group in range(len(columns.end)):
        depth = (columns.end[group] - was) // COPY_LANES
        end, was = (
            row + depth + 2 + int(2.5 * math.sqrt(depth)),
            columns.first_cell[group + 1],
        )
        if end > len(columns.group):
            return False
        columns.first_cell[group + 1] = columns.end[group] = end * COPY_LANES
        while row < end:
            columns.group[row], row = group, row + 1
    return True


@kernel
def fill_columns(columns: Columns, segments: Segments, users: Users) -> bool:
    """False if the links or the cells do not fit."""
    links = _pair(columns, segments, users)
    while True:
        _empty(columns)
        if links < 0 or _place(columns, links):
            break
        if not _lay_out(columns):
            return False
    whole = columns.across_slots == columns.across_stations
    for link in range(links):
        cell, segment = columns.links[link], columns.pairs[link] >> OWNER & ROW_MASK
        columns.cells[cell] = segments.bits[segment]
        columns.owner[cell] = segments.records[segment] >> OWNER & ROW_MASK if whole else link
    return links >= 0


@inline
def column_of(columns: Columns, cell: int) -> int:
    return columns.group[cell >> 3] * COPY_LANES + (cell & 7)


@kernel
def erase(columns: Columns, users: Users, key: int) -> None:
    """Clear each bit of each cell with the chance of an erasure.

    Every bit has a uniform number, whose binary digits are drawn only until one differs from that
    of the chance. One draw gives a digit for all 64.
    """
    rank = 0
    for link in range(columns.first_link[count_of(users)]):
        while link >= columns.first_link[rank + 1]:
            rank += 1
        cell, number = columns.links[link], users.number[rank]
        own = draw(key, (number << 32) | column_of(columns, cell))
        kept = undecided = columns.cells[cell]
        digit = 62
        while undecided and digit >= 0:
            ones = -((columns.erasure >> digit) & 1)
            differing = undecided & (draw(own, digit) ^ ones)
            kept, undecided, digit = kept ^ (differing & ones), undecided ^ differing, digit - 1
        columns.cells[cell] = kept
