"""Which kernel runs a job, how much room its arrays need, and what one frame costs.

The records that are counted here are explained in `lambdaopt.simulation.kernels`.
"""

import dataclasses
import enum
import math
from collections.abc import Callable
from typing import NamedTuple

from lambdaopt.model.decoders import Reach
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.simulation.widths import LANES, SHORT_LANES, WORD

MEMORY_LIMIT = 4 * 10**9
# A round number below what the 24 bits of a record's fields can count.
MAX_NODES = 16_000_000

# Rows are quicker than columns with more stations than this,
_MOST_STATIONS_BY_COLUMNS = 256
# and with more levels than this share of the users.
_MOST_LEVELS_BY_COLUMNS = 0.12
# What the tally by class keeps for each user, and for each level and class, in bytes.
_CLASS_BYTES_PER_USER = 64
_CLASS_BYTES_PER_LEVEL = 160


class Method(enum.Enum):
    """A way to decode a frame. Each has a kernel of its own."""

    SLOTS = "collisions at a single station, with one counter for each slot"
    ROWS = "collisions, with one counter for each check"
    COLUMNS = "collisions, with the set of stations that hear each replica"
    CAPTURE = "fading, with a tree of the powers at each check"


@dataclasses.dataclass(frozen=True)
class Shape:
    """What the cost of a frame depends on."""

    network: Network
    distribution: DegreeDistribution
    reach: Reach
    most: int  # the users at the highest level, or their mean
    levels: int
    capped: bool  # whether rounds are counted
    mapped: bool  # whether users are counted by place
    classes: int
    slack: float  # scales the room for whatever varies between frames

    @property
    def users(self) -> int:
        """Room for the users of nearly every frame."""
        law = self.network.traffic_law
        if not law.random_counts:
            return self.most
        deviation = math.sqrt(law.variance(self.most))
        return law.capped(self.most + int((5 * deviation + 5) * self.slack))

    @property
    def replicas(self) -> int:
        """Room for the replicas of nearly every frame."""
        max_degree = self.distribution.max_degree
        likely = self.users * self.distribution.mean_degree + 3 * max_degree * math.sqrt(self.users)
        return min(self.users * max_degree, int(likely * self.slack))

    @property
    def stations(self) -> int:
        return self.network.placement.simulated_stations

    @property
    def blocks(self) -> int:
        return math.ceil(self.stations / LANES)

    @property
    def rows(self) -> int:
        return self.blocks * self.network.slots

    @property
    def temporal(self) -> bool:
        """Whether each station cancels a user for itself alone, in all slots."""
        return self.reach.across_slots and not self.reach.across_stations

    @property
    def in_groups(self) -> bool:
        """Whether a cancellation reaches other stations, but only those of one group."""
        return self.reach.across_stations and self.network.placement.groups is not None


class Sizes(NamedTuple):
    """How a frame is decoded, how many of each record there is room for, and what that takes."""

    method: Method
    users: int
    blocks: int
    rows: int  # or the columns, if that is the method
    replicas: int
    nodes: int  # the most records that need an index of 24 bits
    memory: int  # in bytes
    # In units of a few nanoseconds. It sets the lengths of the batches, which stores rely on, so
    # its formulas stay as they are when a kernel gets faster.
    work: int
    segments: int = 0
    links: int = 0
    cells: int = 0


def sizes_of(shape: Shape) -> Sizes:
    """Choose the method for frames of this shape, and work out the room and work of one."""
    sizes = _SIZES_BY_CHANNEL[shape.network.receiver.name](shape)
    if shape.classes == 0:
        return sizes
    for_users = _CLASS_BYTES_PER_USER * shape.users
    for_levels = _CLASS_BYTES_PER_LEVEL * shape.levels * shape.classes
    return sizes._replace(memory=sizes.memory + for_users + for_levels)


def _collision_sizes(shape: Shape) -> Sizes:
    network = shape.network
    # Only columns can erase replicas, decode several at once, count rounds, or keep to groups.
    if shape.capped or shape.in_groups or not network.receiver.plain:
        return _column_sizes(shape)
    if network.single_station and shape.reach.across_slots and not shape.mapped:
        return _slot_sizes(shape)
    is_large = shape.stations > _MOST_STATIONS_BY_COLUMNS
    has_many_levels = shape.levels > shape.users * _MOST_LEVELS_BY_COLUMNS
    if is_large or has_many_levels:
        return _row_sizes(shape)
    return _column_sizes(shape)


def _slot_sizes(shape: Shape) -> Sizes:
    return Sizes(
        method=Method.SLOTS,
        users=shape.users,
        blocks=shape.blocks,
        rows=shape.rows,
        replicas=shape.replicas,
        nodes=shape.users,
        memory=_placement_memory(shape, segments=0) + 8 * shape.replicas + 24 * shape.rows,
        work=_collision_work(shape),
    )


def _row_sizes(shape: Shape) -> Sizes:
    segments = _segment_room(shape, patch_size=LANES)
    links = _link_room(shape, segments)
    if shape.reach.across_slots == shape.reach.across_stations:
        nodes = shape.users
    elif shape.temporal:
        nodes = segments
    else:
        nodes = shape.replicas
    graph_memory = 8 * (shape.rows * (LANES + 1) + 2 * links) + 12 * nodes
    return Sizes(
        method=Method.ROWS,
        users=shape.users,
        blocks=shape.blocks,
        rows=shape.rows,
        replicas=shape.replicas,
        nodes=nodes,
        memory=_placement_memory(shape, segments) + graph_memory,
        work=_collision_work(shape),
        segments=segments,
        links=links,
    )


def _column_sizes(shape: Shape) -> Sizes:
    segments = _segment_room(shape, patch_size=WORD)
    links = _link_room(shape, segments)
    used_columns = math.ceil(shape.stations / WORD) * shape.network.slots
    columns = math.ceil(used_columns / SHORT_LANES) * SHORT_LANES

    # A group of eight columns is as deep as its longest, and keeps a margin for other frames.
    if_even = links * columns / used_columns
    with_margin = if_even + 4.5 * math.sqrt(if_even * columns) + 4 * columns
    cells = int(with_margin * shape.slack) + SHORT_LANES

    # Counting rounds takes a second copy of the cells.
    bytes_per_cell = 21 if shape.capped else 13
    graph_memory = 20 * links + bytes_per_cell * (cells + columns)
    return Sizes(
        method=Method.COLUMNS,
        users=shape.users,
        blocks=shape.blocks,
        rows=columns,
        replicas=shape.replicas,
        nodes=max(shape.users, segments),
        memory=_placement_memory(shape, segments) + graph_memory,
        work=_collision_work(shape),
        segments=segments,
        links=links,
        cells=cells,
    )


def _fading_sizes(shape: Shape) -> Sizes:
    leaves = shape.users * shape.distribution.mean_degree * shape.blocks
    return Sizes(
        method=Method.CAPTURE,
        users=shape.users,
        blocks=shape.blocks,
        rows=shape.rows,
        replicas=shape.replicas,
        nodes=shape.replicas,
        memory=25 * (shape.replicas * shape.blocks + shape.rows) * LANES + 100 * shape.users,
        work=int(leaves + shape.rows) * 2 * LANES + 100,
    )


_SIZES_BY_CHANNEL: dict[str, Callable[[Shape], Sizes]] = {
    "collision": _collision_sizes,
    "fading": _fading_sizes,
}


def _collision_work(shape: Shape) -> int:
    blocks_met = _patches_met(shape.network.hearing, LANES, shape.blocks)
    links_per_user = shape.distribution.mean_degree * blocks_met
    if shape.temporal or shape.in_groups:
        links_per_user *= 2
    work = int(shape.users * (3 + links_per_user)) + shape.rows + 4 * shape.stations + 50
    if shape.capped:
        # About one level in eight has to be decoded afresh.
        work *= 1 + shape.levels // 8
    return work


def _placement_memory(shape: Shape, segments: int) -> int:
    """The bytes of the stations, the users, their replicas and their segments."""
    for_replicas = (12 if shape.network.carriers == 1 else 16) * shape.replicas
    return for_replicas + 16 * segments + 75 * shape.users + 100 * shape.stations


def _segment_room(shape: Shape, patch_size: int) -> int:
    patches = math.ceil(shape.stations / patch_size)
    per_user = 1.15 * _patches_met(shape.network.hearing, patch_size, patches) * shape.slack
    if patches == 1:
        per_user += 1
    per_user = min(patches, per_user)
    # The kernel takes on 16 users at a time, and only if each could be heard in every patch near.
    reserve = (64 + LANES * min(patches, 4 * per_user + 4)) * shape.slack
    return int(shape.users * per_user + reserve) + SHORT_LANES


def _link_room(shape: Shape, segments: int) -> int:
    return int(segments * shape.replicas / shape.users * shape.slack) + 2 * SHORT_LANES


def _patches_met(hearing: float, patch_size: int, patches: int) -> float:
    """About how many square patches a disc with `hearing` stations meets."""
    by_stations = 1.2 * hearing + 0.05
    by_geometry = 1 + 0.6 * math.sqrt(hearing) + hearing / patch_size
    return min(patches, by_stations, by_geometry)
