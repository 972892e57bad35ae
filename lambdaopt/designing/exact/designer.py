"""A design on the exact loss rate: the baselines' curves, the search, and the choice."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.common.progress import reporting
from lambdaopt.designing.exact.clock import Clock
from lambdaopt.designing.exact.curves import WholeCurve, reported_users
from lambdaopt.designing.exact.judge import Judge
from lambdaopt.designing.exact.limits import search_tables, search_with_few_terms
from lambdaopt.designing.exact.search import search
from lambdaopt.designing.exact.shortening import is_deployable, score_finest_rounding, shortest
from lambdaopt.designing.findings import Findings
from lambdaopt.designing.flow import find_design
from lambdaopt.designing.goals.base import Goal, Miss, Score
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import Request
from lambdaopt.designing.rounding import printable
from lambdaopt.exact.frame import MAX_WORK, ExactFrame, LossCurve, frame_in
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.optimizers.space import relaxed
from lambdaopt.results.design import Design

# By default, a frame is too large if this many evaluations for each degree pass the limit on work.
_EVALUATIONS_PER_DEGREE = 8

# The share of the time that is left which each stage may take.
_BASELINES_SHARE = 0.5
_SEARCH_SHARE = 0.85
_SEARCH_SHARE_BEFORE_LIMITS = 0.5
# However short the time cap, baselines are not left out to save less than this many seconds.
_MOMENT = 0.2

logger = logging.getLogger(__name__)


def exact_frame(request: Request, named: bool) -> ExactFrame:
    """Return the request's frame, or raise `DeclinedError` if it has no exact loss or is too large.

    If the caller `named` exact evaluation, it is enough that one curve is within the limit.
    """
    settings = request.settings
    degrees = request.space.degrees
    frame = frame_in(request.network.summary, settings.decoder, settings.max_rounds)
    highest = DegreeDistribution({degrees[-1]: 1})
    if named:
        # The dearest curve of a search for classes has a loss rate for each degree.
        classes = [highest] * len(degrees) if request.goal.targets.has_classes else []
        curve = LossCurve(frame, highest, classes)
    else:
        limit = MAX_WORK / (_EVALUATIONS_PER_DEGREE * len(degrees))
        curve = LossCurve(frame, highest, work_limit=limit)
    # The reported curves pass the peak, whatever the goal.
    curve.check_work(max(request.goal.span(frame), frame.slots))
    return frame


def exact_design(request: Request, frame: ExactFrame) -> Design:
    """Find the best plan for the request's goal, within its time cap."""
    searches = 2 if request.goal.targets.has_classes else 1
    with reporting(request.settings.progress) as report:
        # This may compile, which the time cap does not count.
        frame.plr(DegreeDistribution("x"), 1)
        clock = Clock(request.settings.max_time, searches * request.budget, report)
        return find_design(request, _ExactDesigner(request, frame, clock))


class _ExactDesigner:
    """See `Designer`."""

    def __init__(self, request: Request, frame: ExactFrame, clock: Clock) -> None:
        self._request = request
        self._space = request.space
        self._frame = frame
        self._clock = clock
        # One distribution for everyone is judged at the strictest target.
        self._judge = Judge(request.goal.for_everyone(), frame, clock)
        self._curves: dict[Plan, WholeCurve] = {}
        self._scores: dict[Plan, Score] = {}  # from those very curves

    def prepare(self, baselines: dict[str, Plan]) -> dict[str, Plan]:
        """Compute the baselines' curves as they are printed, so the search knows the time it has.

        One curve is computed whatever the time, so that there is something to recommend.
        """
        space = self._space
        plans = {
            name: Plan.for_everyone(printable(space, space.weights(plan.mixture)))
            for name, plan in baselines.items()
        }
        lowest = Plan.for_everyone(DegreeDistribution({space.degrees[0]: 1}))
        self._compute_curve(next(iter(plans.values()), lowest))
        self._clock.evaluated += 1
        most_users = reported_users(self._request.goal, self._frame)[-1]
        with self._clock.stage(_BASELINES_SHARE, at_least=_MOMENT):
            for plan in plans.values():
                if plan not in self._curves:
                    work = LossCurve(self._frame, plan.mixture).work(most_users)
                    self._clock.require_time_for(work)
                    self._compute_curve(plan)
                    self._clock.evaluated += 1
        left_out = [name for name, plan in plans.items() if plan not in self._curves]
        if left_out and self._clock.stopped_by == "time":
            logger.info("--max-time leaves no time for these baselines: %s", ", ".join(left_out))
        return {name: plan for name, plan in plans.items() if plan in self._curves}

    def best(
        self, goal: Goal, starts: Sequence[Floats], rivals: Sequence[Plan], time_share: float
    ) -> Plan:
        rival = max(rivals, key=lambda plan: self._scores[plan].rank, default=None)
        if rival is not None and goal.targets.has_classes:
            # The rival is where the classes start: each of them sends its distribution.
            self._judge = Judge(goal, self._frame, self._clock)
            shares = goal.targets.shares
            alike = Plan(shares, rival.distributions * len(shares))
            self._judge.record(alike, self._curves[rival].losses)

        chosen = self._winner(self._judge, starts, time_share)
        if rival is not None and goal.matches(self._scores[rival], self._judge.score(chosen)):
            chosen = rival
        try:
            self._clock.show(f"the curves of {chosen.mixture:.3g}")
            self._compute_curve(chosen)
        except KeyboardInterrupt:
            words = " and ".join(printed(each) for each in chosen.distributions)
            raise KeyboardInterrupt(
                f"the best found is {words}, but its curves were cut short"
            ) from None
        return chosen

    def _winner(self, judge: Judge, starts: Sequence[Floats], time_share: float) -> Plan:
        """Return the best plan to deploy that is found in this share of the time that is left."""
        simplest = None
        with self._clock.stage(time_share):
            simplest = self._search_and_round(judge, starts)
        best = judge.best(lambda plan: is_deployable(plan, self._space))
        if simplest is not None and judge.matches(simplest, best):
            return simplest
        return best

    def _search_and_round(self, judge: Judge, starts: Sequence[Floats]) -> Plan | None:
        """Search, and bring the best plan within the limits. Return a short form of it, if any."""
        space = self._space
        has_limits = space != relaxed(space)
        with self._clock.stage(_SEARCH_SHARE_BEFORE_LIMITS if has_limits else _SEARCH_SHARE):
            search(self._request, judge, starts)

        def has_few_terms(plan: Plan) -> bool:
            return space.max_terms is None or len(plan.mixture) <= space.max_terms

        if not has_few_terms(judge.best()):
            with self._clock.stage(_SEARCH_SHARE):
                search_with_few_terms(judge, space, judge.best(), self._request.budget)

        best = judge.best(has_few_terms)
        # However the search ended, what it found must be scored as it would print.
        with self._clock.reserved():
            score_finest_rounding(judge, space, best)
        if space.resolution is None:
            return shortest(judge, space, best)
        search_tables(judge, space, space.resolution, best)
        return None

    def _compute_curve(self, plan: Plan) -> None:
        """Compute a plan's whole curve, and take its score from that very curve."""
        if plan not in self._curves:
            self._curves[plan] = WholeCurve(plan, self._request.goal, self._frame, self._clock)
            self._judge.record(plan, self._curves[plan].losses)
            self._scores[plan] = self._judge.scores[plan]

    def findings(self, chosen: Plan, baselines: Mapping[str, Plan]) -> Findings:
        goal = self._request.goal
        score = self._scores[chosen]
        if not score.allowed or score.users == 0:
            raise self._refusal(chosen, max(score.users, 1))
        advice = goal.advice(chosen, score, self._space.degrees[-1], self._frame)
        if advice is not None:
            logger.info("%s", advice)

        plans = [chosen, *baselines.values()]
        peaks = [self._curves[plan].peak_users for plan in plans]
        users = reported_users(goal, self._frame, at_least=max(*peaks, score.users) + 1)
        if goal.targets.asked or goal.given_users:
            # A line drawn through the points must pass through the design's own value.
            users = sorted({*users, score.users})
        curves = {
            plan: self._curves[plan].report(self._scores[plan], goal.targets.shares, users)
            for plan in plans
        }
        return Findings(
            chosen=curves[chosen],
            baselines={name: curves[plan] for name, plan in baselines.items()},
            evaluation="exact",
            evaluated=self._clock.evaluated,
            stopped_by=self._clock.stopped_by,
        )

    def _refusal(self, plan: Plan, users: int) -> UnreachableTargetError:
        if self._clock.stopped_by != "precision":
            logger.info("the search was cut short, so a longer one may still meet the target")
        goal = self._request.goal
        losses = self._curves[plan].class_losses(users, len(goal.targets.rates))
        worst = int(np.argmax(losses / goal.targets.rates))
        miss = Miss(worst, plan.sent_by(worst), float(losses[worst]))
        return UnreachableTargetError(goal.refusal(miss, self._request.network))
