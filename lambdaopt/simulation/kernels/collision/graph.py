"""The graph of users and checks on the collision channel.

A row holds the 16 checks of one block of stations in one slot; its index is
block * slots + slot. Three kinds of record share one packing, so that adding joins them:

    replica   rank << OWNER | slot << ROW
    segment   rank << OWNER | (block * slots) << ROW | the lanes that hear the user
    link      node << OWNER | row << ROW             | lanes

A node is what a decoder cancels in one go, and its links lie together: a whole user for the
spatio-temporal decoder, a replica for the spatial one, and lanes of a segment for the temporal.

Each check is the sum of node << count_bits | 1 over its nodes. So the low bits count them, and
when one is left the high bits name it.
"""

from typing import NamedTuple

from lambdaopt.model.cost import COPY_LANES, LANES, OWNER, ROW, ROW_MASK
from lambdaopt.simulation.kernels.jit import Array, inline, kernel, signed
from lambdaopt.simulation.kernels.stations import Stations, hearing_lanes
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import load, load_short, raw, store, where


class Graph(NamedTuple):
    count_bits: int
    cell_limit: int  # with more users in one cell, a count might overflow its bits
    split: bool  # whether a node is a part of a user
    parts: Array  # the replicas or the segments: what a user would be split into
    first_part: Array
    others: Array  # the other of the two
    first_other: Array
    segments: Array
    first_segment: Array  # by rank, with one more at the end
    nearby: Array  # one cell's blocks, as block << OWNER | (block * slots) << ROW, ended by -1
    links: Array
    first_link: Array  # by node, with one more at the end
    checks: Array


@kernel
def find_segments(graph: Graph, users: Users, stations: Stations) -> bool:
    """Work out who hears each user. False if that needs more room."""
    segments, nearby = raw(graph.segments), raw(graph.nearby)
    x, y, reach = stations.x, stations.y, stations.reach
    top = start = 0
    for cell in range(len(users.cell_end)):
        blocks, entry = 0, stations.head[cell]
        while entry:
            block, entry = signed(stations.block[entry]), stations.next[entry]
            nearby[blocks] = (block << OWNER) | ((block * users.slots) << ROW)
            blocks += 1
        nearby[blocks] = -1
        end = signed(users.cell_end[cell])
        if end - start > graph.cell_limit:
            return False
        for rank in range(start, end):
            if top + blocks + COPY_LANES > len(graph.segments):
                return False
            position, first = raw(users.position)[rank], top
            # LLVM would unroll a counted loop, which costs more than these few turns do.
            index, item = 1, nearby[0]
            while item >= 0:
                lanes = hearing_lanes(x, y, reach, item >> OWNER, position)
                segments[top] = (rank << OWNER) | (item & ((1 << OWNER) - 1)) | lanes
                top += lanes != 0
                index, item = index + 1, nearby[index]
            raw(graph.first_segment)[rank + 1] = top
            raw(users.unheard)[rank] = top == first
        start = end
    return True


@inline
def copy(target: Array, top: int, source: Array, start: int, end: int, keep: int, add: int) -> int:
    """Append (record & keep) + add for a range of records, and return the new top.

    Whole vectors are copied, spilling past the end, so that most ranges need no branch.
    """
    store(target, top, (load_short(source, start) & keep) + add)
    offset = COPY_LANES
    while start + offset < end:
        store(target, top + offset, (load_short(source, start + offset) & keep) + add)
        offset += COPY_LANES
    return top + end - start


@kernel
def join_links(graph: Graph, users: int) -> bool:
    """Pair each user's replicas with its segments. False if the links do not fit."""
    links, first_other, below_owner = graph.links, graph.first_other, (1 << OWNER) - 1
    top = 0
    for index in range(signed(graph.first_part[users])):
        part = graph.parts[index]
        rank = (part >> OWNER) & ROW_MASK
        start, end = signed(first_other[rank]), signed(first_other[rank + 1])
        if top + end - start + COPY_LANES > len(links):
            return False
        node = index if graph.split else rank
        shared = (part & below_owner) | (node << OWNER)
        top = copy(links, top, graph.others, start, end, below_owner, shared)
        raw(graph.first_link)[node + 1] = top
    return True


@inline
def token(link: int, count_bits: int) -> int:
    return (((link >> OWNER) & ROW_MASK) << count_bits) | 1


@kernel
def fill_checks(graph: Graph, nodes: int) -> None:
    checks = graph.checks
    for index in range(len(checks)):
        checks[index] = 0
    for index in range(signed(graph.first_link[nodes])):
        link = graph.links[index]
        start = ((link >> ROW) & ROW_MASK) * LANES
        row = load(checks, start)
        store(checks, start, where(link, row + token(link, graph.count_bits), row))
