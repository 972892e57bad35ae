"""The goal of the least energy that meets the targets at a given load."""

import math

from lambdaopt.common import text
from lambdaopt.designing.goals.base import Miss, RatioAt, Reading, Score
from lambdaopt.designing.goals.given_load import GivenLoadGoal
from lambdaopt.designing.targets import lack_of_coverage
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.measuring.ranking import Figure
from lambdaopt.model.distribution import MAX_DEGREE
from lambdaopt.model.network import Network
from lambdaopt.results.design_data import Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.job import Job

# An exact score's penalty for a miss, in replicas. Lowering a loss rate by a factor of e mostly
# takes well under one.
_PENALTY = 2.0
_TOLERANCE = 2e-3


class LeastEnergy(GivenLoadGoal):
    """Send the fewest replicas on average, while every class of `users` users meets its target.

    A target below the uncovered share is still searched for, so that the error can name the least
    loss at this load.
    """

    name = "least_energy"
    saves_energy = True

    def score(self, ratio_at: RatioAt, mean_degree: float, frame: ExactFrame) -> Score:
        ratio = ratio_at(self.users)
        penalty = _PENALTY * math.log(max(ratio, 1.0))
        return Score(-mean_degree - penalty, self.users, ratio, allowed=ratio <= 1)

    def matches(self, score: Score, other: Score) -> bool:
        if not other.allowed:
            return score.ratio <= other.ratio * (1 + _TOLERANCE)
        return score.allowed and score.value >= other.value - _TOLERANCE

    def is_settled(self, log_ratio: float, gain: float) -> bool:
        # Once the targets are met, the search can turn to the energy.
        return log_ratio <= 0

    def merit(self, value: float, mean_degree: float) -> float:
        """Rank the plans that meet the targets by their energy, and the rest below, by loss."""
        return 1 / mean_degree if value >= 1 else value / MAX_DEGREE

    def describe(self, reading: Reading, network: Network) -> str:
        return f"{1 / reading.value:.0%} of the loss allowed"

    def fine_enough(self, job: Job, precision: float) -> float:
        """Of a loss far below the target, it is enough to know that."""
        return precision

    def rank(self, run: Run) -> Figure:
        judged = self.targets.judged(run)
        ratio = max(float(each.curve.plr(self.users)) / each.target for each in judged)
        merit = self.merit(1 / max(ratio, 1.0), run.job.distribution.mean_degree)
        return Figure(merit, merit, merit)

    def beats(self, winner: Run, rival: Run) -> bool:
        """The winner counts as meeting its targets, unless its fresh frames refute that.

        If they had to confirm it, only lucky frames would be reported, and its loss would lean low.
        """
        if self.is_missed(winner):
            return self.rank(winner).value > self.rank(rival).value
        return self.merit(1.0, winner.job.distribution.mean_degree) > self.rank(rival).value

    def is_missed(self, run: Run) -> bool:
        judged = self.targets.judged(run)
        return any(each.curve.interval(self.users)[0] > each.target for each in judged)

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share of the baseline's energy that the design saves; None if it misses."""
        if baseline.plr_at_users is None or baseline.plr_at_users > self.targets.strictest:
            return None
        return 1 - design.mean_degree / baseline.mean_degree

    def refusal(self, miss: Miss, network: Network) -> str:
        loss = f"{miss.plr:.4g}"
        if miss.interval is not None:
            loss += f" (simulated, {text.interval(*miss.interval, '.3g')})"
        load = text.counted(self.users, "user")
        target = self.targets.describe(miss.class_index)
        uncovered = lack_of_coverage(network, self.targets.rates[miss.class_index])
        if not self.targets.has_classes:
            fix = uncovered or "loosen the target, or lower the load"
            return (
                f"{target} is out of reach with {load}: the least loss found at that load is "
                f"{loss}, with {miss.distribution:.4g}; {fix}"
            )
        # The classes compete, so the worst off might meet its target at the others' cost.
        fix = uncovered or "loosen any of the targets, or lower the load"
        return (
            f"the targets together are out of reach with {load}: the design that came nearest "
            f"misses {target} most, with a loss of {loss} from {miss.distribution:.4g}; {fix}"
        )
