"""Stations and users uniform in the unit square or on the torus, drawn anew for each frame."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from lambdaopt.common import checks, text
from lambdaopt.model.channels import Channel
from lambdaopt.model.cost import MAX_COUNT
from lambdaopt.model.coverage import DEFAULT_STATIONS, radius_of, resolve_delta
from lambdaopt.model.options import Option
from lambdaopt.model.region import delta_for_uncovered, uncovered_share


@dataclasses.dataclass(frozen=True)
class Scattered:
    stations: int
    delta: float
    radius: float
    boundary: str

    real: ClassVar[bool] = False
    has_distances: ClassVar[bool] = True
    options: ClassVar[tuple[Option, ...]] = (
        Option("delta", "D", "Mean number of stations that hear a user."),
        Option("radius", "R", "Range of a station, as a share of the square's side.", str | None),
        Option("stations", "N", "Base stations.", int | None, shown=DEFAULT_STATIONS),
    )

    @classmethod
    def of(cls, stations: Any, delta: Any, radius: Any, boundary: str, channel: Channel) -> Self:
        stations = checks.whole(
            "stations", DEFAULT_STATIONS if stations is None else stations, 1, MAX_COUNT
        )
        if delta is None and radius is None:
            radius = channel.own_radius(stations, boundary)
        # dataclasses.replace hands back both, which is fine while they still agree.
        if not (
            delta
            and radius
            and math.isclose(resolve_delta(None, radius, False, stations) or 0, delta)
        ):
            delta = resolve_delta(delta, radius, False, stations)
        return cls(stations, float(delta), float(radius or radius_of(delta, stations)), boundary)

    @staticmethod
    def words(network: Mapping[str, Any], slots: str) -> str:
        where = f"{text.counted(network['stations'], 'station')} on the {network['boundary']}"
        return f"{where}, {slots}, delta {network['delta']:.4g}, radius {network['radius']:.4g}"

    @staticmethod
    def survey(network: Mapping[str, Any]) -> str:
        return ""

    def identity(self) -> dict[str, Any]:
        return {}

    def region(self) -> tuple[Any, float]:
        return (0, 0), 1

    def uncovered(self, target: float) -> tuple[float, str]:
        share = uncovered_share(self.stations, self.radius, self.boundary)
        if share < target:
            return share, ""
        enough = delta_for_uncovered(self.stations, target / 2, self.boundary)
        return share, f"a delta of about {enough:.3g} would bring that to half the target"
