"""The goal of the least loss at a given load."""

import dataclasses

from lambdaopt.results.design import Measured
from lambdaopt.tasks.design.goals.base import Goal


@dataclasses.dataclass(frozen=True)
class LeastPlr(Goal):
    """Lose the fewest of `users` users."""

    name = "least_plr"
    users: int
    targets = None

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share of the baseline's loss that the design saves."""
        if design.plr_at_users is None or not baseline.plr_at_users:
            return None
        return 1 - design.plr_at_users / baseline.plr_at_users
