"""Where the stations are, and which of them hear a point.

Coordinates are 32-bit integers. The torus spans all 2³² values, so that a difference wraps by
itself; any other region spans 2³¹, where no difference wraps. A position is x + (y << 32).

Stations that lie close together share a block of 16, one to each vector lane. A grid of cells about
2r wide keeps, for each cell, a linked list of the blocks that can hear into it.
"""

from typing import Any, NamedTuple

import numpy as np

from lambdaopt.model.cost import LANES
from lambdaopt.model.network import Network
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW, draw
from lambdaopt.simulation.kernels.vectors import at_least, load, to_float


class Stations(NamedTuple):
    total: int
    bits: int  # of a coordinate: 32 on the torus, else 31
    strips: int  # of the order that forms the blocks
    side: int  # of the grid, in cells
    margin: Array  # the radius, rounded up
    x: Array
    y: Array
    reach: Array  # the squared radius; negative in the unused lanes of the last block
    cell_reach: Array  # the same, widened by the distance from a cell's middle to its corners
    bins: Array  # scratch for sorting
    head: Array  # each cell's first list entry; 0 ends a list
    next: Array
    block: Array


@inline
def position_mask(bits: int) -> int:
    return -1 if bits == 32 else 0x7FFFFFFF7FFFFFFF


@inline
def cell_of(position: int, side: int, bits: int) -> int:
    return ((((position >> 32) & LOW) * side) >> bits) * side + (((position & LOW) * side) >> bits)


@inline
def squared_distances(x: Array, y: Array, block: int, position: int) -> Any:
    across = to_float(load(x, block * LANES) - position)
    along = to_float(load(y, block * LANES) - (position >> 32))
    return across * across + along * along


@inline
def hearing_lanes(x: Array, y: Array, reach: Array, block: int, position: int) -> int:
    return at_least(load(reach, block * LANES), squared_distances(x, y, block, position))


@inline
def _place_on_path(position: int, strips: int, columns: int, bits: int) -> int:
    """The step at which a path that snakes along horizontal strips passes the position."""
    strip = (((position >> 32) & LOW) * strips) >> bits
    column = ((position & LOW) * columns) >> bits
    return strip * columns + (columns - 1 - column if strip & 1 else column)


@kernel
def scatter_stations(stations: Stations, key: int) -> None:
    """Draw uniform positions, and store them in the order of the path, by a counting sort."""
    bins, strips, bits = stations.bins, stations.strips, stations.bits
    columns, mask = (len(bins) - 1) // strips, position_mask(bits)
    for step in range(len(bins)):
        bins[step] = 0
    for station in range(stations.total):
        bins[_place_on_path(draw(key, station) & mask, strips, columns, bits) + 1] += 1
    for step in range(1, len(bins)):
        bins[step] += bins[step - 1]
    for station in range(stations.total):
        position = draw(key, station) & mask
        step = _place_on_path(position, strips, columns, bits)
        stations.x[bins[step]] = position
        stations.y[bins[step]] = position >> 32
        bins[step] += 1


@inline
def _line(coordinate: int, side: int, bits: int) -> int:
    inside = coordinate & LOW if bits == 32 else min(max(coordinate, 0), LOW >> 1)
    return (inside * side) >> bits


@inline
def _lines(coordinate: int, margin: int, side: int, bits: int) -> tuple[int, int]:
    first, last = _line(coordinate - margin, side, bits), _line(coordinate + margin, side, bits)
    return first, last + side * (last < first)


@kernel
def index_stations(stations: Stations) -> None:
    """List each block in the cells that the square around the disc of one of its stations meets."""
    head, side, bits = stations.head, stations.side, stations.bits
    for cell in range(len(head)):
        head[cell] = 0
    entries = 0
    for station in range(stations.total):
        block, margin = station // LANES, stations.margin[station]
        left, right = _lines(stations.x[station], margin, side, bits)
        row, last = _lines(stations.y[station], margin, side, bits)
        column = left
        while row <= last:
            # On the torus, the lines run on past the last one.
            cell = (row - side * (row >= side)) * side + column - side * (column >= side)
            if head[cell] == 0 or stations.block[head[cell]] != block:
                entries += 1
                stations.block[entries], stations.next[entries] = block, head[cell]
                head[cell] = entries
            row, column = (row + 1, left) if column == right else (row, column + 1)


@kernel
def is_heard(stations: Stations, position: int) -> bool:
    entry = stations.head[cell_of(position, stations.side, stations.bits)]
    while entry:
        if hearing_lanes(stations.x, stations.y, stations.reach, stations.block[entry], position):
            return True
        entry = stations.next[entry]
    return False


def coordinate_bits(network: Network) -> int:
    return 32 if network.boundary == "torus" else 31


def cells_met(margin: Array, side: int, bits: int) -> Array:
    """The most cells that each station can hear into."""
    return np.minimum((2 * margin * side >> bits) + 2, side) ** 2
