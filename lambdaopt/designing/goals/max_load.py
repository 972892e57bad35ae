"""The goal of the largest load that meets the targets."""

import bisect
import dataclasses
import math
from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.designing.goals.base import Goal, Located, RatioAt, Reading, Score
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.targets import lack_of_coverage
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.measuring.ranking import Figure
from lambdaopt.measuring.stopping import load_step
from lambdaopt.model.network import Network
from lambdaopt.results.design_data import Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Point
from lambdaopt.simulation.job import Job


class MaxLoad(Goal):
    """Carry the most users in a frame while every class meets its target.

    A plan's value is the number of users at which its ratio passes 1, between whole numbers.
    """

    name = "max_load"

    def check_network(self, network: Network) -> None:
        targets = self.targets
        reason = lack_of_coverage(network, targets.strictest)
        if reason is not None:
            target = targets.describe(targets.rates.index(targets.strictest))
            raise UnreachableTargetError(f"{target} is out of reach: {reason}")

    def score(self, ratio_at: RatioAt, mean_degree: float, frame: ExactFrame) -> Score:
        users = 0
        ratio = 0.0
        while users != frame.traffic.population:
            next_ratio = ratio_at(users + 1)
            if next_ratio > 1:
                value = users + _share_of_step(ratio, next_ratio)
                return Score(value, users, ratio if users else next_ratio)
            users += 1
            ratio = next_ratio
        # The whole population meets the targets, so what is left to gain is a margin.
        return Score(users + 1 - ratio, users, ratio)

    def matches(self, score: Score, other: Score) -> bool:
        if other.users == 0:
            # The design will be refused, with the loss that came nearest.
            return score.ratio <= other.ratio
        return score.users >= other.users

    def users_to_improve(self, score: Score, frame: ExactFrame) -> int:
        return frame.traffic.capped(score.users + 1)

    def is_settled(self, log_ratio: float, gain: float) -> bool:
        # All that counts is the side of 1 that the ratio ends on, and small steps do not cross it.
        # Below 1, the search goes on with more users anyway.
        return gain < (0.05 * log_ratio if log_ratio > 0 else -0.5 * log_ratio)

    def advice(self, plan: Plan, score: Score, highest: int, frame: ExactFrame) -> str | None:
        if highest >= frame.slots or score.users == frame.traffic.population:
            return None
        if score.users == 1:
            return f"even two users miss the target; raise --max-degree from {highest}, or --slots"
        if highest > 1 and any(each.get(highest, 0) > 0.5 for each in plan.distributions):
            return f"the best leans on degree {highest}; a higher --max-degree may carry more"
        return None

    def read(self, users: Floats, ratios: Floats) -> Reading:
        """Outside these numbers of users, the value only says by how much the ratio misses 1."""
        within = np.flatnonzero(ratios <= 1)
        if len(within) == 0:
            value = float(users[0] / ratios.min())
            return Reading(value, value)
        last = within[-1]
        if last == len(users) - 1:
            return Reading(float(users[last] + 1 - ratios[last]), float(users[last]))
        step = users[last + 1] - users[last]
        value = float(users[last] + step * _share_of_step(ratios[last], ratios[last + 1]))
        return Reading(value, value)

    def is_hopeless(self, best_start: Reading) -> bool:
        """A value below 1 is the target over the loss rate of a user who is alone."""
        return best_start.value < 0.8

    def measured(self, run: Run) -> Figure:
        found = self.locate(run)
        if found is None:
            return Figure(0.0, 0.0, 0.0)
        checks = run.job.network.checks
        low = found.low or 0
        high = found.high or math.inf
        return Figure(found.users / checks, low / checks, high / checks)

    def locate(self, run: Run) -> Located | None:
        """Return the highest level at which all targets hold, unless the span ends there.

        A true loss rate rises with the users, so a dip in a simulated one is noise. The last level
        within the targets is taken, as `simulate` does, and the interval's ends are bisected.
        """
        job = run.job
        if run.estimates.uncovered(job.most) > self.targets.strictest:
            return None
        judged = self.targets.judged(run)
        levels = run.estimates.users
        holds = np.all([each.curve.plr(levels) <= each.target for each in judged], axis=0)
        if not holds.any():
            return None
        users = int(levels[holds][-1])
        ends_at_population = job.most == job.network.population
        if users == job.most and not ends_at_population:
            return None

        def may_miss(level: int) -> bool:
            return any(each.curve.interval(level)[1] > each.target for each in judged)

        def surely_misses(level: int) -> bool:
            return any(each.curve.interval(level)[0] > each.target for each in judged)

        below = levels[levels <= users].tolist()
        sure = bisect.bisect(below, False, key=may_miss)
        low = below[sure - 1] if sure > 0 else None

        above = levels[levels > users].tolist()
        possible = bisect.bisect(above, False, key=surely_misses)
        if possible < len(above):
            return Located(users, low, above[possible] - 1)
        return Located(users, low, job.most if ends_at_population else None)

    def lies_beyond(self, whole: Run) -> bool:
        judged = self.targets.judged(whole)
        return all(each.curve.plr(whole.job.most) <= each.target for each in judged)

    def narrowed(self, whole: Run) -> Job:
        """Return three standard errors around the load, and two users more to each side."""
        job = whole.job
        found = self.locate(whole)
        if found is None:
            return job
        below = 1.5 * (found.users - (found.low or 0)) + 2
        above = 1.5 * ((found.high or job.most) - found.users) + 2
        fewest = max(round(found.users - below), 1)
        most = min(round(found.users + above), job.most)
        return dataclasses.replace(job, fewest=fewest, most=most, asked=())

    def fine_enough(self, job: Job, precision: float) -> float:
        return load_step(job)

    def is_missed(self, run: Run) -> bool:
        return self.locate(run) is None

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        if not baseline.max_users:
            return None
        return (design.max_users or 0) / baseline.max_users - 1

    def load_fields(self, found: Located, checks: int) -> dict[str, Any]:
        return {
            "max_load": found.users / checks,
            "max_load_low": None if found.low is None else found.low / checks,
            "max_load_high": None if found.high is None else found.high / checks,
            "max_users": found.users,
            "max_users_low": found.low,
            "max_users_high": found.high,
        }

    def loss_fields(self, point: Point) -> dict[str, Any]:
        return {"plr_at_max_users": point.plr}


def _share_of_step(ratio: float, next_ratio: float) -> float:
    """Interpolate in the logarithm. Without a ratio to start from, say how near the next came."""
    overshoot = math.log(next_ratio)
    if ratio == 0:
        return min(1 / (1 + overshoot), 1 - 1e-9)
    share = 1 - overshoot / (overshoot - math.log(ratio))
    return min(max(share, 0.0), 1 - 1e-9)
