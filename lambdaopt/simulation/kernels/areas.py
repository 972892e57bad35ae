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

    pieces: Array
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


@inline
def choose(shares: Shares, bits: int) -> int:
    chance = _chance(bits)
    choice = shares.guide[int(chance * len(shares.guide))]
    while shares.running[choice] <= chance:
        choice += 1
    return choice


@inline
def _point_in(area: Area, piece: int, bits: int) -> int:
    pieces, u, v = area.pieces, (bits & LOW) / 2.0**32, ((bits >> 32) & LOW) / 2.0**32
    if pieces.shape[1] == 2:
        x, y = pieces[piece, 0] + u * area.tile, pieces[piece, 1] + v * area.tile
    else:
        u, v = (1 - u, 1 - v) if u + v > 1 else (u, v)
        x = pieces[piece, 0] + u * pieces[piece, 2] + v * pieces[piece, 4]
        y = pieces[piece, 1] + u * pieces[piece, 3] + v * pieces[piece, 5]
    return int(x) + (int(y) << 32)


@kernel
def scatter_users_over(area: Area, users: Users, stations: Stations, key: int) -> None:
    for number in range(count_of(users)):
        own, attempt = draw(key, number), 0
        while True:
            pick = draw(own, attempt)
            piece = (
                int(_chance(pick) * len(area.pieces)) if area.tile else choose(area.shares, pick)
            )
            position = _point_in(area, piece, draw(own, attempt + 1))
            if area.tile == 0 or is_heard(stations, position):
                break
            attempt += 2
        users.drawn[number], users.spot[number] = position, piece
