"""What `predict` was asked for, once it is checked."""

import dataclasses

from lambdaopt.asymptotic.setting import AnalysisSetting
from lambdaopt.common.progress import ProgressLike
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.placements.base import Placement
from lambdaopt.model.traffic import Traffic


@dataclasses.dataclass(frozen=True, kw_only=True)
class PredictRequest:
    """The arguments of `predict`, as real types."""

    distribution: DegreeDistribution  # with classes, their mixture
    classes: ClassDistributions | None
    setting: AnalysisSetting
    placement: Placement
    slots: int
    carriers: int
    traffic: Traffic
    loads: tuple[float, ...] | None  # None leaves the choice to `predict`
    decoder: str
    steps: int | None
    has_slots: bool  # whether the caller gave the slots, or a network
    progress: ProgressLike

    @property
    def wants_finite_frame(self) -> bool:
        """Whether the caller has a frame of some size in mind."""
        return self.has_slots or (self.single_station and self.traffic.population is not None)

    @property
    def why_no_slot_curve(self) -> str:
        """Why the channel has no asymptotic formula here, or nothing."""
        return self.setting.receiver.without_slot_curve(self.single_station)

    @property
    def single_station(self) -> bool:
        """Whether one station hears everyone."""
        return self.setting.delta is None

    @property
    def checks(self) -> int:
        """The number of (station, slot) pairs, which is the number of users at load 1."""
        return self.setting.stations * self.slots

    @property
    def class_distributions(self) -> tuple[DegreeDistribution, ...]:
        """Each class's distribution, or nothing without classes."""
        return () if self.classes is None else self.classes.distributions

    def users_at(self, load: float) -> int:
        """Return the nearest whole number of users at a load. That may be 0."""
        return round(min(load * self.checks, 1e15))
