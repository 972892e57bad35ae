"""The goal of the least loss at a given load."""

import dataclasses

from lambdaopt.design.goals.base import Score
from lambdaopt.design.goals.given_load import GivenLoadGoal
from lambdaopt.design.plans import Plan
from lambdaopt.measuring.ranking import Figure
from lambdaopt.model.network import Network
from lambdaopt.results.design import Measured
from lambdaopt.results.design_goals import is_too_rare
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates

# A search sees a loss rate only to a few per cent, and further degrees let it follow that noise. So
# each must save this share of the loss.
_PRICE_OF_A_DEGREE = 0.01


@dataclasses.dataclass(frozen=True)
class LeastPlr(GivenLoadGoal):
    """Lose the fewest of `users` users."""

    name = "least_plr"
    users: int
    targets = None

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share of the baseline's loss that the design saves, if both were measured."""
        if design.plr_at_users is None or not baseline.plr_at_users:
            return None
        if is_too_rare(design) or is_too_rare(baseline):
            return None
        return 1 - design.plr_at_users / baseline.plr_at_users

    def score(self, plan: Plan, estimates: Estimates) -> Score:
        """Return 1 over the loss rate."""
        plr = float(estimates.plr(self.users))
        return self._ratio(1.0, plr, float(estimates.stderr(self.users)), estimates)

    def merit(self, plan: Plan, value: float) -> float:
        return value * (1 - _PRICE_OF_A_DEGREE) ** len(plan.distribution)

    def describe(self, score: Score, network: Network) -> str:
        return f"PLR {1 / score.value:.3g}"

    def figure(self, run: Run) -> Figure:
        """Return the share of the users that is collected."""
        point = run.estimates.point(self.users)
        return Figure(1 - point.plr, 1 - point.plr_high, 1 - point.plr_low)
