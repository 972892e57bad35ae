"""Peeling by columns, for every decoder and collision receiver. The layout is in `columns`.

A round is a chain of flat loops, each filling the list that the next one reads:

    groups that changed -> cells in open checks -> their users -> links -> groups that changed

A check *opens* once it holds few enough users, and then decodes them all.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from lambdaopt.simulation.kernels.bits import lowest_bit
from lambdaopt.simulation.kernels.collision.columns import LANE_BITS, Columns
from lambdaopt.simulation.kernels.collision.cooperation import first_station, partners_in
from lambdaopt.simulation.kernels.collision.scanning import scan
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import ZERO, Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.lists import append
from lambdaopt.simulation.kernels.one_pass import WHOLE_FRAME, Levels, decode_every_level
from lambdaopt.simulation.kernels.users import Users, settle
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import FIELD_MASK, OWNER, SHORT_LANES

# Cancelling soon lets the next scan find more. After each single group, the loops get too short.
_GROUPS_AT_ONCE = 2
_NO_CAP = 2**62
# The two numbers of `Rounds.since_start`.
_ROUNDS, _USERS = range(2)


class Rounds(NamedTuple):
    """The state of the decoder. What waits for it is the top of the `queue`."""

    multipacket: int
    max_rounds: int
    groups_at_once: int  # that are scanned before a cancellation; all, if rounds are counted
    since_start: Array  # the rounds since decoding last began afresh, and the users present then
    opened: Array  # by column: the bits of its open checks
    queued: Array  # by group: 1 while in the queue
    queue: Array  # the groups that changed, in a ring whose length is a power of two
    cancelled: Array  # by rank: 1 once cancelled, after decoding has begun afresh
    found: Array  # the cells in the checks that have just opened
    work: Array  # links to cancel
    uncancelled: Array  # the cells with nothing cancelled; empty unless rounds are counted


_Decoder: TypeAlias = tuple[Columns, Segments, Rounds]


def new_rounds(sizes: Sizes, columns: Columns, multipacket: int, max_rounds: int | None) -> Rounds:
    """Room for decoding these columns."""
    groups = len(columns.end)
    return Rounds(
        multipacket=multipacket,
        max_rounds=max_rounds or _NO_CAP,
        groups_at_once=groups if max_rounds else _GROUPS_AT_ONCE,
        since_start=np.zeros(2, np.int64),
        opened=aligned(groups * SHORT_LANES, np.int64),
        queued=np.empty(groups, np.uint8),
        queue=np.empty(1 << groups.bit_length(), np.uint32),
        cancelled=np.empty(sizes.users, np.uint8),
        found=np.empty(sizes.links + SHORT_LANES, np.uint32),
        work=np.empty(sizes.links, np.uint32),
        uncancelled=aligned(len(columns.cells) if max_rounds else 0, np.int64),
    )


@kernel
def peel_columns(
    columns: Columns, segments: Segments, rounds: Rounds, users: Users, levels: Levels
) -> None:
    """Decode a frame at every level."""
    if len(rounds.uncancelled) > 0:
        append(rounds.uncancelled, ZERO, columns.cells, ZERO, columns.first_cell[len(columns.end)])
    decode_every_level((columns, segments, rounds), _delete, _decode, users, levels)


@inline
def _delete(decoder: _Decoder, users: Users, rank: int, top: int) -> int:
    columns, _, rounds = decoder
    is_capped = len(rounds.uncancelled) > 0
    if users.done[rank] and columns.across_slots and columns.whole_users and not is_capped:
        return top  # It was cancelled everywhere.
    index = columns.first_link[rank]
    while index < columns.first_link[rank + 1]:
        link = columns.links[index]
        if is_capped:
            rounds.uncancelled[link] = 0
        if columns.cells[link]:
            columns.cells[link] = 0
            top = _push(rounds, columns.group[link >> LANE_BITS], top)
        index += 1
    return top


@inline
def _decode(decoder: _Decoder, users: Users, present: int, top: int, settled: int) -> int:
    """Decode until nothing changes, or the rounds are spent.

    Going on after a deletion grants extra rounds. That gives what a fresh start would only if all
    the rounds together stay within the cap; otherwise the level is decoded afresh. Whoever was
    collected before is collected again then, so a settled user stays settled.
    """
    columns, segments, rounds = decoder
    head = 0
    spent = rounds.since_start[_ROUNDS]
    while True:
        if top == WHOLE_FRAME:
            head = 0
            top = _begin(rounds, present, users.total[0])
            spent = 0
        while head < top and spent <= rounds.max_rounds:
            found = ZERO
            end = min(top, head + rounds.groups_at_once)
            while head < end:
                group = rounds.queue[head & (len(rounds.queue) - 1)]
                rounds.queued[group] = 0
                found = scan(columns, group, rounds.multipacket, rounds.opened, rounds.found, found)
                head += 1
            spent += found > 0
            if found == 0 or spent > rounds.max_rounds:
                continue
            if columns.whole_users:
                settled, top = _collect_users(columns, rounds, users, found, settled, top)
            elif len(columns.cooperation.label) > 0:
                settled, top = _collect_for_partners(decoder, users, found, settled, top)
            else:
                settled, top = _collect_parts(columns, segments, rounds, users, found, settled, top)

        if spent <= rounds.max_rounds or present == rounds.since_start[_USERS]:
            rounds.since_start[_ROUNDS] = spent
            return settled
        append(columns.cells, ZERO, rounds.uncancelled, ZERO, columns.first_cell[len(columns.end)])
        top = WHOLE_FRAME


@kernel
def _begin(rounds: Rounds, present: int, total: int) -> int:
    """Mark nothing as decoded, and queue every group. Returns the queue's top."""
    rounds.since_start[_USERS] = present
    for rank in range(total):
        rounds.cancelled[rank] = 0
    for column in range(len(rounds.opened)):
        rounds.opened[column] = 0
    for group in range(len(rounds.queued)):
        rounds.queue[group] = group
        rounds.queued[group] = 1
    return len(rounds.queued)


@inline
def _push(rounds: Rounds, group: int, top: int) -> int:
    """Queue a group, unless it is queued already. Returns the new top."""
    rounds.queue[top & (len(rounds.queue) - 1)] = group
    top += 1 - rounds.queued[group]
    rounds.queued[group] = 1
    return top


@kernel
def _collect_users(
    columns: Columns, rounds: Rounds, users: Users, found: int, settled: int, top: int
) -> tuple[int, int]:
    """Collect the owners of the cells found, and cancel them everywhere or nowhere."""
    if rounds.since_start[_USERS] == users.total[0]:
        # In the first decoding, those to cancel are just the newly settled.
        ranks = users.order
        first = settled
        for index in range(found):
            settled = settle(users, columns.owner[rounds.found[index]], settled)
        end = settled
    else:
        ranks = rounds.found
        first = 0
        end = _list_uncancelled(columns, rounds, found)
        for index in range(end):
            if not users.done[ranks[index]]:
                settled = settle(users, ranks[index], settled)
    if not columns.across_slots:
        return settled, top

    links = ZERO
    for index in range(first, end):
        rank = ranks[index]
        start = columns.first_link[rank]
        links = append(rounds.work, links, columns.links, start, columns.first_link[rank + 1])

    if links > len(rounds.queued):
        # With more links than groups, nearly all of them change.
        for index in range(links):
            columns.cells[rounds.work[index]] = 0
        for group in range(len(rounds.queued)):
            top = _push(rounds, group, top)
    else:
        for index in range(links):
            link = rounds.work[index]
            columns.cells[link] = 0
            top = _push(rounds, columns.group[link >> LANE_BITS], top)
    return settled, top


@kernel
def _list_uncancelled(columns: Columns, rounds: Rounds, found: int) -> int:
    """Replace the cells found by their owners who are not yet cancelled, and count those."""
    count = 0
    for index in range(found):
        rank = columns.owner[rounds.found[index]]
        rounds.found[count] = rank
        count += 1 - rounds.cancelled[rank]
        rounds.cancelled[rank] = 1
    return count


@kernel
def _collect_parts(
    columns: Columns,
    segments: Segments,
    rounds: Rounds,
    users: Users,
    found: int,
    settled: int,
    top: int,
) -> tuple[int, int]:
    """Collect the owners of the cells found, and cancel them at those stations or in that slot."""
    for index in range(found):
        cell = rounds.found[index]
        own_link = columns.owner[cell]
        segment = (columns.pairs[own_link] >> OWNER) & FIELD_MASK
        rank = (segments.records[segment] >> OWNER) & FIELD_MASK
        settled = settle(users, rank, settled)

        # The user's links form a table, with a row for each segment and `degree` links in a row.
        degree = users.degree[rank]
        in_earlier_rows = (segment - segments.first[rank]) * degree
        if columns.across_slots:
            # Along the row, at the stations that decoded it.
            link = columns.first_link[rank] + in_earlier_rows
            end = link + degree
            step = 1
            keep = ~_decoding_stations(columns, rounds, cell)
        else:
            # Down the table in this slot, at every station.
            link = own_link - in_earlier_rows
            end = columns.first_link[rank + 1]
            step = degree
            keep = 0
        while link < end:
            target = columns.links[link]
            columns.cells[target] &= keep
            top = _push(rounds, columns.group[target >> LANE_BITS], top)
            link += step
    return settled, top


@inline
def _decoding_stations(columns: Columns, rounds: Rounds, cell: int) -> int:
    """The bits of the stations that decode a cell's replica, and have not yet cancelled it."""
    column = columns.group[cell >> LANE_BITS] * SHORT_LANES + (cell & (SHORT_LANES - 1))
    return columns.cells[cell] & rounds.opened[column]


@kernel
def _collect_for_partners(
    decoder: _Decoder, users: Users, found: int, settled: int, top: int
) -> tuple[int, int]:
    """As `_collect_parts`, but cancel at all stations that cooperate with one that decoded."""
    columns, segments, rounds = decoder
    for index in range(found):
        cell = rounds.found[index]
        decoding = _decoding_stations(columns, rounds, cell)
        if not decoding:
            continue
        own_link = columns.owner[cell]
        segment = (columns.pairs[own_link] >> OWNER) & FIELD_MASK
        rank = (segments.records[segment] >> OWNER) & FIELD_MASK
        settled = settle(users, rank, settled)

        # In each row of the user's links, cancel all replicas or just this one.
        degree = users.degree[rank]
        first_link = columns.first_link[rank]
        replicas = degree
        if not columns.across_slots:
            first_link = own_link - (segment - segments.first[rank]) * degree
            replicas = 1
        while decoding:
            station = first_station(segments, segment, users.slots) + lowest_bit(decoding)
            decoding &= ~columns.cooperation.partners[station]
            start = first_link
            for other in range(segments.first[rank], segments.first[rank + 1]):
                partners = columns.cooperation.partners[station]
                if other != segment:
                    partners = partners_in(
                        columns.cooperation, station, segments, other, users.slots
                    )
                for link in range(start, start + (replicas if partners else 0)):
                    target = columns.links[link]
                    columns.cells[target] &= ~partners
                    top = _push(rounds, columns.group[target >> LANE_BITS], top)
                start += degree
    return settled, top
