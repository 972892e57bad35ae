"""Who hears whom. Words come from a network's dictionary, which is all that a store keeps."""

from collections.abc import Mapping
from typing import Any, ClassVar, Protocol

from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.scattered import Scattered
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.model.placements.sites import Layout


class Placement(Protocol):
    real: ClassVar[bool]  # a real network, whose results come in users per frame
    has_distances: ClassVar[bool]

    @staticmethod
    def words(network: Mapping[str, Any], slots: str) -> str:
        """A phrase for the stations, the slots and the coverage."""

    @staticmethod
    def survey(network: Mapping[str, Any]) -> str:
        """A sentence on what was found out about a real network, or nothing."""

    def identity(self) -> dict[str, Any]:
        """The keys that it adds to a network's dictionary."""

    def region(self) -> tuple[Any, float]:
        """The corner and the side of the square that holds it, in the unit of the radius."""

    def uncovered(self, target: float) -> tuple[float, str]:
        """The share of users whom no station hears, and how to bring it below the target."""


def placement_in(network: Mapping[str, Any]) -> type[Placement]:
    kinds: dict[str, type[Placement]] = {
        "single_station": SingleStation,
        "sites": Layout,
        "receptions": Receptions,
    }
    return next((kind for key, kind in kinds.items() if network.get(key)), Scattered)
