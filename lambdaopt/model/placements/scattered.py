"""Stations and users uniform in the unit square or on the torus, drawn anew for each frame."""

import dataclasses
import math
from typing import Self

from lambdaopt.common import checks, text
from lambdaopt.model.channels import Channel
from lambdaopt.model.coverage import (
    DEFAULT_STATIONS,
    MAX_STATIONS,
    delta_of,
    radius_of,
    resolve_delta,
)
from lambdaopt.model.placements.base import Placement, PlacementSummary, Uncovered
from lambdaopt.model.placements.cells import CellFinder
from lambdaopt.model.placements.random_cells import random_cell_finder
from lambdaopt.model.region import delta_for_uncovered, uncovered_share


@dataclasses.dataclass(frozen=True)
class Scattered(Placement, PlacementSummary):
    """The paper's network. A station hears the users within `radius`, and `delta` is m π r²."""

    stations: int
    delta: float
    radius: float
    boundary: str

    @classmethod
    def checked(
        cls,
        stations: int | None,
        delta: float | None,
        radius: float | None,
        boundary: str,
        channel: Channel,
    ) -> Self:
        """Make one from `delta` or `radius`, or with neither from the channel's own radius."""
        if stations is None:
            stations = DEFAULT_STATIONS
        stations = checks.whole("stations", stations, 1, MAX_STATIONS)
        if delta is None and radius is None:
            radius = channel.own_radius(stations, boundary)

        # dataclasses.replace hands back both, which is fine while they still agree.
        if delta and radius and math.isclose(delta_of(radius, stations), delta):
            return cls(stations, float(delta), float(radius), boundary)

        delta = resolve_delta(delta, radius, stations=stations)
        assert delta is not None
        if radius is None:
            radius = radius_of(delta, stations)
        return cls(stations, delta, float(radius), boundary)

    @property
    def summary(self) -> Self:
        return self

    def describe(self, slots: str) -> str:
        where = f"{text.counted(self.stations, 'station')} on the {self.boundary}"
        return f"{where}, {slots}, delta {self.delta:.4g}, radius {self.radius:.4g}"

    def uncovered(self, target: float) -> Uncovered:
        share = uncovered_share(self.stations, self.radius, self.boundary)
        if share < target:
            return Uncovered(share, "")
        enough = delta_for_uncovered(self.stations, target / 2, self.boundary)
        fix = f"a delta of about {enough:.3g} would bring that to half the target"
        return Uncovered(share, fix)

    def cell_finder(self, most_users: int) -> CellFinder:
        return random_cell_finder(self.stations, self.radius, self.boundary, most_users)
