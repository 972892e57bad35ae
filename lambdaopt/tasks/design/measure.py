"""The figures that a design reports, from frames that its search never saw.

Each distribution gets a whole curve. The load at a target then gets most of its frames in a narrow
window of that curve, where they cost less than half as much.
"""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.curve import peak_of
from lambdaopt.results.design import Measured
from lambdaopt.running.options import Settings
from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.estimates import Estimates, MaxLoad
from lambdaopt.simulation.job import MEASURE, Job
from lambdaopt.tasks import load_grid
from lambdaopt.tasks.design.goal import Goal

_MAX_WIDENINGS = 6
# A flat curve, just above the uncovered share, could take minutes to pin down. So the default
# precision, unlike one that the caller names, gives way to a cap on each distribution's work.
_WORK_CAP = 2**30
# The least work for the winner's figure. A baseline gets a quarter, and a rough curve an eighth.
_LEAST_WORK = 2**26
# A baseline that is far behind needs no finer a half-width than this share of its gap.
_SHARE_OF_THE_GAP = 0.05
# The half-width at which a curve gives way to a window, over the one that is wanted in the end.
_ROUGH = 4
# With a cap on rounds, each user count costs a decoding of its own.
_CAPPED_LEVELS = 40


@dataclasses.dataclass
class Measurement:
    """`field` starts with the search's winner, whose figure was about `lead`."""

    runner: Runner
    field: Sequence[DegreeDistribution]
    goal: Goal
    settings: Settings
    capped: bool
    lead: float
    users: list[int] = dataclasses.field(default_factory=list)  # the points to report
    curves: dict[DegreeDistribution, Run] = dataclasses.field(default_factory=dict)
    # The runs that the figures come from.
    closest: dict[DegreeDistribution, Run] = dataclasses.field(default_factory=dict)
    stopped_by: str = ""

    def run(self, job: Job, until: float) -> None:
        """Measure over a span of about `job.most` users, or more if a distribution needs it."""
        rough = bool(self.goal.target_plr and self.settings.precision)
        self._run_curves(job, _ROUGH if rough else 1, until)
        self.closest = dict(self.curves)
        if not rough:
            return
        windows = [
            self._window(curve) for curve in self.curves.values() if self._figure_of(curve) > 0
        ]
        missed = self._refine(windows, until)
        self._refine([self._run(self.curves[each].job, 1) for each in missed], until)

    def _run_curves(self, job: Job, looser: int, until: float) -> None:
        top = job.most
        for _ in range(_MAX_WIDENINGS):
            self.users = load_grid.even_users(top, job.network.checks)
            whole = dataclasses.replace(
                job,
                fewest=1,
                most=self.users[-1],
                stream=MEASURE,
                asked=tuple(self.users),
                stride=max(1, self.users[-1] // _CAPPED_LEVELS) if job.max_rounds else 1,
            )
            jobs = (dataclasses.replace(whole, distribution=each) for each in self.field)
            runs = [self._run(each, looser) for each in jobs]
            self.curves = dict(zip(self.field, runs, strict=True))
            self.runner.run(runs, until, show=True)
            self.stopped_by = overall_stop(runs)
            if all(self.goal.score(run.estimates).users < run.job.most for run in runs):
                break
            if self.stopped_by == "interrupt":
                raise KeyboardInterrupt
            top = math.ceil(1.5 * self.users[-1])

    def _figure_of(self, run: Run) -> float:
        return self.goal.figure(run.estimates).value

    def _window(self, curve: Run) -> Run:
        """Twice the curve's interval. It gives up if four times the frames still reach an end."""
        job = curve.job
        value, low, high = (end * job.network.checks for end in self.goal.figure(curve.estimates))
        fewest, most = (
            max(round(2 * low - value) - 2, 1),
            round(min(2 * high - value + 2, job.most)),
        )
        narrow = dataclasses.replace(
            job,
            fewest=fewest,
            most=most,
            asked=(),
            stride=1 + bool(job.max_rounds) * (most - fewest) // _CAPPED_LEVELS,
        )
        return self._run(narrow, 1, patience=4 * curve.estimates.counts.frames)

    def _refine(self, runs: list[Run], until: float) -> list[DegreeDistribution]:
        """Take the figures from these runs where they are finer. Returns those that found none."""
        if not runs or self.stopped_by not in ("precision", "frames"):
            return []
        try:
            self.runner.run(runs, until, show=True)
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
            return []
        self.stopped_by, missed = overall_stop(runs), []
        for run in runs:
            curve = self.curves[each := run.job.distribution]
            if run.job != curve.job and not self.goal.figure(run.estimates).bounded:
                missed.append(each)
            elif run.estimates.counts.frames >= curve.estimates.counts.frames:
                self.closest[each] = run
        return missed

    def _run(self, job: Job, looser: int, patience: int = 0) -> Run:
        target, precision = self.goal.target_plr, self.settings.precision
        if self.runner.store:
            ends = [job.users[0], job.most] if job.fewest > 1 else []
            points = sorted({*ends, *(count for count in self.users if count in job.users)})
            self.runner.store.note_request(job, points, [target] if target else [])
        if precision is None:
            return Run(job, self.settings.frames)
        wins, work = job.distribution == self.field[0], job.sizes().work
        enough = math.ceil(100 / (target or 0.1))
        least = self.capped * _LEAST_WORK / work / (8 if looser > 1 else 1 if wins else 4)
        # Loads are whole numbers of users, and a cap on rounds tallies only some of them.
        gap = int(np.diff(job.users).max(initial=1))
        step = (gap - 0.5 + 1e-6) / job.network.checks if target else 0.0

        def excess(estimates: Estimates) -> float:
            value, low, high = figure = self.goal.figure(estimates)
            frames = estimates.counts.frames
            if patience and not figure.bounded:
                return math.sqrt(patience / frames)
            if value == 0:
                return math.sqrt(enough / frames)
            behind = 0.0 if wins else _SHARE_OF_THE_GAP * (self.lead - value)
            wanted = max(looser * max(precision * value, behind), step)
            return max((high - low) / 2 / wanted, math.sqrt(least / frames))

        return Run(job, max(_WORK_CAP // work, enough) if self.capped else None, excess)

    def of(self, distribution: DegreeDistribution) -> Measured:
        curve, closest = self.curves[distribution].estimates, self.closest[distribution].estimates
        found = closest.max_load(self.goal.target_plr) if self.goal.target_plr else MaxLoad(0.0)
        return Measured(
            distribution=distribution,
            mean_degree=distribution.mean_degree,
            max_load=found.load,
            max_load_low=found.load_low,
            max_load_high=found.load_high,
            max_users=found.users,
            max_users_low=found.users_low,
            max_users_high=found.users_high,
            frames=closest.counts.frames,
            points=tuple((closest if n in closest.users else curve).point(n) for n in self.users),
            **vars(peak_of(curve)),
        )
