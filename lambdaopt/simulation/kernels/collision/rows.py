"""The graph of users and checks, laid out so that deleting one user costs little.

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
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.lists import copy
from lambdaopt.simulation.kernels.users import Users, count_of
from lambdaopt.simulation.kernels.vectors import load, store, where


class Graph(NamedTuple):
    count_bits: int
    cell_limit: int  # with more users in one cell, a count might overflow its bits
    split: bool  # whether a node is a part of a user
    parts: Array  # the replicas or the segments: what a user would be split into
    first_part: Array
    others: Array  # the other of the two
    first_other: Array
    links: Array
    first_link: Array  # by node, with one more at the end
    checks: Array


@kernel
def join_links(graph: Graph, users: Users) -> bool:
    """Pair each user's replicas with its segments. False if the links or the counts do not fit."""
    start = 0
    for cell in range(len(users.cell_end)):
        end = users.cell_end[cell]
        if end - start > graph.cell_limit:
            return False
        start = end
    links, first_other, below_owner = graph.links, graph.first_other, (1 << OWNER) - 1
    top = 0
    for index in range(graph.first_part[count_of(users)]):
        part = graph.parts[index]
        rank = (part >> OWNER) & ROW_MASK
        start, end = first_other[rank], first_other[rank + 1]
        if top + end - start + COPY_LANES > len(links):
            return False
        node = index if graph.split else rank
        shared = (part & below_owner) | (node << OWNER)
        top = copy(links, top, graph.others, start, end, below_owner, shared)
        graph.first_link[node + 1] = top
    return True


@inline
def token(link: int, count_bits: int) -> int:
    return (((link >> OWNER) & ROW_MASK) << count_bits) | 1


@kernel
def fill_checks(graph: Graph, nodes: int) -> None:
    checks = graph.checks
    for index in range(len(checks)):
        checks[index] = 0
    for index in range(graph.first_link[nodes]):
        link = graph.links[index]
        start = ((link >> ROW) & ROW_MASK) * LANES
        row = load(checks, start)
        store(checks, start, where(link, row + token(link, graph.count_bits), row))
