"""One station that hears everyone: the setting of IRSA."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar

from lambdaopt.model.coverage import resolve_delta
from lambdaopt.model.options import Option


@dataclasses.dataclass(frozen=True)
class SingleStation:
    stations: Any
    delta: Any
    radius: Any

    real: ClassVar[bool] = False
    has_distances: ClassVar[bool] = True
    options: ClassVar[tuple[Option, ...]] = (
        Option("single_station", "", "One station that hears everyone.", bool, False),
    )

    def __post_init__(self) -> None:
        if self.stations not in (None, 1):
            raise ValueError(f"--single-station has one station, not {self.stations}; drop one")
        resolve_delta(self.delta, self.radius, single_station=True)
        object.__setattr__(self, "stations", 1)

    @staticmethod
    def words(network: Mapping[str, Any], slots: str) -> str:
        return f"a single station, {slots}"

    @staticmethod
    def survey(network: Mapping[str, Any]) -> str:
        return ""

    def identity(self) -> dict[str, Any]:
        return {}

    def region(self) -> tuple[Any, float]:
        return (0, 0), 1

    def uncovered(self, target: float) -> tuple[float, str]:
        return 0.0, ""
