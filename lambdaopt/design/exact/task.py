"""An exact design from start to end: the baselines, the search, the choice and the figures."""

import dataclasses
import logging

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import reporting
from lambdaopt.design import candidates, refusals
from lambdaopt.design.exact.effort import Effort
from lambdaopt.design.exact.figures import WholeCurve, class_designs, measured, reported_users
from lambdaopt.design.exact.judge import Judge
from lambdaopt.design.exact.limits import search_tables, search_with_few_terms
from lambdaopt.design.exact.plan import Plan
from lambdaopt.design.exact.rounding import is_deployable, score_finest_rounding, shortest
from lambdaopt.design.exact.scoring import Score, scoring_for
from lambdaopt.design.exact.search import search
from lambdaopt.design.findings import Findings
from lambdaopt.design.request import Request
from lambdaopt.design.targets import Targets
from lambdaopt.exact.frame import MAX_WORK, ExactFrame, LossCurve, frame_in
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.optimizers.space import SearchSpace, relaxed
from lambdaopt.results.design import ONE_FOR_ALL

DEFAULT_BUDGET = 600
# By default, a frame is too large if this many evaluations for each degree pass the limit on work.
_EVALUATIONS_PER_DEGREE = 8
_MOST_PURE_STARTS = 16

# The share of the time that is left which each stage may take.
_BASELINES_SHARE = 0.5
_ONE_FOR_ALL_SHARE = 0.4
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
        classes = [highest] * len(degrees) if request.goal.has_classes else []
        curve = LossCurve(frame, highest, classes)
    else:
        limit = MAX_WORK / (_EVALUATIONS_PER_DEGREE * len(degrees))
        curve = LossCurve(frame, highest, work_limit=limit)
    # The reported curves pass the peak, whatever the goal.
    curve.check_work(max(scoring_for(request.goal, frame).span, frame.slots))
    return frame


def exact_design(request: Request, frame: ExactFrame) -> Findings:
    """Find the best plan for the request's goal, within its time cap."""
    budget = request.budget or DEFAULT_BUDGET
    searches = 2 if request.goal.has_classes else 1
    with reporting(request.settings.progress) as report:
        # This may compile, which the time cap does not count.
        frame.plr(DegreeDistribution("x"), 1)
        effort = Effort(request.settings.max_time, searches * budget, report)
        return _ExactDesign(request, frame, effort, budget).run()


class _ExactDesign:
    """The steps of one design, which share its curves and its clock."""

    def __init__(self, request: Request, frame: ExactFrame, effort: Effort, budget: int) -> None:
        self._request = request
        self._space = request.space
        self._goal = request.goal
        self._frame = frame
        self._effort = effort
        self._budget = budget
        # One distribution for everyone is judged at the strictest target.
        self._plain = Judge(scoring_for(self._goal.for_everyone(), frame), effort)
        self._curves: dict[Plan, WholeCurve] = {}

    def run(self) -> Findings:
        known = _known_distributions(self._request)
        starts = _starting_mixtures(self._space, known)
        baselines = self._baselines_in_time(known, starts[0])

        time_share = _ONE_FOR_ALL_SHARE if self._goal.has_classes else 1.0
        winner = self._winner(self._plain, starts, time_share)
        chosen, improved = self._choose(self._plain, winner, list(baselines.values()))

        judge = self._plain
        targets = self._goal.targets
        if targets is not None and targets.has_classes:
            baselines = {ONE_FOR_ALL: chosen, **baselines}
            judge = Judge(scoring_for(self._goal, self._frame), self._effort)
            chosen, improved = self._design_for_classes(judge, targets, chosen)

        score = judge.scores[chosen]
        self._refuse_if_missed(chosen, score)
        self._note_limits_of_space(chosen, score)
        return self._findings(chosen, score, improved, baselines)

    def _baselines_in_time(
        self, known: dict[str, DegreeDistribution], first_start: Floats
    ) -> dict[str, Plan]:
        """Compute the baselines' curves first, so that the search knows the time that it has.

        One curve is computed whatever the time, so that there is something to recommend.
        """
        plans = {name: Plan.for_everyone([1.0], each) for name, each in known.items()}
        fallback = Plan.for_everyone([1.0], _printable(self._space, first_start))
        self._compute_curve(self._plain, next(iter(plans.values()), fallback))
        self._effort.evaluated += 1
        with self._effort.stage(_BASELINES_SHARE, at_least=_MOMENT):
            for plan in plans.values():
                if plan not in self._curves:
                    most_users = reported_users(self._plain.scoring)[-1]
                    work = LossCurve(self._frame, plan.mixture).work(most_users)
                    self._effort.require_time_for(work)
                    self._compute_curve(self._plain, plan)
                    self._effort.evaluated += 1
        left_out = [name for name, plan in plans.items() if plan not in self._curves]
        if left_out and self._effort.stopped_by == "time":
            logger.info("--max-time leaves no time for these baselines: %s", ", ".join(left_out))
        return {name: plan for name, plan in plans.items() if plan in self._curves}

    def _winner(self, judge: Judge, starts: list[Floats], time_share: float) -> Plan:
        """Return the best plan to deploy that is found in this share of the time that is left."""
        simplest = None
        with self._effort.stage(time_share):
            simplest = self._search_and_round(judge, starts)
        best = judge.best(lambda plan: is_deployable(plan, self._space))
        if simplest is not None and judge.matches(simplest, best):
            return simplest
        return best

    def _search_and_round(self, judge: Judge, starts: list[Floats]) -> Plan | None:
        """Search, and bring the best plan within the limits. Return a short form of it, if any."""
        space = self._space
        has_limits = space != relaxed(space)
        with self._effort.stage(_SEARCH_SHARE_BEFORE_LIMITS if has_limits else _SEARCH_SHARE):
            search(self._request, judge, starts, self._budget)

        def has_few_terms(plan: Plan) -> bool:
            return space.max_terms is None or len(plan.mixture) <= space.max_terms

        if not has_few_terms(judge.best()):
            with self._effort.stage(_SEARCH_SHARE):
                search_with_few_terms(judge, space, judge.best(), self._budget)

        best = judge.best(has_few_terms)
        # However the search ended, what it found must be scored as it would print.
        with self._effort.reserved():
            score_finest_rounding(judge, space, best)
        if space.resolution is None:
            return shortest(judge, space, best)
        search_tables(judge, space, space.resolution, best)
        return None

    def _choose(self, judge: Judge, winner: Plan, rivals: list[Plan]) -> tuple[Plan, bool]:
        """Return the plan to recommend, and whether it is better than all of the `rivals`."""
        rival = max(rivals, key=lambda plan: judge.scores[plan].rank, default=None)
        improved = rival is None or not judge.matches(rival, winner)
        chosen = winner if improved or rival is None else rival
        try:
            self._effort.show(f"the curves of {chosen.mixture:.3g}")
            self._compute_curve(judge, chosen)
        except KeyboardInterrupt:
            words = " and ".join(printed(each) for each in chosen.distributions)
            raise KeyboardInterrupt(
                f"the best found is {words}, but its curves were cut short"
            ) from None
        return chosen, improved

    def _design_for_classes(
        self, judge: Judge, targets: Targets, one_for_all: Plan
    ) -> tuple[Plan, bool]:
        """Return a plan that is no worse than `one_for_all`, and whether it is better."""
        alike = Plan.for_everyone(targets.shares, one_for_all.mixture)
        self._curves[alike] = self._curves[one_for_all].shared_by(alike)
        judge.record(alike, self._curves[alike].losses)

        starts = candidates.starting_mixtures(relaxed(self._space), targets, one_for_all.mixture)
        winner = self._winner(judge, starts, time_share=1.0)
        return self._choose(judge, winner, [alike])

    def _compute_curve(self, judge: Judge, plan: Plan) -> None:
        """Compute a plan's whole curve, and take its score from that very curve."""
        if plan not in self._curves:
            self._curves[plan] = WholeCurve(plan, judge.scoring, self._effort)
        judge.record(plan, self._curves[plan].losses)

    def _refuse_if_missed(self, plan: Plan, score: Score) -> None:
        targets = self._goal.targets
        if targets is None or (score.allowed and score.users > 0):
            return
        if self._effort.stopped_by != "precision":
            logger.info("the search was cut short, so a longer one may still meet the target")
        losses = self._curves[plan].class_losses(max(score.users, 1))
        worst = int(np.argmax(losses / targets.rates))
        best = plan.distributions[worst]
        if self._goal.users is None:
            raise refusals.one_user_misses(targets, best, losses[worst], worst)
        raise refusals.missed_at_load(targets, self._goal.users, best, losses[worst], worst)

    def _note_limits_of_space(self, plan: Plan, score: Score) -> None:
        """Say where a higher degree might do better at a target."""
        highest = self._space.degrees[-1]
        if self._goal.targets is None or self._goal.users is not None:
            return
        if highest >= self._frame.slots or score.users == self._frame.traffic.population:
            return
        leans_on_highest = any(each.get(highest, 0) > 0.5 for each in plan.distributions)
        if score.users == 1:
            logger.info(
                "even two users miss the target; raise --max-degree from %d, or --slots", highest
            )
        elif highest > 1 and leans_on_highest:
            logger.info(
                "the best leans on degree %d; a higher --max-degree may carry more", highest
            )

    def _findings(
        self, chosen: Plan, score: Score, improved: bool, baselines: dict[str, Plan]
    ) -> Findings:
        goal = self._goal
        peaks = [self._curves[plan].peak_users for plan in (chosen, *baselines.values())]
        users = reported_users(self._plain.scoring, at_least=max(*peaks, score.users) + 1)
        if goal.targets is not None or goal.users is not None:
            # A line drawn through the points must pass through the design's own figure.
            users = sorted({*users, score.users})

        classes = None
        if goal.targets is not None and goal.has_classes:
            classes = class_designs(self._curves[chosen], score, goal, goal.targets, users)
        return Findings(
            chosen=measured(self._curves[chosen], score, goal, users),
            baselines={
                name: measured(self._curves[plan], self._plain.scores[plan], goal, users)
                for name, plan in baselines.items()
            },
            improved=improved,
            evaluated=self._effort.evaluated,
            budget=self._budget,
            stopped_by=self._effort.stopped_by,
            classes=classes,
        )


def _known_distributions(request: Request) -> dict[str, DegreeDistribution]:
    """The baselines, as they are printed."""
    space = request.space
    known = candidates.baselines(request.network, space, request.goal.strictest_target)
    return {name: _printable(space, space.weights(each)) for name, each in known.items()}


def _printable(space: SearchSpace, weights: Floats) -> DegreeDistribution:
    """The weights to four decimals, or to the space's resolution."""
    limited = dataclasses.replace(space, resolution=space.resolution or 10**4)
    return space.distribution(limited.project(weights))


def _starting_mixtures(space: SearchSpace, known: dict[str, DegreeDistribution]) -> list[Floats]:
    """The usual starts, and each degree alone: at a strict target, the best is close to one."""
    pure = np.eye(len(space.degrees))[:_MOST_PURE_STARTS]
    return [*candidates.starting_points(relaxed(space), known), *pure]
