"""What every channel's kernel starts from: the stations, the users, and their draw.

An entry point takes its own arrays, then (tally, key, first, end, stop). It returns the first frame
that it did not finish. It stops early, with the tally whole, when `stop[0]` is set or when a frame
needs more room than its arrays have.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from lambdaopt.model.cost import COPY_LANES, LANES, Sizes
from lambdaopt.model.network import Network
from lambdaopt.model.placements.sites import Layout
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.areas import Area, scatter_users_over, shares_of
from lambdaopt.simulation.kernels.jit import aligned, inline
from lambdaopt.simulation.kernels.randomness import DEGREES, POSITIONS, SLOTS, STATIONS, draw
from lambdaopt.simulation.kernels.stations import (
    Stations,
    cells_met,
    coordinate_bits,
    index_stations,
    scatter_stations,
)
from lambdaopt.simulation.kernels.users import (
    Users,
    draw_degrees,
    draw_slots,
    rank_users,
    scatter_users,
)

Placed: TypeAlias = tuple[Stations, Users, Area | None]
Call: TypeAlias = tuple[Callable[..., int], tuple[Any, ...]]  # an entry point and its own arrays
# Up to here, testing every block costs less than sorting the users into cells.
_BLOCKS_WITHOUT_GRID = 6


@inline
def draw_places(stations: Stations, users: Users, area: Area | None, key: int, first: bool) -> None:
    # numba drops the branch for an area when there is none, so that it is never compiled.
    if area is None:
        scatter_stations(stations, draw(key, STATIONS))
    # Neither fixed stations nor a grid of one cell change the index.
    if first or (area is None and stations.side > 1):
        index_stations(stations)
    if area is None:
        scatter_users(users, stations.bits, draw(key, POSITIONS))
    else:
        scatter_users_over(area, users, stations, draw(key, POSITIONS))
    if stations.side > 1:
        rank_users(users, stations.side, stations.bits)


@inline
def draw_replicas(users: Users, key: int) -> bool:
    fits = draw_degrees(users, draw(key, DEGREES))
    if fits:
        draw_slots(users, draw(key, SLOTS))
    return fits


def place(job: Job, sizes: Sizes) -> Placed:
    layout = job.network.layout
    stations = _stations(job.network, layout, sizes)
    return stations, new_users(job, sizes, stations.side), layout and _area(layout)


def _stations(network: Network, layout: Layout | None, sizes: Sizes) -> Stations:
    total, bits = network.stations, coordinate_bits(network)
    unit = layout.radii / layout.side if layout else np.full(total, network.unit_radius)
    radius = np.minimum(unit, 2.0) * 2**bits
    # The slack covers the rounding of distances to single precision.
    margin = np.ceil(radius * (1 + 1e-6)).astype(np.int64) + 1
    # With cells as wide as the disc of mean area, few stations reach into any one of them.
    widest = int(2**bits / (2 * np.sqrt(np.mean(np.square(margin, dtype=float))) + 1))
    side = min(widest, math.isqrt(total) * 2 if layout else math.isqrt(total) // 2)
    if sizes.blocks <= _BLOCKS_WITHOUT_GRID or side < 3:
        side = 1
    strips = max(1, round(math.sqrt(sizes.blocks)))
    x, y = aligned(sizes.blocks * LANES, np.uint32), aligned(sizes.blocks * LANES, np.uint32)
    reach = aligned(sizes.blocks * LANES, np.float32)
    reach[:total], reach[total:] = radius * radius, -1
    cell_reach = np.full_like(reach, -1)
    cell_reach[:total] = (margin + 0.7072 * (2**bits / side + 2)) ** 2
    if layout:
        x[:total], y[:total] = (
            ((layout.positions - layout.corner) * (2**31 / layout.side)).astype(np.uint32).T
        )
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
        bins=np.zeros(strips * max(1, total // (2 * strips)) + 1, np.uint32),
        head=np.zeros(side * side, np.uint32),
        next=np.zeros(entries, np.uint32),
        block=np.zeros(entries, np.uint32),
    )


def new_users(job: Job, sizes: Sizes, side: int) -> Users:
    count, distribution = sizes.users, job.distribution
    shares = np.cumsum(distribution.weights)[:-1]
    drawn = aligned(count + LANES, np.int64)
    return Users(
        slots=job.network.slots,
        total=np.zeros(1, np.int64),
        degrees=distribution.degrees,
        steps=np.array([min(int(share * 2**63), 2**63 - 1) for share in shares], np.int64),
        drawn=drawn,
        spot=np.zeros(count, np.uint32),
        position=drawn if side == 1 else aligned(count + LANES, np.int64),
        degree=np.zeros(count, np.uint16),
        rank=np.arange(count, dtype=np.uint32),
        number=np.arange(count, dtype=np.uint32),
        cell_end=np.full(side * side, count, np.uint32),
        first_replica=np.zeros(count + 1, np.uint32),
        # The slice hides the padding that vectors spill into.
        replicas=np.zeros(sizes.replicas + COPY_LANES, np.int64)[: sizes.replicas],
        latest=np.zeros(job.network.slots, np.int32),
        scratch=np.arange(count + 1, dtype=np.int64),
        done=np.zeros(count, np.uint8),
        hearing=np.ones(count, np.uint8),
    )


@functools.lru_cache(maxsize=2)
def _area(layout: Layout) -> Area:
    (rows, weights, tile), scale = layout.pieces, 2**31 / layout.side
    shares = shares_of(np.ones(1) if tile else weights)
    return Area((rows * scale).ravel(), rows.shape[1], shares, tile * 2**31 / layout.side)
