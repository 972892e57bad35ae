"""Peeling by rows, for all four decoders on the plain channel. The layout is in `rows`.

A round is a chain of flat loops, each filling the list that the next one reads:

    rows to look at -> pending nodes -> their links -> rows to look at

Following one user at a time would mispredict several branches for each. Here a list grows by
writing every candidate and moving the top only for those that count.
"""

from typing import NamedTuple

from lambdaopt.model.cost import ALL_LANES, LANES, OWNER, ROW, ROW_MASK
from lambdaopt.simulation.kernels.collision.rows import Graph, token
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.lists import copy
from lambdaopt.simulation.kernels.tally import Tally, record
from lambdaopt.simulation.kernels.users import Users, count_of
from lambdaopt.simulation.kernels.vectors import equal, load, lowest_lane, store, where

# A large network is decoded one neighbourhood at a time, so that the work stays in the cache.
_SEED_ROWS = 512


class Peeling(NamedTuple):
    cancels: bool  # false for the non-cooperative decoder
    spread: int  # the lanes that a decoding frees besides its own: all, or none if temporal
    decoded: Array  # by node: lanes
    cancelled: Array  # by node: lanes; a node is pending while they differ from the decoded
    pending: Array
    work: Array  # links to cancel, then in the same place the rows and lanes to look at


@inline
def _singles(graph: Graph, start: int) -> int:
    return equal(load(graph.checks, start) & ((1 << graph.count_bits) - 1), 1)


@inline
def _decode(graph: Graph, peeling: Peeling, rows: int) -> int:
    """Mark the nodes that are alone in the listed lanes, and return how many are pending."""
    work, decoded, checks = peeling.work, peeling.decoded, graph.checks
    pending = 0
    while rows:
        # Each pass takes one node from each row, and keeps the rows that hold more.
        left = 0
        for index in range(rows):
            item = work[index]
            start = ((item >> ROW) & ROW_MASK) * LANES
            singles = _singles(graph, start) & item
            valid = -int(singles != 0)
            check = checks[start + lowest_lane(singles | (1 << (LANES - 1)))]
            lanes = equal(load(checks, start), check) & singles
            node = (check >> graph.count_bits) & ROW_MASK & valid
            before = decoded[node]
            after = before | ((lanes | peeling.spread) & valid)
            decoded[node] = after
            peeling.pending[pending] = node
            pending += (before == peeling.cancelled[node]) & (after != before)
            work[left] = (item & ~ALL_LANES) | (singles ^ lanes)
            left += singles != lanes
        rows = left
    return pending


@inline
def _collect(graph: Graph, peeling: Peeling, done: Array, pending: int) -> int:
    collected = 0
    for index in range(pending):
        node = peeling.pending[index]
        rank = (graph.parts[node] >> OWNER) & ROW_MASK if graph.split else node
        collected += 1 - done[rank]
        done[rank] = 1
    return collected


@inline
def _subtract(graph: Graph, link: int) -> int:
    """Returns where the link's row starts."""
    start = ((link >> ROW) & ROW_MASK) * LANES
    row = load(graph.checks, start)
    store(graph.checks, start, where(link, row - token(link, graph.count_bits), row))
    return start


@inline
def _cancel(graph: Graph, peeling: Peeling, pending: int) -> int:
    """Take the pending nodes out of their checks, and list the lanes that became singles."""
    work, checks, first_link = peeling.work, graph.checks, graph.first_link
    links = 0
    for index in range(pending):
        node = peeling.pending[index]
        keep = ~ALL_LANES | (peeling.decoded[node] ^ peeling.cancelled[node])
        peeling.cancelled[node] = peeling.decoded[node]
        start, end = first_link[node], first_link[node + 1]
        links = copy(work, links, graph.links, start, end, keep, 0)
    if links > len(checks) // LANES:
        # With more links than rows, one look at each row is cheaper than one after each link.
        for index in range(links):
            _subtract(graph, work[index])
        return _seed(graph, peeling, 0, len(checks) // LANES)
    rows = 0
    for index in range(links):
        link = work[rows] = work[index]
        rows += (_singles(graph, _subtract(graph, link)) & link) != 0
    return rows


@inline
def _delete(graph: Graph, peeling: Peeling, rank: int) -> int:
    """Make pending whatever is left of a user."""
    first, end = rank, rank + 1
    if graph.split:
        first, end = graph.first_part[rank], graph.first_part[rank + 1]
    pending = 0
    for node in range(first, end):
        peeling.decoded[node] = ALL_LANES
        peeling.pending[pending] = node
        pending += peeling.cancelled[node] != ALL_LANES
    return pending


@inline
def _seed(graph: Graph, peeling: Peeling, first: int, end: int) -> int:
    """List those of a range of rows that hold a single."""
    rows = 0
    for row in range(first, end):
        peeling.work[rows] = (row << ROW) | ALL_LANES
        rows += _singles(graph, row * LANES) != 0
    return rows


@kernel
def peel_rows(graph: Graph, peeling: Peeling, users: Users, nodes: int, tally: Tally) -> None:
    """Decode the frame, then delete its users from the last, tallying the losses at each level."""
    for node in range(nodes):
        peeling.decoded[node] = peeling.cancelled[node] = 0
    present = lost = count_of(users)
    level = len(tally.present) - 1
    all_rows, seeded, rows = len(graph.checks) // LANES, 0, 0
    while True:
        if rows == 0 and seeded < all_rows:
            first, seeded = seeded, min(seeded + _SEED_ROWS, all_rows)
            rows = _seed(graph, peeling, first, seeded)
        pending = _decode(graph, peeling, rows)
        lost -= _collect(graph, peeling, users.done, pending)
        if not peeling.cancels:
            pending = 0
        while pending == 0 and seeded == all_rows:
            while present == tally.present[level]:
                record(tally, level, lost)
                if level == 0:
                    return
                level -= 1
            present -= 1
            rank = users.rank[present]
            lost -= 1 - users.done[rank]
            users.done[rank] = 1
            pending = _delete(graph, peeling, rank)
        rows = _cancel(graph, peeling, pending)
