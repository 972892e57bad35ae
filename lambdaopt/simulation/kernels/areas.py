"""Drawing users from the pieces of a service area, from devices, or from the messages of a log."""

from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW, draw
from lambdaopt.simulation.kernels.stations import Stations, is_heard
from lambdaopt.simulation.kernels.users import Users, count_of


class Shares(NamedTuple):
    """Chances of some choices. The guide says where to start looking for each range of a draw."""

    running: Array
    guide: Array


class Area(NamedTuple):
    """The `Pieces` of a layout, in the units of the grid. Tiles are equal, and need no shares."""

    pieces: Array  # row after row
    width: int  # 2 for a tile or a device, 6 for a triangle
    shares: Shares
    tile: float


def shares_of(weights: Array) -> Shares:
    running = np.cumsum(weights) / weights.sum()
    running[-1] = 1
    ranges = 1 << min(16 * len(weights), max(len(weights), 2**16)).bit_length()
    return Shares(
        running, np.searchsorted(running, np.arange(ranges) / ranges, "right").astype(np.uint32)
    )


@inline
def _chance(bits: int) -> float:
    return ((bits >> 11) & (2**53 - 1)) / 2.0**53


@kernel
def choose_spots(shares: Shares, users: Users) -> None:
    """Turn each user's random bits in `drawn` into a choice in `spot`.

    Short loops that seldom branch let the misses of the cache overlap.
    """
    for number in range(count_of(users)):
        users.spot[number] = shares.guide[int(_chance(users.drawn[number]) * len(shares.guide))]
    for number in range(count_of(users)):
        choice, chance = users.spot[number], _chance(users.drawn[number])
        choice += shares.running[choice] <= chance
        while shares.running[choice] <= chance:
            choice += 1
        users.spot[number] = choice


@inline
def _point_in(area: Area, piece: int, bits: int) -> int:
    pieces, row = area.pieces, piece * area.width
    u, v = (bits & LOW) / 2.0**32, ((bits >> 32) & LOW) / 2.0**32
    if area.width == 2:
        x, y = pieces[row] + u * area.tile, pieces[row + 1] + v * area.tile
    else:
        u, v = (1 - u, 1 - v) if u + v > 1 else (u, v)
        x = pieces[row] + u * pieces[row + 2] + v * pieces[row + 4]
        y = pieces[row + 1] + u * pieces[row + 3] + v * pieces[row + 5]
    return int(x) + (int(y) << 32)


@inline
def _scatter_over_tiles(area: Area, users: Users, stations: Stations, key: int) -> None:
    """Draw again until some station hears the place."""
    tiles = len(area.pieces) // 2
    for number in range(count_of(users)):
        own, attempt = draw(key, number), 0
        while True:
            tile = int(_chance(draw(own, attempt)) * tiles)
            position = _point_in(area, tile, draw(own, attempt + 1))
            if is_heard(stations, position):
                break
            attempt += 2
        users.drawn[number], users.spot[number] = position, tile


@kernel
def scatter_users_over(area: Area, users: Users, stations: Stations, key: int) -> None:
    if area.tile:
        _scatter_over_tiles(area, users, stations, key)
        return
    for number in range(count_of(users)):
        users.drawn[number] = draw(draw(key, number), 0)
    choose_spots(area.shares, users)
    for number in range(count_of(users)):
        bits = draw(draw(key, number), 1) if area.width > 2 else 0
        users.drawn[number] = _point_in(area, users.spot[number], bits)
