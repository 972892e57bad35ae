"""Drawing users from the pieces of a service area, from devices, or from the messages of a log."""

import functools
from typing import NamedTuple

import numpy as np

from lambdaopt.model.network import Network
from lambdaopt.model.placements.sites import Layout
from lambdaopt.simulation.kernels.jit import ZERO, Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS, draw, uniform
from lambdaopt.simulation.kernels.stations import Stations, is_heard, new_stations
from lambdaopt.simulation.kernels.users import Users

# The numbers that describe a tile or a device. A triangle has four more, for its two edges.
_CORNER_ONLY = 2


class Shares(NamedTuple):
    """The probabilities of some choices."""

    running: Array  # by choice: its probability and those of all before it
    guide: Array  # by equal range of a uniform number: the choice from which to start looking


class Area(NamedTuple):
    """A placement's `Pieces`, in the units of a coordinate."""

    pieces: Array  # row after row
    width: int  # of a row
    shares: Shares  # unused for tiles, which are equal
    tile: float  # a tile's side, or 0 for triangles and devices
    discs: Stations  # within whose radii the tiles have users; the stations, but for a what-if


def shares_of(weights: Array) -> Shares:
    """The probabilities that are proportional to some weights."""
    running = np.cumsum(weights) / weights.sum()
    running[-1] = 1
    # 16 ranges for each choice make a search rare, but a large guide would miss the cache.
    wanted = min(16 * len(weights), max(len(weights), 2**16))
    ranges = 1 << wanted.bit_length()
    guide = np.searchsorted(running, np.arange(ranges) / ranges, "right")
    return Shares(running, guide.astype(np.uint32))


def new_area(network: Network, stations: Stations) -> Area:
    """The ground from which a station list draws its users."""
    layout = network.layout
    assert isinstance(layout, Layout)
    discs = layout.ground.discs
    if discs is not None and discs.radii is not layout.radii:
        stations = new_stations(network, discs)
    return Area(*_pieces_of(layout), discs=stations)


@functools.lru_cache(maxsize=2)
def _pieces_of(layout: Layout) -> tuple[Array, int, Shares, float]:
    """The fields of an `Area` that threads can share."""
    pieces = layout.pieces
    side = layout.region().side
    rows = (pieces.rows * (2**31 / side)).ravel()
    shares = shares_of(np.ones(1) if pieces.tile else pieces.weights)
    return rows, pieces.rows.shape[1], shares, pieces.tile * 2**31 / side


@kernel
def choose_spots(shares: Shares, users: Users) -> None:
    """Turn each user's random bits in `drawn` into a choice in `spot`.

    Short loops that seldom branch let the misses of the cache overlap.
    """
    for number in range(users.total[0]):
        users.spot[number] = shares.guide[int(uniform(users.drawn[number]) * len(shares.guide))]
    for number in range(users.total[0]):
        choice = users.spot[number]
        probability = uniform(users.drawn[number])
        # The first step takes no branch, and a second is rare.
        choice += shares.running[choice] <= probability
        while shares.running[choice] <= probability:
            choice += 1
        users.spot[number] = choice


@inline
def _point_in(area: Area, piece: int, bits: int) -> int:
    """A uniform position in one piece."""
    row = piece * area.width
    u = (bits & LOW_32_BITS) / 2.0**32
    v = ((bits >> 32) & LOW_32_BITS) / 2.0**32
    if area.width == _CORNER_ONLY:
        x = area.pieces[row] + u * area.tile
        y = area.pieces[row + 1] + v * area.tile
    else:
        # Fold the far half of the parallelogram onto the triangle.
        if u + v > 1:
            u = 1 - u
            v = 1 - v
        x = area.pieces[row] + u * area.pieces[row + 2] + v * area.pieces[row + 4]
        y = area.pieces[row + 1] + u * area.pieces[row + 3] + v * area.pieces[row + 5]
    return int(x) + (int(y) << 32)


@inline
def _scatter_over_tiles(area: Area, users: Users, key: int) -> None:
    """Draw again until the place lies in some disc."""
    tiles = len(area.pieces) // _CORNER_ONLY
    for number in range(users.total[0]):
        user_key = draw(key, number)
        attempt = ZERO
        while True:
            tile = int(uniform(draw(user_key, attempt)) * tiles)
            position = _point_in(area, tile, draw(user_key, attempt + 1))
            if is_heard(area.discs, position):
                break
            attempt += 2
        users.drawn[number] = position
        users.spot[number] = tile


@kernel
def scatter_users_over(area: Area, users: Users, key: int) -> None:
    """Draw each user's piece of the area, and its position there."""
    if area.tile > 0:
        _scatter_over_tiles(area, users, key)
        return
    for number in range(users.total[0]):
        users.drawn[number] = draw(draw(key, number), 0)
    choose_spots(area.shares, users)
    for number in range(users.total[0]):
        # A device is a point, and needs no further draw.
        bits = 0 if area.width == _CORNER_ONLY else draw(draw(key, number), 1)
        users.drawn[number] = _point_in(area, users.spot[number], bits)
