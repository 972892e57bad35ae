"""What each channel's kernel starts from: the stations and the users, in their places."""

from collections.abc import Callable
from typing import NamedTuple

from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.areas import Area, area_of, scatter_users_over
from lambdaopt.simulation.kernels.jit import with_optional_parts
from lambdaopt.simulation.kernels.randomness import POSITIONS, STATIONS, draw
from lambdaopt.simulation.kernels.stations import (
    Stations,
    index_stations,
    new_stations,
    scatter_stations,
)
from lambdaopt.simulation.kernels.users import Users, new_users, rank_users, scatter_users
from lambdaopt.simulation.sizes import Sizes


class Call(NamedTuple):
    """An entry point, and its own arguments, which come first."""

    entry_point: Callable[..., int]
    arrays: tuple[object, ...]


def new_places(job: Job, sizes: Sizes) -> tuple[Stations, Users, Area | None]:
    """Room for the stations and the users. There is an area if the stations are fixed."""
    stations = new_stations(job.network, sizes.blocks)
    users = new_users(job, sizes, stations.side)
    placement = job.network.placement
    if placement.fixed_stations() is None:
        return stations, users, None
    return stations, users, area_of(placement)


@with_optional_parts
def draw_places(
    stations: Stations, users: Users, area: Area | None, frame_key: int, is_first: bool
) -> None:
    """Place a frame's stations and users. `is_first` says whether the arrays are still new."""
    if area is None:
        scatter_stations(stations, draw(frame_key, STATIONS))
        # A grid of one cell lists the same blocks in every frame.
        if is_first or stations.side > 1:
            index_stations(stations)
        scatter_users(users, stations.bits, draw(frame_key, POSITIONS))
    else:
        if is_first:
            index_stations(stations)
        scatter_users_over(area, users, stations, draw(frame_key, POSITIONS))
    if stations.side > 1:
        rank_users(users, stations.side, stations.bits)
