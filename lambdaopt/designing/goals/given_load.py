"""What the goals at a given load share: they look at the loss rate of one number of users."""

import dataclasses
import math
from typing import Any

from lambdaopt.common.checks import Floats
from lambdaopt.designing.goals.base import LEAST_RATIO, Goal, Located, Reading
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.measuring.ranking import Figure
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Point
from lambdaopt.simulation.job import Job


@dataclasses.dataclass(frozen=True)
class GivenLoadGoal(Goal):
    """A goal for frames of `users` users. A simulated plan's value is 1 over its ratio."""

    users: int

    # A loss rate takes far more frames than a load for the same relative precision.
    precision = 0.025
    most_work = 3 * 2**27
    most_work_for_a_baseline = 2**26
    curve_reach = 1.1

    @property
    def given_users(self) -> list[int]:
        return [self.users]

    def span(self, frame: ExactFrame) -> int:
        return self.users

    @property
    def needs_climb(self) -> bool:
        return True

    def read(self, users: Floats, ratios: Floats) -> Reading:
        return Reading(1 / float(ratios[0]), self.users)

    def measured(self, run: Run) -> Figure:
        """Return the ratio; with classes, that of the one known least well."""
        ratios = []
        for each in self.targets.judged(run):
            point = each.curve.point(self.users)
            # A lower end of 0 would pass for one that lies outside the run's span.
            ends = (point.plr, max(point.plr_low, LEAST_RATIO), point.plr_high)
            ratios.append(Figure(*(end / each.target for end in ends)))
        return max(ratios, key=lambda ratio: ratio.high - ratio.low)

    def locate(self, run: Run) -> Located:
        return Located(self.users)

    def lies_beyond(self, whole: Run) -> bool:
        return False

    def narrowed(self, whole: Run) -> Job:
        return dataclasses.replace(whole.job, fewest=self.users, most=self.users, asked=())

    def frames_for_a_miss(self) -> int:
        return math.ceil(400 / self.targets.strictest / self.users)

    def rank(self, run: Run) -> Figure:
        """Return the share of the users that is collected."""
        point = run.estimates.point(self.users)
        return Figure(1 - point.plr, 1 - point.plr_high, 1 - point.plr_low)

    def loss_fields(self, point: Point) -> dict[str, Any]:
        return {
            "plr_at_users": point.plr,
            "plr_at_users_low": point.plr_low,
            "plr_at_users_high": point.plr_high,
        }
