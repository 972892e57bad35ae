"""The collision channel, with erasures and multi-packet reception."""

import dataclasses
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.options import Option

MAX_MULTIPACKET = 255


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
