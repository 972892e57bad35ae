"""The replicas of a frame, laid out so that one vector looks at 512 checks.

A *column* holds the checks of one word of 64 stations in one slot; its index is
word * slots + slot. Each replica that the word hears is a *cell* of the column: the bits of the
stations that hear it. Eight columns form a *group* and share vectors, so the cells of a column are
eight apart, and a group is as deep as its longest column:

    columns   0  1  2  3  4  5  6  7      one group; a dot is a cell of 0
    cells     a  b  c  .  d  e  f  g
              h  .  i  .  .  j  .  k
              .  .  l  .  .  .  .  .

A *link* is the index of a cell. The links of a user lie together: for each of its segments, one for
each of its replicas. The *pair* behind a link is the record segment << OWNER | column << ROW.
"""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.collision.cooperation import (
    NO_GROUPS,
    Cooperation,
    cooperation_of,
)
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import ZERO, Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.lists import append_changed
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import load_short, store
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import FIELD_MASK, OWNER, ROW, SHORT_LANES

# A cell's index holds its column's place in the group in this many low bits.
LANE_BITS = SHORT_LANES.bit_length() - 1
_ROW_BITS = FIELD_MASK << ROW
_LANE_NUMBERS = np.arange(SHORT_LANES, dtype=np.uint32)
_NO_ROOM = -1


class Columns(NamedTuple):
    """The cells of a frame, and the links from users to them."""

    across_slots: bool  # as in the decoder's `Reach`
    whole_users: bool  # whether a decoded user is cancelled everywhere or nowhere, and not in part
    cooperation: Cooperation
    pairs: Array  # by link
    links: Array
    first_link: Array  # by rank, with one more at the end
    top: Array  # by column: its next free cell
    first_cell: Array  # by group, with one more at the end; kept until a frame does not fit
    end: Array  # by group: the end of the cells in use
    group: Array  # by cell >> LANE_BITS
    cells: Array
    owner: Array  # by cell: its user's rank, or its link if only parts of a user are cancelled


def new_columns(job: Job, sizes: Sizes, users: Users, segments: Segments) -> Columns:
    """Room for the columns. The groups get their depths from the first frame."""
    groups = sizes.rows // SHORT_LANES
    depth_of_all = sizes.cells // SHORT_LANES
    if segments.one_each:
        # Each replica has one link, and its record serves as the pair.
        pairs = users.replicas
        first_link = users.first_replica
    else:
        pairs = np.empty(sizes.links, np.int64)
        first_link = np.zeros(sizes.users + 1, np.uint32)
    reach = reach_of(job.decoder)
    placement = job.network.placement
    in_groups = reach.across_stations and placement.groups is not None
    return Columns(
        across_slots=reach.across_slots,
        whole_users=reach.across_slots == reach.across_stations and not in_groups,
        cooperation=cooperation_of(placement) if in_groups else NO_GROUPS,
        pairs=pairs,
        links=np.empty(sizes.links, np.uint32),
        first_link=first_link,
        top=np.empty(groups * SHORT_LANES, np.uint32),
        first_cell=np.zeros(groups + 1, np.uint32),
        end=np.zeros(groups, np.uint32),
        group=np.empty(depth_of_all, np.uint32),
        cells=aligned(depth_of_all * SHORT_LANES, np.int64),
        owner=np.empty(depth_of_all * SHORT_LANES, np.uint32),
    )


@kernel
def fill_columns(columns: Columns, segments: Segments, users: Users) -> bool:
    """Put each replica into the columns that hear it. False if the links or cells do not fit."""
    links = _pair(columns, segments, users)
    if links == _NO_ROOM:
        return False
    while True:
        _empty(columns)
        if _place(columns, links):
            break
        if not _lay_out(columns):
            return False
    for link in range(links):
        cell = columns.links[link]
        segment = (columns.pairs[link] >> OWNER) & FIELD_MASK
        columns.cells[cell] = segments.bits[segment]
        if columns.whole_users:
            columns.owner[cell] = (segments.records[segment] >> OWNER) & FIELD_MASK
        else:
            columns.owner[cell] = link
    return True


@inline
def _pair(columns: Columns, segments: Segments, users: Users) -> int:
    """Pair each segment with its user's replicas, and return how many pairs there are."""
    total = users.total[0]
    links = ZERO
    if segments.one_each:
        links = users.first_replica[total]
    else:
        for rank in range(total):
            links += (segments.first[rank + 1] - segments.first[rank]) * users.degree[rank]
            columns.first_link[rank + 1] = links
    if links + SHORT_LANES > len(columns.links):
        return _NO_ROOM
    if segments.one_each:
        return links

    top = ZERO
    for segment in range(segments.first[total]):
        record = segments.records[segment]
        rank = (record >> OWNER) & FIELD_MASK
        shared = (segment << OWNER) | (record & _ROW_BITS)
        start = users.first_replica[rank]
        end = users.first_replica[rank + 1]
        top = append_changed(columns.pairs, top, users.replicas, start, end, _ROW_BITS, shared)
    return links


@inline
def _empty(columns: Columns) -> None:
    for group in range(len(columns.end)):
        cell = columns.first_cell[group]
        store(columns.top, group * SHORT_LANES, load_short(_LANE_NUMBERS, 0) + cell)
        while cell < columns.end[group]:
            store(columns.cells, cell, load_short(columns.cells, cell) & 0)
            cell += SHORT_LANES


@inline
def _place(columns: Columns, links: int) -> bool:
    """Give each link the next cell of its column. False if a group overflows."""
    for link in range(links):
        column = (columns.pairs[link] >> ROW) & FIELD_MASK
        cell = columns.top[column]
        columns.top[column] = cell + SHORT_LANES
        columns.links[link] = cell
    fits = True
    for group in range(len(columns.end)):
        end = 0
        for lane in range(SHORT_LANES):
            end = max(end, columns.top[group * SHORT_LANES + lane] - lane)
        columns.end[group] = end
        fits &= end <= columns.first_cell[group + 1]
    return fits


@inline
def _lay_out(columns: Columns) -> bool:
    """Give each group the depth that this frame asked for, and a margin for those to come."""
    used = 0  # The depth of all groups so far.
    old_first_cell = 0
    for group in range(len(columns.end)):
        depth = (columns.end[group] - old_first_cell) // SHORT_LANES
        old_first_cell = columns.first_cell[group + 1]
        needed = used + depth + 2 + int(2.5 * math.sqrt(depth))
        if needed > len(columns.group):
            return False
        columns.first_cell[group + 1] = needed * SHORT_LANES
        columns.end[group] = needed * SHORT_LANES
        while used < needed:
            columns.group[used] = group
            used += 1
    return True
