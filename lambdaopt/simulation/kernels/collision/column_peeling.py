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
from lambdaopt.simulation.kernels.jit import Array, inline, kernel, signed
from lambdaopt.simulation.kernels.lists import copy
from lambdaopt.simulation.kernels.tally import Tally, record
from lambdaopt.simulation.kernels.users import Users, count_of
from lambdaopt.simulation.kernels.vectors import raw


class Rounds(NamedTuple):
    multipacket: int
    max_rounds: int
    sweep: int  # groups in one round; all of them if rounds are counted
    opened: Array  # by column: the checks that have decoded all that they hold
    waiting: Array  # by group: 1 while on the stack
    stack: Array  # the groups that changed
    found: Array  # cells, and then in the same place the ranks of their users
    work: Array  # links to cancel
    whole: Array  # the cells with nothing cancelled; empty unless rounds are counted


@inline
def _push_all(rounds: Rounds) -> int:
    for group in range(len(rounds.waiting)):
        rounds.stack[group], rounds.waiting[group] = group, 1
    return len(rounds.waiting)


@inline
def _clear(columns: Columns, rounds: Rounds, link: int, keep: int, top: int) -> int:
    """Keep only some bits of a link's cell, and stack its group. Returns the new top."""
    raw(columns.cells)[link] &= keep
    group = raw(rounds.stack)[top] = raw(columns.group)[link >> 3]
    top += 1 - raw(rounds.waiting)[group]
    raw(rounds.waiting)[group] = 1
    return top


@inline
def _decode_users(
    columns: Columns, rounds: Rounds, done: Array, found: int, top: int
) -> tuple[int, int]:
    """Collect the owners of the cells found, and cancel them everywhere or nowhere."""
    ranks, work, first_link = raw(rounds.found), raw(rounds.work), raw(columns.first_link)
    collected = links = 0
    for index in range(found):
        rank = ranks[collected] = raw(columns.owner)[ranks[index]]
        collected += 1 - raw(done)[rank]
        raw(done)[rank] = 1
    if not columns.across_slots:
        return collected, top
    for index in range(collected):
        start, end = signed(first_link[ranks[index]]), signed(first_link[ranks[index] + 1])
        links = copy(work, links, columns.links, start, end, -1, 0)
    if len(rounds.waiting) <= min(links, rounds.sweep):
        # With more links than groups, nearly all of them change.
        for index in range(links):
            raw(columns.cells)[work[index]] = 0
        return collected, _push_all(rounds)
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
        cell = signed(rounds.found[index])
        part = signed(raw(columns.owner)[cell])
        rank = (
            raw(segments.records if columns.across_slots else users.replicas)[part] >> OWNER
            & ROW_MASK
        )
        collected += 1 - raw(users.done)[rank]
        raw(users.done)[rank] = 1
        link, first = signed(raw(columns.first_link)[rank]), signed(raw(segments.first)[rank])
        words = raw(segments.first)[rank + 1] - first
        if columns.across_slots:
            link, end, step = link + part - first, signed(raw(columns.first_link)[rank + 1]), words
            keep = ~(raw(columns.cells)[cell] & raw(rounds.opened)[column_of(columns, cell)])
        else:
            link += words * (part - raw(users.first_replica)[rank])
            end, step, keep = link + words, 1, 0
        while link < end:
            top = _clear(columns, rounds, raw(columns.links)[link], keep, top)
            link += step
    return collected, top


@inline
def _delete(columns: Columns, rounds: Rounds, rank: int, top: int) -> int:
    index, end = signed(raw(columns.first_link)[rank]), signed(raw(columns.first_link)[rank + 1])
    while index < end:
        link, index = raw(columns.links)[index], index + 1
        if len(rounds.whole):
            raw(rounds.whole)[link] = 0
        if raw(columns.cells)[link]:
            top = _clear(columns, rounds, link, 0, top)
    return top


@kernel
def _copy_cells(columns: Columns, target: Array, source: Array) -> None:
    copy(target, 0, source, 0, signed(columns.first_cell[-1]), -1, 0)


@kernel
def _begin(rounds: Rounds, users: Users, present: int) -> int:
    """Mark nothing as decoded, and stack every group."""
    for rank in range(count_of(users)):
        users.done[rank] = users.number[rank] >= present
    for column in range(len(rounds.opened)):
        rounds.opened[column] = 0
    return _push_all(rounds)


@kernel
def peel_columns(
    columns: Columns, segments: Segments, rounds: Rounds, users: Users, tally: Tally
) -> None:
    """Decode the frame, then delete its users from the last, tallying the losses at each level.

    Going on after a deletion grants extra rounds. That gives what a fresh start would only if all
    the rounds together, `spent`, stay within the cap; otherwise the level is decoded afresh.
    """
    capped, done, level = len(rounds.whole) > 0, raw(users.done), len(tally.present) - 1
    gone_once_done = columns.across_slots and columns.across_stations and not capped
    if capped:
        _copy_cells(columns, rounds.whole, columns.cells)
    present = lost = begun_at = count_of(users)
    top, spent = _begin(rounds, users, present), 0
    while level >= 0:
        while present > raw(tally.present)[level]:
            present -= 1
            rank = signed(raw(users.rank)[present])
            if not (gone_once_done and done[rank]):
                top = _delete(columns, rounds, rank, top)
            lost, done[rank] = lost - 1 + done[rank], 1
        while top and spent <= rounds.max_rounds:
            found, bottom = 0, max(top - rounds.sweep, 0)
            while top > bottom:
                top -= 1
                group = signed(raw(rounds.stack)[top])
                raw(rounds.waiting)[group] = 0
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
            top, spent, lost, begun_at = _begin(rounds, users, present), 0, present, present
        else:
            record(tally, level, lost)
            level -= 1
