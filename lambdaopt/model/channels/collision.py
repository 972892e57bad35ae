"""The collision channel, with erasures and multi-packet reception."""

import dataclasses
import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.cost import COPY_LANES, LANES, WORD, Shape, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.options import Option

MAX_MULTIPACKET = 255
_MOST_BY_COLUMNS = 256
_WIDEST_BY_COLUMNS = 0.12


@dataclasses.dataclass(frozen=True, kw_only=True)
class Collision:
    """A check decodes all of its users once at most `multipacket` (K) of them are left.

    Each replica is lost at each station with the chance `erasure` (ε), independently. A lost
    replica neither decodes nor interferes there. The defaults are the paper's channel.

    >>> Collision(erasure=0.2).slot_curve([0.0, 1.0]).round(4).tolist()
    [0.2, 0.6405]
    """

    erasure: float = 0.0
    multipacket: int = 1

    name: ClassVar[str] = "collision"
    options: ClassVar[tuple[Option, ...]] = (
        Option("erasure", "E", "Collision: chance that a station misses a replica.", shown=0),
        Option(
            "multipacket",
            "K",
            "Collision: packets that a slot can decode at once.",
            int | None,
            shown=1,
        ),
    )
    hears_all: ClassVar[bool] = False
    has_rounds: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if (erasure := checks.between("--erasure", self.erasure, 0, 1) + 0.0) == 1:
            raise ValueError("--erasure 1 loses every replica; give a chance from 0 to below 1")
        multipacket = checks.whole("--multipacket", self.multipacket, 1, MAX_MULTIPACKET)
        vars(self).update(erasure=erasure, multipacket=multipacket)

    @property
    def plain(self) -> bool:
        return self.erasure == 0 and self.multipacket == 1

    def slot_curve(self, y: ArrayLike) -> Floats:
        """p(y) = ε + (1 − ε) P(Poisson((1 − ε) y) ≥ K), the chance that a replica is missed."""
        kept = (1 - self.erasure) * np.asarray(y, dtype=float)
        if self.multipacket == 1:
            return self.erasure - (1 - self.erasure) * np.expm1(-kept)
        from scipy.special import gammainc

        return self.erasure + (1 - self.erasure) * gammainc(self.multipacket, kept)

    def without_slot_curve(self, single_station: bool) -> str:
        return ""

    def idle_in_analysis(self) -> str:
        return ""

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def identity(self) -> dict[str, Any]:
        return {} if self.plain else self.to_dict()

    def __str__(self) -> str:
        parts = [f"erasure {self.erasure:g}"] * (self.erasure > 0)
        return ", ".join(parts + [f"{self.multipacket}-packet reception"] * (self.multipacket > 1))

    def own_radius(self, stations: int, boundary: str) -> None:
        return None

    def sizes(self, shape: Shape) -> Sizes:
        """Rows are quicker for long sweeps and large networks, but serve only the plain channel."""
        stations, slots, users, hearing, distribution, decoder, slack, levels, capped = shape
        (blocks, rows, replicas), reach = shape.counts(), reach_of(decoder)
        temporal, touched = (
            reach.across_slots and not reach.across_stations,
            _touched(hearing, LANES, blocks),
        )
        work = int(users * (3 + distribution.mean_degree * touched * (2 if temporal else 1)))
        work = (work + rows + 4 * stations + 50) * (1 + capped * (levels // 8))

        by_rows = (
            self.plain
            and not capped
            and (stations > _MOST_BY_COLUMNS or levels > users * _WIDEST_BY_COLUMNS)
        )
        width = LANES if by_rows else WORD
        patches = -(-stations // width)
        each = min(patches, 1.15 * _touched(hearing, width, patches) * slack + (patches == 1))
        segments = (
            int(users * each + (64 + LANES * min(patches, 4 * each + 4)) * slack) + COPY_LANES
        )
        links = int(segments * replicas / users * slack) + 2 * COPY_LANES
        memory = 8 * (replicas + 2 * segments) + 75 * users + 100 * stations
        if by_rows:
            nodes = users if reach.across_slots == reach.across_stations else replicas
            nodes = segments if temporal else nodes
            memory += 8 * (rows * (LANES + 1) + 2 * links) + 12 * nodes
            return Sizes(users, blocks, rows, replicas, nodes, memory, work, segments, links)
        # A group of eight columns is as deep as its longest, and keeps a margin for other frames.
        columns = -(-patches * slots // COPY_LANES) * COPY_LANES
        even = links * columns / (patches * slots)
        cells = int((even + 4.5 * math.sqrt(even * columns) + 4 * columns) * slack) + COPY_LANES
        memory += 20 * links + (13 + 8 * capped) * (cells + columns)
        nodes = max(users, segments)
        return Sizes(users, blocks, columns, replicas, nodes, memory, work, segments, links, cells)


def _touched(hearing: float, size: int, patches: int) -> float:
    """The square patches of `size` stations that a disc meets, and never more than its stations."""
    return min(patches, 1.2 * hearing + 0.05, 1 + 0.6 * math.sqrt(hearing) + hearing / size)
