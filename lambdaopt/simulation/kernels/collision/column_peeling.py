"""Peeling by columns, for every decoder and collision receiver. The layout is in `columns`.

A round is a chain of flat loops, each filling the list that the next one reads:

    groups that changed -> cells in open checks -> their users -> links -> groups that changed

As in `row_peeling`, the lists grow without a branch.
"""

from typing import NamedTuple

from lambdaopt.model.cost import OWNER, ROW_MASK
from lambdaopt.simulation.kernels.collision.columns import Columns, column_of
from lambdaopt.simulation.kernels.collision.scanning import scan
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.lists import copy
from lambdaopt.simulation.kernels.tally import Tally, record
from lambdaopt.simulation.kernels.users import Users, count_of


class Rounds(NamedTuple):
    multipacket: int
    max_rounds: int
    sweep: int  # groups scanned before a cancellation: a few, or all if rounds are counted
    opened: Array  # by column: the checks that have decoded all that they hold
    waiting: Array  # by group: 1 while in the queue
    queue: Array  # the groups that changed, in a ring whose length is a power of two
    found: Array  # cells, and then in the same place the ranks of their users
    work: Array  # links to cancel
    whole: Array  # the cells with nothing cancelled; empty unless rounds are counted


@inline
def _push(rounds: Rounds, group: int, top: int) -> int:
    rounds.queue[top & (len(rounds.queue) - 1)] = group
    top += 1 - rounds.waiting[group]
    rounds.waiting[group] = 1
    return top


@inline
def _clear(columns: Columns, rounds: Rounds, link: int, keep: int, top: int) -> int:
    """Keep only some bits of a link's cell, and queue its group. Returns the new top."""
    columns.cells[link] &= keep
    return _push(rounds, columns.group[link >> 3], top)


@inline
def _decode_users(
    columns: Columns, rounds: Rounds, done: Array, found: int, top: int
) -> tuple[int, int]:
    """Collect the owners of the cells found, and cancel them everywhere or nowhere."""
    ranks, work, first_link = rounds.found, rounds.work, columns.first_link
    collected = links = 0
    for index in range(found):
        rank = ranks[collected] = columns.owner[ranks[index]]
        collected += 1 - done[rank]
        done[rank] = 1
    if not columns.across_slots:
        return collected, top
    for index in range(collected):
        start, end = first_link[ranks[index]], first_link[ranks[index] + 1]
        links = copy(work, links, columns.links, start, end, -1, 0)
    if links > len(rounds.waiting):
        # With more links than groups, nearly all of them change.
        for index in range(links):
            columns.cells[work[index]] = 0
        for group in range(len(rounds.waiting)):
            top = _push(rounds, group, top)
        return collected, top
    for index in range(links):
        top = _clear(columns, rounds, work[index], 0, top)
    return collected, top


@kernel
def _decode_parts(
    columns: Columns, segments: Segments, rounds: Rounds, users: Users, found: int, top: int
) -> tuple[int, int]:
    """Collect the owners of the cells found, and cancel them at those stations or in that slot."""
    collected = 0
    for index in range(found):
        cell = rounds.found[index]
        link = columns.owner[cell]
        segment = columns.pairs[link] >> OWNER & ROW_MASK
        rank = segments.records[segment] >> OWNER & ROW_MASK
        collected += 1 - users.done[rank]
        users.done[rank] = 1
        degree = users.degree[rank]
        earlier = (segment - segments.first[rank]) * degree
        if columns.across_slots:
            link = columns.first_link[rank] + earlier
            end, step = link + degree, 1
            keep = ~(columns.cells[cell] & rounds.opened[column_of(columns, cell)])
        else:
            link, end, step, keep = link - earlier, columns.first_link[rank + 1], degree, 0
        while link < end:
            top = _clear(columns, rounds, columns.links[link], keep, top)
            link += step
    return collected, top


@inline
def _delete(columns: Columns, rounds: Rounds, rank: int, top: int) -> int:
    index, end = columns.first_link[rank], columns.first_link[rank + 1]
    while index < end:
        link, index = columns.links[index], index + 1
        if len(rounds.whole):
            rounds.whole[link] = 0
        if columns.cells[link]:
            top = _clear(columns, rounds, link, 0, top)
    return top


@kernel
def _copy_cells(columns: Columns, target: Array, source: Array) -> None:
    copy(target, 0, source, 0, columns.first_cell[len(columns.end)], -1, 0)


@kernel
def _begin(rounds: Rounds, users: Users, present: int) -> int:
    """Mark nothing as decoded, and queue every group."""
    for rank in range(count_of(users)):
        users.done[rank] = users.number[rank] >= present
    for column in range(len(rounds.opened)):
        rounds.opened[column] = 0
    for group in range(len(rounds.waiting)):
        rounds.queue[group], rounds.waiting[group] = group, 1
    return len(rounds.waiting)


@kernel
def peel_columns(
    columns: Columns, segments: Segments, rounds: Rounds, users: Users, tally: Tally
) -> None:
    """Decode the frame, then delete its users from the last, tallying the losses at each level.

    Going on after a deletion grants extra rounds. That gives what a fresh start would only if all
    the rounds together, `spent`, stay within the cap; otherwise the level is decoded afresh.
    """
    capped, done, level = len(rounds.whole) > 0, users.done, len(tally.present) - 1
    gone_once_done = columns.across_slots and columns.across_stations and not capped
    if capped:
        _copy_cells(columns, rounds.whole, columns.cells)
    present = lost = begun_at = count_of(users)
    head, top, spent = 0, _begin(rounds, users, present), 0
    while level >= 0:
        while present > tally.present[level]:
            present -= 1
            rank = users.rank[present]
            if not (gone_once_done and done[rank]):
                top = _delete(columns, rounds, rank, top)
            lost, done[rank] = lost - 1 + done[rank], 1
        while head < top and spent <= rounds.max_rounds:
            found, end = 0, min(top, head + rounds.sweep)
            while head < end:
                group, head = rounds.queue[head & (len(rounds.queue) - 1)], head + 1
                rounds.waiting[group] = 0
                found = scan(columns, group, rounds.multipacket, rounds.opened, rounds.found, found)
            spent += found > 0
            if found and spent <= rounds.max_rounds:
                if columns.across_slots != columns.across_stations:
                    collected, top = _decode_parts(columns, segments, rounds, users, found, top)
                else:
                    collected, top = _decode_users(columns, rounds, users.done, found, top)
                lost -= collected
        if spent > rounds.max_rounds and present < begun_at:
            _copy_cells(columns, columns.cells, rounds.whole)
            head, top, spent = 0, _begin(rounds, users, present), 0
            lost = begun_at = present
        else:
            record(tally, level, lost)
            level -= 1
