"""Fading with capture."""

import dataclasses
import math
from typing import Any, ClassVar

from lambdaopt.common import checks
from lambdaopt.model.cost import LANES, Shape, Sizes
from lambdaopt.model.options import Option
from lambdaopt.model.region import radius_at_attenuation


@dataclasses.dataclass(frozen=True, kw_only=True)
class Fading:
    """Path loss, power control to the closest station, Rayleigh fading and log-normal shadowing.

    A check decodes its strongest user when that user's power is at least `sinr` (θ) times the
    `noise` plus all other power. `path_loss` is the exponent α, and a cancelled user leaves the
    share `residual` of its power behind. Units are linear, and the defaults are the paper's.
    """

    noise: float = 0.09
    path_loss: float = 2.0
    sinr: float = 1.0
    residual: float = 0.0

    name: ClassVar[str] = "fading"
    options: ClassVar[tuple[Option, ...]] = (
        Option("noise", "X", "Fading: noise power.", shown=noise),
        Option("path_loss", "X", "Fading: path loss exponent.", shown=path_loss),
        Option("sinr", "X", "Fading: SINR needed to decode, linear.", shown=sinr),
        Option("residual", "X", "Fading: share of power that cancelling leaves.", shown=residual),
    )
    hears_all: ClassVar[bool] = True
    plain: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, low, high in (
            ("noise", 0, 1e12),
            ("path_loss", 0, 10),
            ("sinr", 1e-12, 1e12),
            ("residual", 0, 1),
        ):
            value = checks.between(name.replace("_", " "), getattr(self, name), low, high)
            object.__setattr__(self, name, value)

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def __str__(self) -> str:
        pairs = (f"{name.replace('_', ' ')} {value:g}" for name, value in self.to_dict().items())
        return f"fading ({', '.join(pairs)})"

    def own_radius(self, stations: int, boundary: str) -> float:
        """The largest d at which E[g (d_min / d)^α | d] / noise ≥ θ."""
        needed = self.sinr * self.noise / math.exp(0.5)
        if needed > 1:
            raise ValueError(
                f"with noise {self.noise:g} and SINR {self.sinr:g} not even the closest station "
                "decodes a user on average; lower one of them, or give --radius"
            )
        return radius_at_attenuation(needed, self.path_loss, stations, boundary)

    def sizes(self, shape: Shape) -> Sizes:
        blocks, rows, replicas = shape.counts()
        memory = 25 * (replicas * blocks + rows) * LANES + 100 * shape.users
        work = int(shape.users * shape.distribution.mean_degree * blocks + rows) * 2 * LANES + 100
        return Sizes(blocks, rows, replicas, 0, 0, replicas, memory, work)
