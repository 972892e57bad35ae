"""One station that hears everyone: the setting of IRSA."""

import dataclasses
from typing import ClassVar, Self

import numpy as np

from lambdaopt.model.coverage import resolve_delta
from lambdaopt.model.placements.base import Placement, PlacementSummary, Uncovered
from lambdaopt.model.placements.cells import CellFinder, cells_of_shares


@dataclasses.dataclass(frozen=True)
class SingleStation(Placement, PlacementSummary):
    """A single station. The `boundary` changes no frame, but is part of a job's identity."""

    boundary: str = "square"
    stations: int = dataclasses.field(default=1, init=False)
    delta: None = dataclasses.field(default=None, init=False)
    radius: None = dataclasses.field(default=None, init=False)

    single_station: ClassVar[bool] = True

    @classmethod
    def checked(
        cls, stations: int | None, delta: float | None, radius: float | None, boundary: str
    ) -> Self:
        """Make one from a network's arguments, which must not ask for anything else."""
        if stations not in (None, 1):
            raise ValueError(f"--single-station has one station, not {stations}; drop one")
        resolve_delta(delta, radius, single_station=True)
        return cls(boundary)

    @property
    def summary(self) -> Self:
        return self

    def describe(self, slots: str) -> str:
        return f"a single station, {slots}"

    def uncovered(self, target: float) -> Uncovered:
        return Uncovered(0.0, "")

    def cell_finder(self, most_users: int) -> CellFinder:
        return CellFinder(lambda _: cells_of_shares(np.ones(1), uncovered=0.0))
