"""The values that a simulated design reports, from frames that its search never saw.

Each plan gets a rough whole curve. Its value then gets most of its frames in the part of that curve
that the goal asks for, where they cost less than half as much.
"""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.designing.findings import PlanCurves
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import Request
from lambdaopt.measuring.curve_fields import point_at
from lambdaopt.measuring.narrowing import NarrowedCurve, narrow
from lambdaopt.measuring.stopping import StoppingRule, run_to_rule
from lambdaopt.model import load_grid
from lambdaopt.results.curve import peak_of
from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.estimates import Estimates, Point
from lambdaopt.simulation.job import Job

# Where frames are cheap, this much work makes the winner's value finer than the default precision.
_LEAST_WORK = 2**26
# A rough curve has this many times the half-width that is wanted in the end.
_ROUGH = 4
# A baseline that is far behind needs no finer a half-width than this share of its gap.
_SHARE_OF_THE_GAP = 0.1
# Curves that end before their values are made half as long again, even after the time cap, since
# they would be no answer. A pilot has passed the first baseline's value, so few tries are needed.
_MOST_TRIES = 6
# A narrow run is given up if its value reaches an end after this many times its curve's frames.
_PATIENCE = 4
# With a cap on rounds, each level costs a decoding of its own, so a span gets about this many.
_CAPPED_LEVELS = 40


class Measurement:
    """Measures plans side by side, and keeps their runs."""

    def __init__(self, runner: Runner, request: Request) -> None:
        self.curves: dict[Plan, NarrowedCurve] = {}
        self._runner = runner
        self._request = request
        self._goal = request.goal

    def run(self, plans: Sequence[Plan], job: Job, until: float) -> str:
        """Measure a winner and then its rivals up to about `job.most`; return what stopped them.

        Ctrl-C is raised if it leaves no curves that show their values.
        """
        curves = [NarrowedCurve([run]) for run in self._whole_curves(plans, job, until)]
        self.curves.update(zip(plans, curves, strict=True))
        return narrow(self._runner, curves, lambda curve: self._next_run(curve, curves[0]), until)

    def closest(self, plan: Plan) -> Run:
        """Return the run that a plan's value comes from."""
        curve = self.curves[plan]
        return curve.finest(
            lambda run: run.job == curve.whole.job or self._goal.measured(run).bounded
        )

    def estimates_at(self, plan: Plan, users: int) -> Estimates:
        """Return the plan's closest curve that has this number of users."""
        closest = self.closest(plan)
        return (closest if users in closest.job.users else self.curves[plan].whole).estimates

    def report(self, plan: Plan) -> PlanCurves:
        """Return all that is known of a plan."""
        targets = self._goal.targets
        network = self._request.network
        curve = self.curves[plan]
        whole = curve.finest(lambda run: run.job == curve.whole.job)
        found = self._goal.locate(self.closest(plan))
        users = set(whole.job.asked)
        if targets.has_classes and found is not None:
            users.add(found.users)

        def point(count: int) -> Point:
            estimates = self.estimates_at(plan, count)
            return point_at(estimates, count, network.summary, whole.job.classes)

        def class_point(index: int, count: int) -> Point:
            share = targets.shares[index]
            if plan.is_for_everyone:
                of_all = point(count)
                return dataclasses.replace(of_all, lost=None, throughput=share * of_all.throughput)
            own = self.estimates_at(plan, count).of_class(index, share)
            return point_at(own, count, network.summary)

        return PlanCurves(
            plan=plan,
            users=sorted(users),
            point=point,
            class_point=class_point,
            peak=peak_of(whole.estimates, network.population),
            found=found,
            frames=self.closest(plan).estimates.counts.frames,
        )

    def _whole_curves(self, plans: Sequence[Plan], job: Job, until: float) -> list[Run]:
        network = job.network
        goal = self._goal
        top = job.most
        for _ in range(_MOST_TRIES):
            even = load_grid.even_users(top, network.checks, network.population)
            users = tuple(sorted({*even, *goal.given_users}))
            runs = []
            for plan in plans:
                own = dataclasses.replace(
                    job,
                    distribution=plan.mixture,
                    classes=goal.targets.classes_of(plan),
                    most=users[-1],
                    asked=users,
                )
                runs.append(self._rough_run(_spaced_out(own)))
            self._run_noted(runs, until)
            if users[-1] == network.population or not any(map(goal.lies_beyond, runs)):
                break
            if overall_stop(runs) == "interrupt":
                raise KeyboardInterrupt
            top = math.ceil(1.5 * users[-1])
        return runs

    def _run_noted(self, runs: Sequence[Run], until: float) -> None:
        for run in runs:
            self._note(run.job, run.job.asked)
        self._runner.run(runs, until, show=True)

    def _rough_run(self, job: Job) -> Run:
        """Return a run of a whole curve. With a number of frames, it is the only one."""
        frames = self._request.settings.frames
        if frames is not None:
            return Run(job, frames)
        share = 1 / _ROUGH**2
        full = self._rule(job, share * _LEAST_WORK)
        most_frames = self._goal.most_work_for_a_baseline / job.sizes().work
        rule = dataclasses.replace(
            full,
            precision=_ROUGH * full.precision,
            most_frames=math.ceil(share * max(most_frames, self._goal.frames_for_a_miss())),
            frames_for_zero=math.ceil(share * full.frames_for_zero),
        )
        return run_to_rule(job, rule, self._goal.measured)

    def _next_run(self, curve: NarrowedCurve, winner: NarrowedCurve) -> Run | None:
        """Return a narrow run after a rough one, and the whole curve again if that misses."""
        goal = self._goal
        whole = curve.whole
        if self._request.settings.frames is not None:
            return None
        if curve.latest is whole:
            job = _spaced_out(goal.narrowed(whole))
        elif curve.latest.job != whole.job and not goal.measured(curve.latest).bounded:
            job = whole.job
        else:
            return None

        is_winner = curve is winner
        rule = self._rule(job, _LEAST_WORK if is_winner else _LEAST_WORK / 4)
        gap = abs(goal.measured(whole).value - goal.measured(winner.whole).value)
        rule = dataclasses.replace(rule, step=max(rule.step, _SHARE_OF_THE_GAP * gap))
        if job != whole.job:
            rule = dataclasses.replace(rule, patience=_PATIENCE * whole.estimates.counts.frames)
        if not self._request.precision_named:
            # A flat curve or a rare loss could take minutes to pin down. So the default precision,
            # unlike one that the caller names, gives way to a cap on work.
            work = goal.most_work if is_winner else goal.most_work_for_a_baseline
            most_frames = max(work // job.sizes().work, goal.frames_for_a_miss())
            rule = dataclasses.replace(rule, most_frames=most_frames)
        self._note(job, whole.job.asked)
        return run_to_rule(job, rule, goal.measured)

    def _rule(self, job: Job, least_work: float) -> StoppingRule:
        precision = self._request.settings.precision
        assert precision is not None
        return StoppingRule(
            precision=precision,
            step=self._goal.fine_enough(job, precision),
            least_frames=0.0 if self._request.precision_named else least_work / job.sizes().work,
            frames_for_zero=self._goal.frames_for_zero(job),
        )

    def _note(self, job: Job, reported: Sequence[int]) -> None:
        """Tell the store which of the job's points an export is to show."""
        if self._runner.store:
            shown = {count for count in reported if count in job.users}
            if job.fewest > 1:
                shown |= {job.fewest, job.most}
            self._runner.store.note_request(job, sorted(shown), self._goal.targets.asked)


def _spaced_out(job: Job) -> Job:
    stride = 1 + (job.most - job.fewest) // _CAPPED_LEVELS if job.max_rounds else 1
    return dataclasses.replace(job, stride=stride)
