"""What each channel's kernel starts from: the stations and the users, in their places."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.areas import Area, new_area, scatter_users_over
from lambdaopt.simulation.kernels.jit import ZERO, inline, with_optional_parts
from lambdaopt.simulation.kernels.randomness import POSITIONS, STATIONS, draw
from lambdaopt.simulation.kernels.stations import (
    Stations,
    index_stations,
    new_stations,
    scatter_stations,
)
from lambdaopt.simulation.kernels.users import Users, new_users, rank_users, scatter_users
from lambdaopt.simulation.sizes import Sizes

# Coordinates of this many bits use all 64 of a draw.
_ALL_BITS = ZERO + 32

# All that one thread needs to draw and decode a frame. Each decoder has a tuple of its own kind.
FrameArrays: TypeAlias = tuple[Any, ...]


class Call(NamedTuple):
    """An entry point, and its first argument."""

    entry_point: Callable[..., int]
    arrays: FrameArrays


def new_places(job: Job, sizes: Sizes) -> tuple[Stations, Users, Area | None]:
    """Room for the stations and the users. There is an area if the stations are fixed."""
    fixed = job.network.placement.fixed_stations()
    stations = new_stations(job.network, fixed)
    users = new_users(job, sizes, stations.side)
    if fixed is None:
        return stations, users, None
    return stations, users, new_area(job.network, stations)


@inline
def draw_places(
    stations: Stations | None, users: Users, area: Area | None, frame_key: int, is_first: bool
) -> None:
    """Place a frame's stations and users. `is_first` says whether the arrays are still new."""
    place_stations(stations, area, frame_key, is_first)
    place_users(stations, users, area, frame_key)
    order_users(stations, users)


@with_optional_parts
def place_stations(stations: Stations | None, area: Area | None, key: int, is_first: bool) -> None:
    """Draw the stations, unless they are fixed, and list them in their grid."""
    if stations is None:
        return
    if area is None:
        scatter_stations(stations, draw(key, STATIONS))
    elif is_first:
        index_stations(area.discs)
    # A grid of one cell lists the same blocks in every frame.
    if is_first or (area is None and stations.side > 1):
        index_stations(stations)


@with_optional_parts
def place_users(stations: Stations | None, users: Users, area: Area | None, key: int) -> None:
    """Fill `users.drawn`: with positions or, without stations, with bits to choose from a log."""
    if stations is None:
        scatter_users(users, _ALL_BITS, draw(key, POSITIONS))
    elif area is None:
        scatter_users(users, stations.bits, draw(key, POSITIONS))
    else:
        scatter_users_over(area, users, draw(key, POSITIONS))


@with_optional_parts
def order_users(stations: Stations | None, users: Users) -> None:
    """Rank the users whose places are in `users.drawn`."""
    if stations is not None and stations.side > 1:
        rank_users(users, stations.side, stations.bits)
