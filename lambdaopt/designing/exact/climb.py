"""A local search over every class's weights, with the classes' targets as constraints.

With several targets, or with a target and the energy, the best plan lies where two things bind at
once. A single score has a sharp ridge there, which no optimiser follows well. So this search gives
SLSQP each class's loss rate on its own. At a fixed number of users it solves one of two problems:

- the least ratio: minimise t, such that log(PLR_c / P_c) ≤ t for every class c;
- the least energy: minimise the mean degree, such that log(PLR_c / P_c) ≤ 0.
"""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.designing.exact.judge import Judge
from lambdaopt.designing.goals.base import LEAST_RATIO
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.rounding import within_cap
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace

# SLSQP stops when a step gains less than this, in log PLR or in replicas.
_TOLERANCE = 1e-4
_MOST_STEPS = 40
# A stage that gains this much in the score has outgrown its units, and is followed by another.
_WORTH_ANOTHER_STAGE = 0.3
# The least energy aims this far under the targets, in log PLR, to leave room for rounding.
_MARGIN = 3e-4
# The step of a finite difference, as a share of the weight at which a degree begins to matter.
_STEP = 1e-5
_DUST = 1e-12
# A climb whose mixture comes this near to where an earlier one ended is taken to end there too.
_SAME_SUMMIT = 0.25


class _ClimbOverError(Exception):
    """The budget is spent, or the climb has nothing new to find."""


class _SettledError(Exception):
    """Further steps at this number of users would change nothing that counts."""


def climb(judge: Judge, space: SearchSpace, starts: Iterable[Plan], budget: int) -> None:
    """Improve each start in turn, with at most `budget` evaluations. The judge keeps the results.

    Any weights on the space's degrees are tried, within its cap on the mean degree.
    """
    if len(space.degrees) == 1:
        return
    last_evaluation = judge.clock.evaluated + budget
    summits: list[Floats] = []
    for start in starts:
        with contextlib.suppress(_ClimbOverError):
            summit = _climb_from(judge, space, start, last_evaluation, summits)
            summits.append(space.weights(summit.mixture))


def _climb_from(
    judge: Judge, space: SearchSpace, plan: Plan, last_evaluation: int, summits: list[Floats]
) -> Plan:
    """Go in stages, as the number of users that matters and the weights' scales change."""
    goal = judge.goal
    while True:
        before = judge.score(plan)
        # A later start is of use only if it beats the best so far, so it aims there at once.
        leader = judge.score(judge.best(lambda each: set(each.mixture) <= set(space.degrees)))
        users = goal.users_to_improve(leader, judge.frame)
        problem = _Problem(judge, space, plan, users, last_evaluation, summits)
        if goal.saves_energy and leader.allowed:
            found = problem.least_energy()
        else:
            found = problem.least_ratio()

        after = judge.score(found)
        if after.rank <= before.rank:
            return plan
        plan = found
        became_allowed = after.allowed and not leader.allowed
        has_moved_on = goal.users_to_improve(after, judge.frame) > users
        gained_much = after.value - leader.value > _WORTH_ANOTHER_STAGE
        if not (became_allowed or has_moved_on or gained_much):
            return plan


@dataclasses.dataclass
class _Point:
    """A plan, with each class's log(PLR / target), and their slopes once those were needed."""

    plan: Plan
    losses: Floats
    log_ratios: Floats
    slopes: Floats | None = None


class _Problem:
    """One run of SLSQP from a plan, at a fixed number of users.

    Its variables are the weights, class after class, each in a unit of its own; and last, t.
    """

    def __init__(
        self,
        judge: Judge,
        space: SearchSpace,
        start: Plan,
        users: int,
        last_evaluation: int,
        summits: list[Floats],
    ) -> None:
        self._judge = judge
        self._space = space
        self._users = users
        self._last_evaluation = last_evaluation
        self._summits = summits
        self._shares = np.array(start.shares)
        self._degrees = np.array(space.degrees)
        self._points: dict[Plan, _Point] = {}

        self._start = self._point(start)
        self._units = self._units_at(self._start)
        # The mean degree is the product of this with the variables.
        self._energy = np.append(np.outer(self._shares, self._degrees) * self._units, 0.0)

    def least_ratio(self) -> Plan:
        """Return the plan whose highest ratio of loss to target is the least found."""
        only_t = np.zeros(len(self._energy))
        only_t[-1] = 1.0
        least = self._start.log_ratios.max()

        def stop_if_settled(variables: Floats) -> None:
            nonlocal least
            log_ratio = self._point(self._plan(variables)).log_ratios.max()
            if log_ratio < least and self._judge.goal.is_settled(log_ratio, least - log_ratio):
                raise _SettledError
            least = min(least, log_ratio)

        with contextlib.suppress(_SettledError):
            self._minimise(only_t, least, (None, None), after_step=stop_if_settled)
        return min(self._points.values(), key=lambda point: point.log_ratios.max()).plan

    def least_energy(self) -> Plan:
        """Return the plan with the least mean degree found that meets every target."""
        self._minimise(self._energy, t=-_MARGIN, t_bounds=(-_MARGIN, -_MARGIN))
        return max(self._points, key=lambda plan: self._judge.score(plan).rank)

    def _minimise(
        self,
        costs: Floats,
        t: float,
        t_bounds: tuple[float | None, float | None],
        after_step: Callable[[Floats], None] | None = None,
    ) -> None:
        """Minimise the product of `costs` with the variables, from the start and this `t`."""
        from scipy.optimize import LinearConstraint, minimize

        classes = len(self._shares)
        row_sums = np.kron(np.eye(classes), np.ones(len(self._degrees))) * self._units.ravel()
        constraints: list[Any] = [
            LinearConstraint(np.column_stack([row_sums, np.zeros(classes)]), 1, 1),
            {"type": "ineq", "fun": self._slack, "jac": self._slack_slopes},
        ]
        if self._space.max_mean_degree is not None:
            constraints.append(LinearConstraint(self._energy, ub=self._space.max_mean_degree))
        minimize(
            lambda variables: costs @ variables,
            np.append(self._start.plan.rows(self._space) / self._units, t),
            jac=lambda variables: costs,
            method="SLSQP",
            bounds=[(0, None)] * self._units.size + [t_bounds],
            constraints=constraints,
            callback=after_step,
            options={"ftol": _TOLERANCE, "maxiter": _MOST_STEPS},
        )

    def _slack(self, variables: Floats) -> Floats:
        """t − log(PLR_c / P_c) for each class, which must not be negative."""
        return variables[-1] - self._point(self._plan(variables)).log_ratios

    def _slack_slopes(self, variables: Floats) -> Floats:
        slopes = self._slopes(self._point(self._plan(variables))) * self._units
        classes = len(self._shares)
        return np.column_stack([-slopes.reshape(classes, -1), np.ones(classes)])

    def _plan(self, variables: Floats) -> Plan:
        rows = variables[:-1].reshape(self._units.shape) * self._units
        rows = np.where(rows > _DUST, rows, 0.0)
        if not rows.any(axis=1).all():
            raise _ClimbOverError  # SLSQP has lost its way.
        if np.allclose(rows, self._start.plan.rows(self._space), rtol=1e-13, atol=0):
            return self._start.plan
        shares = self._start.plan.shares
        return Plan.from_rows(shares, self._space, within_cap(rows, shares, self._space))

    def _point(self, plan: Plan) -> _Point:
        if plan not in self._points:
            self._check_budget()
            losses = np.maximum(self._judge.losses(plan, self._users), LEAST_RATIO)
            log_ratios = np.log(losses / self._judge.goal.targets.rates)
            self._points[plan] = _Point(plan, losses, log_ratios)
        return self._points[plan]

    def _slopes(self, point: _Point) -> Floats:
        """The slope of each class's log PLR (first axis) by each class's weight of each degree."""
        if point.slopes is not None:
            return point.slopes
        weights = self._space.weights(point.plan.mixture)
        if any(np.abs(weights - summit).sum() < _SAME_SUMMIT for summit in self._summits):
            raise _ClimbOverError

        steps = _STEP * np.minimum(self._harmless_weights(point.losses.min()), 1.0)
        by_degree = [
            self._slopes_by_degree(point, index, step)
            for index, step in enumerate(np.maximum(steps, _DUST))
        ]
        point.slopes = np.stack(by_degree, axis=-1)
        return point.slopes

    def _slopes_by_degree(self, point: _Point, index: int, step: float) -> Floats:
        """The slope of each class's log PLR (rows) by each class's weight of one degree s.

        A class that moves weight to s changes the mixture, which every class feels in proportion
        to the mover's share. It also loses L_s itself on that weight, in place of its own rate.
        One curve gives both.
        """
        self._check_budget()
        moved = (1 - step) * self._space.weights(point.plan.mixture)
        moved[index] += step
        mixture = self._space.distribution(moved)
        if len(self._shares) == 1:
            # The class is the mixture, so one difference holds both effects.
            losses = self._judge.curve(mixture, [mixture]).at(self._users)
            slopes = np.diag((losses - point.losses) / step)
        else:
            pure = DegreeDistribution({self._space.degrees[index]: 1})
            losses = self._judge.curve(mixture, [*point.plan.distributions, pure]).at(self._users)
            through_mixture = np.outer((losses[:-1] - point.losses) / step, self._shares)
            slopes = through_mixture + np.diag(losses[-1] - point.losses)
        return slopes / point.losses[:, None]

    def _harmless_weights(self, plr: float) -> Floats:
        """The weight Λ_s of each degree at which its own floor, n Λ_s² / C(τ, s), reaches `plr`."""
        slots = self._judge.frame.slots
        patterns = np.array([float(math.comb(slots, degree)) for degree in self._space.degrees])
        return np.sqrt(plr * patterns / self._users)

    def _units_at(self, point: _Point) -> Floats:
        """For each class and degree, about the weight that changes a binding loss rate by itself.

        At a strict target, a thousandth on a low degree can ruin a plan, while the high degrees
        must move by tenths. SLSQP takes steps of one size, so each weight gets its own unit.
        """
        binding = max(point.log_ratios.max(), 0.0 if self._judge.goal.saves_energy else -np.inf)
        room = np.exp(binding - point.log_ratios)
        steepest = np.max(np.abs(self._slopes(point)) / room[:, None, None], axis=0)
        harmless = [
            self._harmless_weights(loss / share)
            for loss, share in zip(point.losses * room, self._shares, strict=True)
        ]
        return np.maximum(np.minimum(1 / np.maximum(steepest, 1.0), harmless), 1e3 * _DUST)

    def _check_budget(self) -> None:
        if self._judge.clock.evaluated >= self._last_evaluation:
            raise _ClimbOverError
