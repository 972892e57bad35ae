"""What every channel's kernel starts from: the stations, the users, and their draw.

An entry point takes its own arrays, then (tally, key, first, end, stop). It returns the first frame
that it did not finish. It stops early, with the tally whole, when `stop[0]` is set or when a frame
needs more room than its arrays have.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from lambdaopt.model.cost import COPY_LANES, LANES, Sizes
from lambdaopt.model.network import Network
from lambdaopt.model.placements.sites import Layout
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.jit import aligned, inline
from lambdaopt.simulation.kernels.randomness import DEGREES, POSITIONS, SLOTS, STATIONS, draw
from lambdaopt.simulation.kernels.stations import Stations, index_stations, scatter_stations
from lambdaopt.simulation.kernels.tally import Tally
from lambdaopt.simulation.kernels.users import (
    Area,
    Users,
    draw_degrees,
    draw_slots,
    rank_users,
    scatter_users,
    scatter_users_over,
)

Placed: TypeAlias = tuple[Stations, Users, Area | None]
Call: TypeAlias = tuple[Callable[..., int], tuple[Any, ...]]  # an entry point and its own arrays
# Up to here, testing every block costs less than sorting the users into cells.
_BLOCKS_WITHOUT_GRID = 6


@inline
def draw_frame(stations: Stations, users: Users, area: Area | None, key: int, first: bool) -> bool:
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
    draw_degrees(users, draw(key, DEGREES))
    return draw_slots(users, draw(key, SLOTS))


def place(job: Job, sizes: Sizes) -> Placed:
    stations, layout = _stations(job.network, sizes), job.network.layout
    return (
        stations,
        _users(job, sizes, stations.side),
        _area(layout) if layout else None,
    )


def new_tally(job: Job) -> Tally:
    lost, squares, uncovered = np.zeros((3, job.levels), np.int64)
    cells = np.zeros((2, job.map_bins, job.map_bins), np.int64)
    size = -(-(2 ** _coordinate_bits(job.network)) // job.map_bins) if job.map_bins else 0
    return Tally(job.fewest, lost, squares, uncovered, cells, size)


def _coordinate_bits(network: Network) -> int:
    return 32 if network.boundary == "torus" else 31


def _stations(network: Network, sizes: Sizes) -> Stations:
    total, bits, layout = network.stations, _coordinate_bits(network), network.layout
    radius = min(network.unit_radius, 2.0) * 2**bits
    # The slack covers the rounding of distances to single precision.
    margin = math.ceil(radius * (1 + 1e-6)) + 1
    side = min(2**bits // (2 * margin), math.isqrt(total) * 2 if layout else math.isqrt(total) // 2)
    if sizes.blocks <= _BLOCKS_WITHOUT_GRID or side < 3:
        side = 1
    strips = max(1, round(math.sqrt(sizes.blocks)))
    x, y = aligned(sizes.blocks * LANES, np.uint32), aligned(sizes.blocks * LANES, np.uint32)
    reach = aligned(sizes.blocks * LANES, np.float32)
    reach[:total], reach[total:] = radius * radius, -1
    if layout:
        x[:total], y[:total] = (
            ((layout.positions - layout.corner) * (2**31 / layout.side)).astype(np.uint32).T
        )
    return Stations(
        total=total,
        bits=bits,
        strips=strips,
        side=side,
        margin=margin,
        x=x,
        y=y,
        reach=reach,
        bins=np.zeros(strips * max(1, total // (2 * strips)) + 1, np.uint32),
        head=np.zeros(side * side, np.uint32),
        next=np.zeros(4 * total + 1, np.uint32),
        block=np.zeros(4 * total + 1, np.uint32),
    )


def _users(job: Job, sizes: Sizes, side: int) -> Users:
    count, distribution = job.most, job.distribution
    shares = np.cumsum(distribution.weights)[:-1]
    drawn = aligned(count, np.int64)
    return Users(
        slots=job.network.slots,
        degrees=distribution.degrees,
        steps=np.array([min(int(share * 2**63), 2**63 - 1) for share in shares], np.int64),
        drawn=drawn,
        position=drawn if side == 1 else aligned(count, np.int64),
        degree=np.zeros(count, np.uint16),
        rank=np.arange(count, dtype=np.uint32),
        number=np.arange(count, dtype=np.uint32),
        cell_end=np.full(side * side, count, np.uint32),
        first_replica=np.zeros(count + 1, np.uint32),
        # The slice hides the padding that vector reads spill into.
        replicas=np.zeros(sizes.replicas + COPY_LANES, np.int64)[: sizes.replicas],
        last_sender=np.zeros(job.network.slots, np.int32),
        done=np.zeros(count, np.uint8),
        unheard=np.zeros(count + LANES, np.uint8),
    )


def _area(layout: Layout) -> Area:
    rows, weights, tile = layout.pieces
    share = np.empty(0) if tile else np.cumsum(weights) / weights.sum()
    return Area(rows * (2**31 / layout.side), share, tile * 2**31 / layout.side)
