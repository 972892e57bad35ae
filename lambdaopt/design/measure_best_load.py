"""The measurement for goals whose figure lies at a load that must be found.

Each plan gets a whole curve, which shows its peak. The load at a target then gets most of its
frames in a narrow window of that curve.
"""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.design.goals.max_load import MostUsers, most_users
from lambdaopt.design.measure import Measurement, PlanRuns
from lambdaopt.design.measure_windows import FigureMeasurement
from lambdaopt.design.plans import Plan, judged_curves
from lambdaopt.design.search import Outcome
from lambdaopt.measuring.stopping import StoppingRule, load_step
from lambdaopt.results.curve import peak_of
from lambdaopt.results.design import ClassDesign, Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Point
from lambdaopt.simulation.job import Job

_MOST_WORK = 2**30
# The least work for a winner's figure. A baseline gets a quarter, and a rough curve an eighth.
_LEAST_WORK = 2**26
# A baseline that is far behind needs no finer a half-width than this share of its gap.
_SHARE_OF_THE_GAP = 0.05
# The half-width at which a curve gives way to a window, over the one that is wanted in the end.
_ROUGH = 4
# A target counts as never met after this many frames, times 1 over the target.
_FRAMES_FOR_A_MISS = 100
# How far the curves go, over the users at which the search found the figure.
_PAST_A_TARGET = 1.23
_PAST_A_PEAK = 1.38


class BestLoadMeasurement(Measurement):
    """Measures the peak throughput, or with targets the largest load that meets them."""

    def run(self, outcomes: Sequence[Outcome], baselines: Sequence[Plan]) -> list[Plan]:
        goal = self._request.goal
        settings = self._request.settings
        winners = [outcome.contenders[0] for outcome in outcomes]
        plans = list(dict.fromkeys([*winners, *baselines]))

        scores = [outcome.score for outcome in outcomes if outcome.score is not None]
        if scores:
            past = _PAST_A_PEAK if goal.targets is None else _PAST_A_TARGET
            top = math.ceil(past * max(score.users for score in scores)) + 2
            capped = self._job.network.traffic_law.capped(top)
            self._job = dataclasses.replace(self._job, most=capped)
        lead = min((score.value for score in scores), default=0.0) / self._job.network.checks

        def rule_for(job: Job, rough: bool) -> StoppingRule:
            is_winner = Plan(job.distribution, job.classes) in winners
            return self._rule(job, rough, is_winner, lead)

        measurement = FigureMeasurement(
            self._runner, goal.figure, rule_for, settings.frames, self._target_rates()
        )
        has_windows = goal.targets is not None and settings.frames is None
        jobs = [self._job_of(plan) for plan in plans]
        measurement.run_curves(jobs, self._lies_at_end, self._until, rough=has_windows)
        if has_windows:
            measurement.run_windows(self._until)

        self.users = measurement.users
        self.stopped_by = measurement.stopped_by
        for plan, curve in zip(plans, measurement.curves, strict=True):
            self.runs[plan] = PlanRuns(curve.whole, measurement.closest(curve))
        return winners

    def users_of_figure(self, plan: Plan) -> int | None:
        if self._request.goal.targets is None:
            whole = self.runs[plan].whole
            return peak_of(whole.estimates, whole.job.network.population).peak_users
        found = self._most_users(plan)
        return None if found is None else found.users

    def _rule(self, job: Job, rough: bool, is_winner: bool, lead: float) -> StoppingRule:
        target = self._request.goal.strictest_target
        precision = self._request.settings.precision
        assert precision is not None
        if rough:
            least_work = _LEAST_WORK / 8
        elif is_winner:
            least_work = _LEAST_WORK
        else:
            least_work = _LEAST_WORK / 4
        frames_for_a_miss = math.ceil(_FRAMES_FOR_A_MISS / (target or 0.1))
        return StoppingRule(
            precision=precision,
            lead=0.0 if is_winner else lead,
            share_of_gap=_SHARE_OF_THE_GAP,
            looseness=_ROUGH if rough else 1,
            step=0.0 if target is None else load_step(job),
            least_frames=self._least_frames(job, least_work),
            most_frames=self._most_frames(job, _MOST_WORK, frames_for_a_miss),
            frames_for_zero=frames_for_a_miss,
        )

    def _lies_at_end(self, run: Run) -> bool:
        """Return whether a curve ends before its figure."""
        estimates = run.estimates
        targets = self._request.goal.targets
        if targets is None:
            return int(estimates.collected().argmax()) == len(estimates.users) - 1
        judged = judged_curves(run.job, estimates, targets)
        return all(curve.plr(estimates.most) <= target for curve, target in judged)

    def _most_users(self, plan: Plan) -> MostUsers | None:
        targets = self._request.goal.targets
        return None if targets is None else most_users(self.runs[plan].closest, targets)

    def _with_figure(self, measured: Measured, plan: Plan) -> Measured:
        found = self._most_users(plan)
        if found is None:
            return measured
        checks = self._job.network.checks
        return dataclasses.replace(
            measured,
            max_load=found.users / checks,
            max_load_low=None if found.low is None else found.low / checks,
            max_load_high=None if found.high is None else found.high / checks,
            max_users=found.users,
            max_users_low=found.low,
            max_users_high=found.high,
            plr_at_max_users=float(self.runs[plan].closest.estimates.plr(found.users)),
        )

    def _with_class_figure(self, own: ClassDesign, point: Point) -> ClassDesign:
        return dataclasses.replace(own, plr_at_max_users=point.plr)
