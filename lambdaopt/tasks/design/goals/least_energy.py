"""The goal of the least energy that meets the targets at a given load."""

import dataclasses

from lambdaopt.results.design import Measured
from lambdaopt.tasks.design.goals.base import Goal
from lambdaopt.tasks.design.targets import Targets


@dataclasses.dataclass(frozen=True)
class LeastEnergy(Goal):
    """Send the fewest replicas on average, while every class of `users` users meets its target."""

    name = "least_energy"
    users: int
    targets: Targets

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share of the baseline's energy that the design saves, if it meets the target."""
        if baseline.plr_at_users is None or baseline.plr_at_users > self.targets.strictest:
            return None
        return 1 - design.mean_degree / baseline.mean_degree
