"""Scoring plans by their exact loss rate, and remembering the best."""

from collections.abc import Callable, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.designing.exact.clock import Clock
from lambdaopt.designing.exact.curves import reported_users
from lambdaopt.designing.goals.base import Goal, Score
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.sharing import share_out, worst_ratio
from lambdaopt.exact.frame import ExactFrame, LossCurve
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace


class Judge:
    """Computes the curves of one search, and keeps the score of every plan that it has seen.

    A method that computes a curve raises `OutOfTimeError` instead, if there would then be no time
    left to report on the best plan.
    """

    def __init__(self, goal: Goal, frame: ExactFrame, clock: Clock) -> None:
        self.goal = goal
        self.frame = frame
        self.clock = clock
        self.scores: dict[Plan, Score] = {}
        self._leader: Plan | None = None
        self._plans_of_mixtures: dict[DegreeDistribution, Plan] = {}
        self._reported_users = reported_users(goal, frame)[-1]
        self._span = goal.span(frame)
        self._work_to_report_leader = 0.0

    def score(self, plan: Plan) -> Score:
        """Return a plan's score, which is computed only once."""
        if plan not in self.scores:
            self.record(plan, self.curve(plan.mixture, plan.distributions))
        return self.scores[plan]

    def losses(self, plan: Plan, users: int) -> Floats:
        """Return each class's loss rate with this many users, and score the plan on the way."""
        curve = self.curve(plan.mixture, plan.distributions)
        self.record(plan, curve)
        return curve.at(users)

    def plan_for(self, mixture: DegreeDistribution) -> Plan:
        """Return the plan that shares a mixture out best among the classes."""
        shares = self.goal.targets.shares
        targets = self.goal.targets.rates
        if len(shares) == 1:
            return Plan.for_everyone(mixture)
        # An optimiser may leave dust on a degree, which is not worth a loss rate of its own.
        mixture = DegreeDistribution({s: weight for s, weight in mixture.items() if weight > 1e-15})
        if mixture in self._plans_of_mixtures:
            return self._plans_of_mixtures[mixture]

        # A class that sends with one degree alone has that degree's loss rate.
        by_degree = self.curve(mixture, [DegreeDistribution({degree: 1}) for degree in mixture])

        def ratio_at(users: int) -> float:
            return float(worst_ratio(mixture.weights, by_degree.at(users), shares, targets))

        users = max(self.goal.score(ratio_at, mixture.mean_degree, self.frame).users, 1)
        rows = share_out(mixture.weights, by_degree.at(users), shares, targets)
        plan = Plan.from_rows(shares, SearchSpace(tuple(mixture)), rows)
        self._keep(plan, lambda users: rows @ by_degree.at(users), by_degree)
        self._plans_of_mixtures[mixture] = plan
        return plan

    def curve(
        self, mixture: DegreeDistribution, classes: Sequence[DegreeDistribution]
    ) -> LossCurve:
        """Return a curve that is ready to be read, and count it as one evaluation."""
        curve = LossCurve(self.frame, mixture, classes)
        # Whichever is better afterwards, this plan or the leader, has yet to be rounded, scored
        # again, and given its whole curve.
        to_report = max(curve.work(self._reported_users), self._work_to_report_leader)
        self.clock.require_time_for(curve.work(self._span) + 2 * to_report)
        if self._leader is not None:
            self.clock.show(f"best so far {self._leader.mixture:.3g}")
        self.clock.evaluated += 1
        curve.prepare(self._span)
        return curve

    def record(self, plan: Plan, curve: LossCurve) -> None:
        """Score a plan from the curve of its own classes."""
        self._keep(plan, curve.at, curve)

    def best(self, where: Callable[[Plan], bool] = lambda plan: True) -> Plan:
        """Return the best plan so far for which `where` holds. Of equal ones, the earliest wins.

        There is always one, since a search begins with a plan that could be deployed.
        """
        ranking = sorted(self.scores, key=lambda plan: self.scores[plan].rank, reverse=True)
        return next(plan for plan in ranking if where(plan))

    def matches(self, plan: Plan, other: Plan) -> bool:
        """Whether a plan is as good as another, or so nearly that being simpler is worth it."""
        return self.goal.matches(self.score(plan), self.score(other))

    def _keep(self, plan: Plan, losses_at: Callable[[int], Floats], curve: LossCurve) -> None:
        def ratio_at(users: int) -> float:
            return float(np.max(losses_at(users) / self.goal.targets.rates))

        score = self.goal.score(ratio_at, plan.mixture.mean_degree, self.frame)
        self.scores[plan] = score
        if self._leader is None or score.rank > self.scores[self._leader].rank:
            self._leader = plan
            self._work_to_report_leader = curve.work(self._reported_users)
