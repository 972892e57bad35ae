"""The goal of the largest load that meets the targets."""

import dataclasses

from lambdaopt.results.design import Measured
from lambdaopt.tasks.design.goals.base import Goal
from lambdaopt.tasks.design.targets import Targets


@dataclasses.dataclass(frozen=True)
class MaxLoad(Goal):
    """Carry the most users in a frame while every class meets its target."""

    name = "max_load"
    users = None
    targets: Targets

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        if not baseline.max_users:
            return None
        return (design.max_users or 0) / baseline.max_users - 1
