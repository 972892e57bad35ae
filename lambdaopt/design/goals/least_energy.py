"""The goal of the least energy that meets the targets at a given load."""

import dataclasses

from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.design import refusals
from lambdaopt.design.goals.base import Score
from lambdaopt.design.goals.given_load import GivenLoadGoal
from lambdaopt.design.plans import Plan, critical_loss, judged_curves
from lambdaopt.design.targets import Targets
from lambdaopt.measuring.ranking import Figure
from lambdaopt.model.distribution import MAX_DEGREE
from lambdaopt.model.network import Network
from lambdaopt.results.design import Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates

# The search stays this far within the targets, so that fresh frames mostly confirm its winner.
_MARGIN = 1.015


@dataclasses.dataclass(frozen=True)
class LeastEnergy(GivenLoadGoal):
    """Send the fewest replicas on average, while every class of `users` users meets its target.

    A target below the uncovered share is still searched for, so that the error can name the least
    loss at this load.
    """

    name = "least_energy"
    users: int
    targets: Targets

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share of the baseline's energy that the design saves; None if it misses."""
        if baseline.plr_at_users is None or baseline.plr_at_users > self.targets.strictest:
            return None
        return 1 - design.mean_degree / baseline.mean_degree

    def score(self, plan: Plan, estimates: Estimates) -> Score:
        """Return the target over the loss rate, for the class that is worst off."""
        [loss], [error] = critical_loss(plan, estimates, self.targets)
        return self._ratio(self.targets.strictest, float(loss), float(error), estimates)

    def merit(self, plan: Plan, value: float) -> float:
        """Rank the plans that meet the targets by their energy, and the rest below, by loss."""
        if value >= _MARGIN:
            return 1 / plan.distribution.mean_degree
        return value / _MARGIN / MAX_DEGREE

    def describe(self, score: Score, network: Network) -> str:
        return f"{1 / score.value:.0%} of the loss allowed"

    def figure(self, run: Run) -> Figure:
        """Return 1 over the mean degree, or for a miss the loss over its target as a negative."""
        judged = judged_curves(run.job, run.estimates, self.targets)
        losses = [(float(curve.plr(self.users)), target) for curve, target in judged]
        if all(plr <= target for plr, target in losses):
            value = 1 / run.job.distribution.mean_degree
        else:
            value = -max(plr / target for plr, target in losses)
        return Figure(value, value, value)

    def refusal(self, runs: list[Run]) -> UnreachableTargetError:
        nearest = refusals.nearest_miss(runs, self.targets, self.users)
        return refusals.missed_at_load(
            self.targets,
            self.users,
            nearest.distribution,
            nearest.point.plr,
            nearest.class_index,
            interval=(nearest.point.plr_low, nearest.point.plr_high),
            network=runs[0].job.network,
        )
