"""Peeling by rows, for all four decoders on the plain channel. The layout is in `rows`.

A round is a chain of flat loops, each filling the list that the next one reads:

    rows to look at -> pending nodes -> their links -> rows to look at

Following one user at a time would mispredict several branches for each. A *single* is a check that
holds one node.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from lambdaopt.model.decoders import Reach
from lambdaopt.simulation.kernels.bits import lowest_bit
from lambdaopt.simulation.kernels.collision.rows import Graph, fill_checks, token
from lambdaopt.simulation.kernels.jit import ZERO, Array, inline, kernel
from lambdaopt.simulation.kernels.lists import append_changed
from lambdaopt.simulation.kernels.one_pass import WHOLE_FRAME, Levels, decode_every_level
from lambdaopt.simulation.kernels.users import Users, settle
from lambdaopt.simulation.kernels.vectors import equal, load, store, where
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import ALL_LANES, FIELD_MASK, LANES, OWNER, ROW

# A large network is decoded one neighbourhood at a time, so that the work stays in the cache.
_ROWS_AT_ONCE = 512
_LAST_LANE = 1 << (LANES - 1)


class Peeling(NamedTuple):
    """The state of the decoder. What waits for it is the number of `pending` nodes."""

    cancels: bool  # false for the non-cooperative decoder
    spread: int  # the lanes that a decoding frees besides its own: all, or none if temporal
    decoded: Array  # by node: lanes
    cancelled: Array  # by node: lanes; a node is pending while they differ from the decoded
    pending: Array
    work: Array  # links to cancel, then in the same place the rows and lanes to look at


_Decoder: TypeAlias = tuple[Graph, Peeling]


def new_peeling(sizes: Sizes, reach: Reach) -> Peeling:
    """Room for decoding a graph of these sizes."""
    is_temporal = reach.across_slots and not reach.across_stations
    return Peeling(
        cancels=reach.across_slots or reach.across_stations,
        spread=0 if is_temporal else ALL_LANES,
        decoded=np.zeros(sizes.nodes, np.uint16),
        cancelled=np.zeros(sizes.nodes, np.uint16),
        pending=np.zeros(sizes.nodes + 1, np.uint32),
        work=np.zeros(max(sizes.links, sizes.rows + 1), np.int64),
    )


@kernel
def peel_rows(graph: Graph, peeling: Peeling, users: Users, levels: Levels) -> None:
    """Decode a frame whose links are joined, at every level."""
    nodes = graph.first_part[users.total[0]] if graph.split else users.total[0]
    fill_checks(graph, nodes)
    for node in range(nodes):
        peeling.decoded[node] = 0
        peeling.cancelled[node] = 0
    decode_every_level((graph, peeling), _delete, _decode, users, levels)


@inline
def _delete(decoder: _Decoder, users: Users, rank: int, pending: int) -> int:
    """Make pending whatever is left of a user."""
    graph, peeling = decoder
    if not graph.split:
        return _make_pending(peeling, rank, pending)
    for node in range(graph.first_part[rank], graph.first_part[rank + 1]):
        pending = _make_pending(peeling, node, pending)
    return pending


@inline
def _make_pending(peeling: Peeling, node: int, pending: int) -> int:
    """List a node for cancelling in all lanes, unless that is done already."""
    peeling.decoded[node] = ALL_LANES
    peeling.pending[pending] = node
    return pending + (peeling.cancelled[node] != ALL_LANES)


@inline
def _decode(decoder: _Decoder, users: Users, present: int, pending: int, settled: int) -> int:
    graph, peeling = decoder
    all_rows = len(graph.checks) // LANES
    seen = all_rows  # The rows before this one have been looked at.
    if pending == WHOLE_FRAME:
        seen = ZERO
        pending = ZERO
    while pending > 0 or seen < all_rows:
        if pending > 0:
            rows = _cancel(graph, peeling, pending)
        else:
            rows = _list_rows(graph, peeling, seen, min(seen + _ROWS_AT_ONCE, all_rows))
            seen += _ROWS_AT_ONCE
        pending = _decode_singles(graph, peeling, rows)
        for index in range(pending):
            node = peeling.pending[index]
            rank = (graph.parts[node] >> OWNER) & FIELD_MASK if graph.split else node
            settled = settle(users, rank, settled)
        if not peeling.cancels:
            pending = ZERO
    return settled


@inline
def _singles(graph: Graph, start: int) -> int:
    """The mask of the singles in the row that starts here."""
    return equal(load(graph.checks, start) & ((1 << graph.count_bits) - 1), 1)


@inline
def _list_rows(graph: Graph, peeling: Peeling, first: int, end: int) -> int:
    """List those of a range of rows that hold a single, and return how many they are."""
    rows = 0
    for row in range(first, end):
        peeling.work[rows] = (row << ROW) | ALL_LANES
        rows += _singles(graph, row * LANES) != 0
    return rows


@inline
def _decode_singles(graph: Graph, peeling: Peeling, rows: int) -> int:
    """Mark the nodes that are alone in the listed lanes, and return how many are pending."""
    pending = ZERO
    while rows > 0:
        # Each pass takes one node from each row, and keeps the rows that hold more.
        kept = 0
        for index in range(rows):
            item = peeling.work[index]
            start = ((item >> ROW) & FIELD_MASK) * LANES
            singles = _singles(graph, start) & item
            # A row may have lost its singles since it was listed. This mask is then 0, so that
            # the steps below change nothing, without a branch.
            if_any = -int(singles != 0)
            check = graph.checks[start + lowest_bit(singles | _LAST_LANE)]
            lanes = equal(load(graph.checks, start), check) & singles
            node = (check >> graph.count_bits) & FIELD_MASK & if_any

            before = peeling.decoded[node]
            after = before | ((lanes | peeling.spread) & if_any)
            peeling.decoded[node] = after
            peeling.pending[pending] = node
            pending += (before == peeling.cancelled[node]) & (after != before)

            peeling.work[kept] = (item & ~ALL_LANES) | (singles ^ lanes)
            kept += singles != lanes
        rows = kept
    return pending


@inline
def _subtract(graph: Graph, link: int) -> int:
    """Take a link out of its checks, and return where its row starts."""
    start = ((link >> ROW) & FIELD_MASK) * LANES
    row = load(graph.checks, start)
    store(graph.checks, start, where(link, row - token(link, graph.count_bits), row))
    return start


@inline
def _cancel(graph: Graph, peeling: Peeling, pending: int) -> int:
    """Take the pending nodes out of their checks, and list the lanes that became singles."""
    work = peeling.work
    links = ZERO
    for index in range(pending):
        node = peeling.pending[index]
        keep = ~ALL_LANES | (peeling.decoded[node] ^ peeling.cancelled[node])
        peeling.cancelled[node] = peeling.decoded[node]
        start = graph.first_link[node]
        links = append_changed(work, links, graph.links, start, graph.first_link[node + 1], keep, 0)

    all_rows = len(graph.checks) // LANES
    if links > all_rows:
        # With more links than rows, one look at each row is cheaper than one after each link.
        for index in range(links):
            _subtract(graph, work[index])
        return _list_rows(graph, peeling, 0, all_rows)
    rows = 0
    for index in range(links):
        link = work[index]
        work[rows] = link
        rows += (_singles(graph, _subtract(graph, link)) & link) != 0
    return rows
