"""The measurement for goals at a given load.

Each plan gets a rough whole curve, and a run at the given number of users alone for its figure.
"""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.design.measure import Measurement, PlanRuns
from lambdaopt.design.measure_windows import FigureMeasurement
from lambdaopt.design.plans import Plan, judged_curves
from lambdaopt.design.search import Outcome
from lambdaopt.measuring.narrowing import NarrowedCurve, narrow
from lambdaopt.measuring.ranking import Figure
from lambdaopt.measuring.stopping import StoppingRule, run_to_rule
from lambdaopt.results.design import ClassDesign, Measured
from lambdaopt.running.runner import Run, overall_stop
from lambdaopt.simulation.estimates import Point
from lambdaopt.simulation.job import MEASURE, Job

_FINISHED = ("precision", "frames")
# The work for a winner's loss rate. A baseline gets a sixth of each.
_LEAST_WORK = 3 * 2**26
_MOST_WORK = 3 * 2**27
_CURVE_WORK = 2**23
_LEAST_CURVE_FRAMES = 16
# With a precision that the caller named, a run that has lost nobody after this much work ends.
_WORK_WITHOUT_LOSS = 2**33
# The cap on the work still lets a run see this many losses at a target.
_LOSSES_AT_A_TARGET = 400
# A baseline that is far behind needs no finer a half-width than this share of its gap.
_SHARE_OF_THE_GAP = 0.1
# How far the curves go at least, over the given users.
PAST_THE_LOAD = 1.1


class GivenLoadMeasurement(Measurement):
    """Measures the loss rate at the goal's number of users."""

    @property
    def _given_users(self) -> int:
        users = self._request.goal.users
        assert users is not None
        return users

    def run(self, outcomes: Sequence[Outcome], baselines: Sequence[Plan]) -> list[Plan]:
        confirmed = [self._confirmed(outcome.contenders) for outcome in outcomes]
        at_load = {Plan(run.job.distribution, run.job.classes): run for run in confirmed}
        plans = list(dict.fromkeys([*at_load, *baselines]))

        curves = self._rough_curves(plans)
        for plan, curve in zip(plans, curves, strict=True):
            if plan in at_load:
                curve.runs.append(at_load[plan])
        self.stopped_by = narrow(
            self._runner, curves, lambda curve: self._baseline_run(curve, confirmed[0]), self._until
        )
        if self.stopped_by in _FINISHED:
            # That a baseline met its smaller cap on frames says nothing of the design's figure.
            self.stopped_by = overall_stop(confirmed)

        for plan, curve in zip(plans, curves, strict=True):
            # A winner keeps the very frames that confirmed it.
            closest = at_load.get(plan) or curve.finest(lambda run: True)
            self.runs[plan] = PlanRuns(curve.whole, closest)
        return [Plan(run.job.distribution, run.job.classes) for run in confirmed]

    def users_of_figure(self, plan: Plan) -> int:
        return self._given_users

    def _confirmed(self, contenders: Sequence[Plan]) -> Run:
        """Return the run of the first plan that meets the targets, or else of the nearest."""
        figure = self._request.goal.figure
        runs = []
        for plan in contenders:
            run = self._run_at_load(self._job_of(plan), share_of_work=1.0)
            self._runner.run([run], self._until, show=True)
            runs.append(run)
            if figure(run).value > 0 or run.stopped_by not in _FINISHED:
                break
        return max(runs, key=lambda run: figure(run).value)

    def _rough_curves(self, plans: Sequence[Plan]) -> list[NarrowedCurve]:
        network = self._job.network
        past_the_load = network.traffic_law.capped(math.ceil(PAST_THE_LOAD * self._given_users))
        self._job = dataclasses.replace(self._job, most=max(self._job.most, past_the_load))
        frames = max(_CURVE_WORK // self._job.sizes().work, _LEAST_CURVE_FRAMES)

        def no_rule(job: Job, rough: bool) -> StoppingRule:
            raise AssertionError("a curve with a number of frames needs no rule")

        measurement = FigureMeasurement(
            self._runner,
            self._loss,
            no_rule,
            self._request.settings.frames or frames,
            self._target_rates(),
        )
        jobs = [self._job_of(plan) for plan in plans]
        asked = [self._given_users]
        measurement.run_curves(jobs, lambda run: False, self._until, rough=True, asked=asked)
        self.users = measurement.users
        return measurement.curves

    def _baseline_run(self, curve: NarrowedCurve, winner: Run) -> Run | None:
        """Return the run at the load for a plan that has only a rough curve."""
        if len(curve.runs) > 1 or self._request.settings.frames is not None:
            return None
        gap = abs(self._loss(curve.whole).value - self._loss(winner).value)
        job = curve.whole.job
        return self._run_at_load(job, share_of_work=1 / 6, fine_enough=_SHARE_OF_THE_GAP * gap)

    def _run_at_load(self, job: Job, share_of_work: float, fine_enough: float = 0.0) -> Run:
        """Return a run to the precision, or to a half-width that is `fine_enough`."""
        users = self._given_users
        settings = self._request.settings
        job = dataclasses.replace(job, fewest=users, most=users, stride=1, asked=(), stream=MEASURE)
        if self._runner.store:
            self._runner.store.note_request(job, [users], [])
        if settings.precision is None:
            return Run(job, settings.frames)

        needed = 1.0
        target = self._request.goal.strictest_target
        if target is not None:
            needed = _LOSSES_AT_A_TARGET / target / users
            # Of a loss far below the target, it is enough to know that.
            fine_enough = max(fine_enough, settings.precision * target)
        most_frames = self._most_frames(job, share_of_work * _MOST_WORK, needed)
        rule = StoppingRule(
            precision=settings.precision,
            step=fine_enough,
            least_frames=self._least_frames(job, share_of_work * _LEAST_WORK),
            most_frames=most_frames,
            frames_for_zero=most_frames or _WORK_WITHOUT_LOSS // job.sizes().work,
        )
        return run_to_rule(job, rule, self._loss)

    def _loss(self, run: Run) -> Figure:
        """Return the loss rate at the load; with classes, that of the one known least well.

        A class's is scaled from its own target to the strictest.
        """
        targets = self._request.goal.targets
        curves = [(run.estimates, 1.0)]
        if targets is not None:
            judged = judged_curves(run.job, run.estimates, targets)
            curves = [(curve, targets.strictest / target) for curve, target in judged]
        figures = []
        for curve, scale in curves:
            point = curve.point(self._given_users)
            figures.append(Figure(scale * point.plr, scale * point.plr_low, scale * point.plr_high))
        return max(figures, key=lambda figure: figure.high - figure.low)

    def _with_figure(self, measured: Measured, plan: Plan) -> Measured:
        point = self.runs[plan].closest.estimates.point(self._given_users)
        return dataclasses.replace(
            measured,
            plr_at_users=point.plr,
            plr_at_users_low=point.plr_low,
            plr_at_users_high=point.plr_high,
        )

    def _with_class_figure(self, own: ClassDesign, point: Point) -> ClassDesign:
        return dataclasses.replace(
            own,
            plr_at_users=point.plr,
            plr_at_users_low=point.plr_low,
            plr_at_users_high=point.plr_high,
        )
