"""The collision channel: a check with one user left decodes it."""

import dataclasses
import math
from typing import Any, ClassVar

from lambdaopt.model.cost import COPY_LANES, LANES, Shape, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.options import Option


@dataclasses.dataclass(frozen=True, kw_only=True)
class Collision:
    name: ClassVar[str] = "collision"
    options: ClassVar[tuple[Option, ...]] = ()
    hears_all: ClassVar[bool] = False
    plain: ClassVar[bool] = True

    def to_dict(self) -> dict[str, Any]:
        return {}

    def __str__(self) -> str:
        return ""

    def own_radius(self, stations: int, boundary: str) -> None:
        return None

    def sizes(self, shape: Shape) -> Sizes:
        stations, _, users, hearing, distribution, decoder, slack = shape
        (blocks, rows, replicas), mean = shape.counts(), distribution.mean_degree
        # The blocks that a disc touches, if blocks were squares, and never more than its stations.
        touched = min(blocks, 1.2 * hearing + 0.05, 1 + 0.6 * math.sqrt(hearing) + hearing / LANES)
        segments = (
            int(users * min(blocks, 1.15 * touched * slack) + 64 * slack) + blocks + COPY_LANES
        )
        links = int(segments * replicas / users * slack) + 2 * COPY_LANES
        reach = reach_of(decoder)
        temporal = reach.across_slots and not reach.across_stations
        nodes = users if reach.across_slots == reach.across_stations else replicas
        nodes = segments if temporal else nodes
        memory = 8 * (rows * (LANES + 1) + replicas + segments + 2 * links) + 12 * nodes
        memory += 100 * users + 70 * stations
        work = int(users * (3 + mean * touched * (2 if temporal else 1))) + rows + 4 * stations + 50
        return Sizes(blocks, rows, replicas, segments, links, nodes, memory, work)
