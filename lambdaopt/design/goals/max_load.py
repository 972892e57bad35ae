"""The goal of the largest load that meets the targets."""

import bisect
import dataclasses
import math
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.design import refusals
from lambdaopt.design.goals.base import Effort, Goal, Score
from lambdaopt.design.plans import Plan, critical_loss, judged_curves
from lambdaopt.design.targets import Targets
from lambdaopt.measuring.ranking import Figure
from lambdaopt.model.network import Network
from lambdaopt.results.design import Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates

_STANDARD_ERRORS = 1.5
# A score below one user is the target over the loss rate of a user who is alone.
_HOPELESS_SCORE = 0.8


class MostUsers(NamedTuple):
    """The most users that meet the targets, and the 95% interval. An open end of it is None."""

    users: int
    low: int | None
    high: int | None


@dataclasses.dataclass(frozen=True)
class MaxLoad(Goal):
    """Carry the most users in a frame while every class meets its target."""

    name = "max_load"
    effort = Effort(precision=0.005, work=36 * 2**20, per_call=0.025, survey=10)
    users = None
    targets: Targets

    def check_network(self, network: Network) -> None:
        refusals.check_coverage(network, self.targets)

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        if not baseline.max_users:
            return None
        return (design.max_users or 0) / baseline.max_users - 1

    def score(self, plan: Plan, estimates: Estimates) -> Score:
        """Return the users at the target. Below the span, it only says how near the plan came."""
        users = estimates.users.astype(float)
        loss, error = critical_loss(plan, estimates, self.targets)
        target = self.targets.strictest
        value = _crossing(users, loss, target)
        high = _crossing(users, loss - error, target)
        low = max(_crossing(users, loss + error, target), min(value, users[0]))
        return Score(value, (high - low) / 2, value)

    def window(self, score: Score) -> tuple[float, float]:
        margin = _STANDARD_ERRORS * score.noise
        return 0.99 * (score.value - margin), 1.02 * (score.value + margin)

    def is_hopeless(self, best_start: Score) -> bool:
        return best_start.value < _HOPELESS_SCORE

    def describe(self, score: Score, network: Network) -> str:
        return f"{score.value / network.checks:.4g}"

    def figure(self, run: Run) -> Figure:
        found = most_users(run, self.targets)
        if found is None:
            return Figure(0.0, 0.0, 0.0)
        checks = run.job.network.checks
        low = found.low or 0
        high = found.high or math.inf
        return Figure(found.users / checks, low / checks, high / checks)

    def refusal(self, runs: list[Run]) -> UnreachableTargetError:
        nearest = refusals.nearest_miss(runs, self.targets, users=1)
        return refusals.one_user_misses(
            self.targets, nearest.distribution, nearest.point.plr, nearest.class_index
        )


def most_users(run: Run, targets: Targets) -> MostUsers | None:
    """Return the highest level at which all targets hold; None if the span does not show it."""
    job = run.job
    estimates = run.estimates
    if estimates.uncovered(job.most) > targets.strictest:
        return None
    judged = judged_curves(job, estimates, targets)
    levels = estimates.users
    holds = np.all([curve.plr(levels) <= target for curve, target in judged], axis=0)
    if not holds.any():
        return None
    users = int(levels[holds][-1])
    ends_at_population = job.most == job.network.population
    if users == job.most and not ends_at_population:
        return None

    def may_miss(level: int) -> bool:
        return any(curve.interval(level)[1] > target for curve, target in judged)

    def surely_misses(level: int) -> bool:
        return any(curve.interval(level)[0] > target for curve, target in judged)

    below = levels[levels <= users].tolist()
    sure = bisect.bisect(below, False, key=may_miss)
    low = below[sure - 1] if sure > 0 else None

    above = levels[levels > users].tolist()
    possible = bisect.bisect(above, False, key=surely_misses)
    if possible < len(above):
        return MostUsers(users, low, above[possible] - 1)
    return MostUsers(users, low, job.most if ends_at_population else None)


def _crossing(users: Floats, plr: Floats, target: float) -> float:
    """Return the last user count within the target, interpolated in the logarithm of the rate."""
    within = np.flatnonzero(plr <= target)
    if len(within) == 0:
        return float(users[0] * target / plr.min())
    last = int(within[-1])
    ends = slice(last, last + 2)
    if plr[last] <= 0:
        return float(np.interp(target, plr[ends], users[ends]))
    return float(np.interp(np.log(target), np.log(plr[ends]), users[ends]))
