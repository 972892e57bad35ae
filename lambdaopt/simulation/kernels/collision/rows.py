"""The graph of users and checks, laid out so that deleting one user costs little.

A *row* holds the 16 checks of one block of stations in one slot; its index is
block * slots + slot. Three kinds of record share one packing, so that adding joins them:

    replica   rank << OWNER | slot << ROW
    segment   rank << OWNER | (block * slots) << ROW | the lanes that hear the user
    link      node << OWNER | row << ROW             | lanes

A *node* is what a decoder cancels in one go, and its links lie together: a whole user for the
spatio-temporal decoder, a replica for the spatial one, and lanes of a segment for the temporal.

Each check is the sum of node << count_bits | 1 over its nodes. So the low bits count them, and
when one is left the high bits name it.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.model.decoders import Reach
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import ZERO, Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.lists import append_changed
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import load, store, where
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import FIELD_MASK, LANES, OWNER, ROW, SHORT_LANES

_BELOW_OWNER = (1 << OWNER) - 1


class Graph(NamedTuple):
    """The checks of a frame, and the links from nodes to them."""

    count_bits: int
    cell_limit: int  # with more users in one cell of the grid, a count might overflow its bits
    split: bool  # whether a node is a part of a user
    parts: Array  # the replicas or the segments: what a user would be split into
    first_part: Array  # by rank, with one more at the end
    others: Array  # the other of the two
    first_other: Array
    links: Array
    first_link: Array  # by node, with one more at the end
    checks: Array  # by row and lane


def new_graph(
    sizes: Sizes, reach: Reach, users: Users, segments: Segments, cells_heard: int, is_retry: bool
) -> Graph:
    """Room for the graph. One station hears into at most `cells_heard` cells of the grid.

    Checks of 32 bits are quicker than those of 64, but their counts can overflow. They are used if
    that cannot happen, or if it takes a cell with twice its share of the users. A frame with such a
    cell does not fit, and on the retry the checks have 64 bits.
    """
    count_bits = 32 - sizes.nodes.bit_length()
    cell_limit = sizes.users
    check_type: type[np.integer] = np.uint32
    if sizes.users >= 2**count_bits:
        cell_limit = (2**count_bits - 1) // cells_heard
        if is_retry or cell_limit <= 2 * sizes.users / len(users.cell_end):
            count_bits = sizes.users.bit_length()
            cell_limit = sizes.users
            check_type = np.int64

    is_temporal = reach.across_slots and not reach.across_stations
    return Graph(
        count_bits=count_bits,
        cell_limit=cell_limit,
        split=reach.across_slots != reach.across_stations,
        parts=segments.records if is_temporal else users.replicas,
        first_part=segments.first if is_temporal else users.first_replica,
        others=users.replicas if is_temporal else segments.records,
        first_other=users.first_replica if is_temporal else segments.first,
        links=np.zeros(sizes.links, np.int64),
        first_link=np.zeros(sizes.nodes + 1, np.uint32),
        checks=aligned(sizes.rows * LANES, check_type),
    )


@kernel
def join_links(graph: Graph, users: Users) -> bool:
    """Pair each user's replicas with its segments. False if the links or the counts do not fit."""
    cell_start = 0
    for cell in range(len(users.cell_end)):
        if users.cell_end[cell] - cell_start > graph.cell_limit:
            return False
        cell_start = users.cell_end[cell]

    top = ZERO
    for index in range(graph.first_part[users.total[0]]):
        part = graph.parts[index]
        rank = (part >> OWNER) & FIELD_MASK
        start = graph.first_other[rank]
        end = graph.first_other[rank + 1]
        if top + end - start + SHORT_LANES > len(graph.links):
            return False
        node = index if graph.split else rank
        shared = (part & _BELOW_OWNER) | (node << OWNER)
        top = append_changed(graph.links, top, graph.others, start, end, _BELOW_OWNER, shared)
        graph.first_link[node + 1] = top
    return True


@inline
def token(link: int, count_bits: int) -> int:
    """What a link adds to each of its checks."""
    return (((link >> OWNER) & FIELD_MASK) << count_bits) | 1


@kernel
def fill_checks(graph: Graph, nodes: int) -> None:
    """Sum up the checks from the links."""
    for index in range(len(graph.checks)):
        graph.checks[index] = 0
    for index in range(graph.first_link[nodes]):
        link = graph.links[index]
        start = ((link >> ROW) & FIELD_MASK) * LANES
        row = load(graph.checks, start)
        store(graph.checks, start, where(link, row + token(link, graph.count_bits), row))
