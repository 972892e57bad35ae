"""Where the stations are, and which of them hear a point.

Coordinates are 32-bit integers. The torus takes all 2³² values, so that a difference wraps by
itself; any other region takes 2³¹, where no difference wraps. A position is x + (y << 32).

Stations that lie close together share a *block* of 16, one to each lane of a vector. A grid of
cells about 2r wide keeps, for each cell, a linked list of the blocks that can hear into it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lambdaopt.model.network import Network
from lambdaopt.model.placements.base import FixedStations
from lambdaopt.simulation.kernels.jit import Array, aligned, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS, draw
from lambdaopt.simulation.kernels.vectors import at_least, load, to_float
from lambdaopt.simulation.widths import LANES

_TORUS_BITS = 32
_SQUARE_BITS = 31
# Up to here, testing every block costs less than sorting the users into cells.
_BLOCKS_WITHOUT_GRID = 6
# A little over the distance from the middle of a cell of side 1 to its corners.
_HALF_DIAGONAL = 0.7072


class Stations(NamedTuple):
    """The stations, and the grid that finds those near a point."""

    total: int
    bits: int  # of a coordinate
    strips: int  # of the path that orders random stations into blocks
    side: int  # of the grid, in cells
    margin: Array  # by station: the radius, rounded up
    x: Array  # by station
    y: Array  # by station
    reach: Array  # by station: the squared radius; negative in the unused lanes of the last block
    cell_reach: Array  # the same, widened by the distance from a cell's middle to its corners
    steps: Array  # by step of the path: scratch for sorting
    head: Array  # by cell: the first entry of its list; 0 ends a list
    next: Array  # by entry
    block: Array  # by entry


def coordinate_bits(network: Network) -> int:
    """The side of the network's region is 2 to this power."""
    return _TORUS_BITS if network.boundary == "torus" else _SQUARE_BITS


def new_stations(network: Network, fixed: FixedStations | None) -> Stations:
    """Room for the network's random stations, or for these `fixed` ones in its region."""
    total = network.stations if fixed is None else len(fixed.radii)
    blocks = math.ceil(total / LANES)
    bits = coordinate_bits(network)
    region = network.placement.region()

    x = aligned(blocks * LANES, np.uint32)
    y = aligned(blocks * LANES, np.uint32)
    if fixed is None:
        unit_radii = np.full(total, network.unit_radius)
        # A finer grid costs more to fill, which random stations need for every frame.
        finest = math.isqrt(total) // 2
    else:
        unit_radii = fixed.radii / region.side
        finest = math.isqrt(total) * 2
        coordinates = (fixed.positions - region.corner) * (2**bits / region.side)
        x[:total], y[:total] = coordinates.astype(np.uint32).T

    radii = np.minimum(unit_radii, 2.0) * 2**bits
    # The extra covers the rounding of distances to single precision.
    margin = np.ceil(radii * (1 + 1e-6)).astype(np.int64) + 1
    side = _grid_side(margin, bits, blocks, finest)

    reach = aligned(blocks * LANES, np.float32)
    reach[:total] = radii * radii
    reach[total:] = -1
    cell_reach = np.full_like(reach, -1)
    cell_reach[:total] = (margin + _HALF_DIAGONAL * (2**bits / side + 2)) ** 2

    strips = max(1, round(math.sqrt(blocks)))
    entries = int(cells_met(margin, side, bits).sum()) + 1
    return Stations(
        total=total,
        bits=bits,
        strips=strips,
        side=side,
        margin=margin,
        x=x,
        y=y,
        reach=reach,
        cell_reach=cell_reach,
        steps=np.zeros(strips * max(1, total // (2 * strips)) + 1, np.uint32),
        head=np.zeros(side * side, np.uint32),
        next=np.zeros(entries, np.uint32),
        block=np.zeros(entries, np.uint32),
    )


def _grid_side(margin: Array, bits: int, blocks: int, finest: int) -> int:
    # With cells as wide as the disc of mean area, few stations reach into any one of them.
    diameter = 2 * np.sqrt(np.mean(np.square(margin, dtype=float))) + 1
    side = min(int(2**bits / diameter), finest)
    if blocks <= _BLOCKS_WITHOUT_GRID or side < 3:
        return 1
    return side


def cells_met(margin: Array, side: int, bits: int) -> Array:
    """The most cells that each station can hear into."""
    return np.minimum(((2 * margin * side) >> bits) + 2, side) ** 2


@inline
def position_mask(bits: int) -> int:
    """What turns 64 random bits into a uniform position."""
    return -1 if bits == _TORUS_BITS else 0x7FFFFFFF7FFFFFFF


@inline
def cell_of(position: int, side: int, bits: int) -> int:
    """The cell of the grid that holds a position."""
    row = (((position >> 32) & LOW_32_BITS) * side) >> bits
    column = ((position & LOW_32_BITS) * side) >> bits
    return row * side + column


@inline
def squared_distances(x: Array, y: Array, block: int, position: int) -> Any:
    """A vector of the squared distances from a position to a block's stations."""
    across = to_float(load(x, block * LANES) - position)
    along = to_float(load(y, block * LANES) - (position >> 32))
    return across * across + along * along


@inline
def hearing_lanes(x: Array, y: Array, reach: Array, block: int, position: int) -> int:
    """The mask of those of a block's stations that reach a position."""
    return at_least(load(reach, block * LANES), squared_distances(x, y, block, position))


@inline
def _step_on_path(position: int, strips: int, columns: int, bits: int) -> int:
    """The step at which a path that snakes along horizontal strips passes the position."""
    strip = (((position >> 32) & LOW_32_BITS) * strips) >> bits
    column = ((position & LOW_32_BITS) * columns) >> bits
    if strip & 1:
        column = columns - 1 - column
    return strip * columns + column


@kernel
def scatter_stations(stations: Stations, key: int) -> None:
    """Draw uniform positions, and store them in the order of the path, by a counting sort."""
    steps = stations.steps
    columns = (len(steps) - 1) // stations.strips
    mask = position_mask(stations.bits)
    for step in range(len(steps)):
        steps[step] = 0
    for station in range(stations.total):
        position = draw(key, station) & mask
        steps[_step_on_path(position, stations.strips, columns, stations.bits) + 1] += 1
    # Now each step gets the place of its first station.
    for step in range(1, len(steps)):
        steps[step] += steps[step - 1]
    for station in range(stations.total):
        position = draw(key, station) & mask
        step = _step_on_path(position, stations.strips, columns, stations.bits)
        stations.x[steps[step]] = position
        stations.y[steps[step]] = position >> 32
        steps[step] += 1


@inline
def _line(coordinate: int, side: int, bits: int) -> int:
    """The row or column of the grid at a coordinate, which may lie beyond the region."""
    if bits == _TORUS_BITS:
        inside = coordinate & LOW_32_BITS
    else:
        inside = min(max(coordinate, 0), LOW_32_BITS >> 1)
    return (inside * side) >> bits


@inline
def _lines(coordinate: int, margin: int, side: int, bits: int) -> tuple[int, int]:
    """The first and last line within the margin. On the torus the last may be `side` too high."""
    first = _line(coordinate - margin, side, bits)
    last = _line(coordinate + margin, side, bits)
    if last < first:
        last += side
    return first, last


@kernel
def index_stations(stations: Stations) -> None:
    """List each block in the cells that the square around the disc of one of its stations meets."""
    head = stations.head
    side = stations.side
    for cell in range(len(head)):
        head[cell] = 0
    entries = 0
    for station in range(stations.total):
        block = station // LANES
        left, right = _lines(stations.x[station], stations.margin[station], side, stations.bits)
        row, last_row = _lines(stations.y[station], stations.margin[station], side, stations.bits)
        column = left
        while row <= last_row:
            wrapped_row = row - side if row >= side else row
            wrapped_column = column - side if column >= side else column
            cell = wrapped_row * side + wrapped_column
            if head[cell] == 0 or stations.block[head[cell]] != block:
                entries += 1
                stations.block[entries] = block
                stations.next[entries] = head[cell]
                head[cell] = entries
            column += 1
            if column > right:
                row += 1
                column = left


@kernel
def is_heard(stations: Stations, position: int) -> bool:
    """Whether any station reaches a position."""
    entry = stations.head[cell_of(position, stations.side, stations.bits)]
    while entry:
        if hearing_lanes(stations.x, stations.y, stations.reach, stations.block[entry], position):
            return True
        entry = stations.next[entry]
    return False
