"""Measuring one figure of each of several distributions, such as the load at a target.

Each distribution gets a rough whole curve. Its figure then gets most of its frames in a narrow
window of that curve, where they cost less than half as much.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence

from lambdaopt.measuring.narrowing import NarrowedCurve, narrow
from lambdaopt.measuring.ranking import Figure
from lambdaopt.measuring.stopping import StoppingRule, run_to_rule
from lambdaopt.model import load_grid
from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.job import MEASURE, Job

_MAX_WIDENINGS = 6
_WIDENING = 1.5
# A window is given up if its figure still reaches an end after this many times its curve's frames.
_PATIENCE = 4
# With a cap on rounds, each level costs a decoding of its own, so a span gets about this many.
_CAPPED_LEVELS = 40


@dataclasses.dataclass
class FigureMeasurement:
    """Call `run_curves`, and then, if those were rough, `run_windows`.

    Attributes
    ----------
    runner : Runner
        Runs the jobs.
    figure_of : callable
        Gives a run's figure. For `run_windows` that is a load.
    rule_for : callable
        Gives the `StoppingRule` of a job, from the job and whether the run is to be rough.
    frames : int or None
        If given, every run gets exactly this many frames, and `rule_for` is not asked.
    targets : sequence of float
        The loss rates that an export of the stored runs shows.
    users : list of int
        After `run_curves`, the numbers of users to report points at.
    curves : list of NarrowedCurve
        After `run_curves`, the runs of each job, in the jobs' order.
    stopped_by : str
        What stopped the latest round of runs.
    """

    runner: Runner
    figure_of: Callable[[Run], Figure]
    rule_for: Callable[[Job, bool], StoppingRule]
    frames: int | None
    targets: Sequence[float] = ()
    users: list[int] = dataclasses.field(default_factory=list)
    curves: list[NarrowedCurve] = dataclasses.field(default_factory=list)
    stopped_by: str = ""

    def run_curves(
        self,
        jobs: Sequence[Job],
        lies_at_end: Callable[[Run], bool],
        until: float,
        *,
        rough: bool,
        asked: Sequence[int] = (),
    ) -> None:
        """Run whole curves, from one user to about the first job's `most`, and at those `asked`.

        All are run again over a wider span while `lies_at_end` says so of any of them. Ctrl-C is
        raised if it leaves no curves that show their figures.
        """
        network = jobs[0].network
        top = max([jobs[0].most, *asked])
        for _ in range(_MAX_WIDENINGS):
            even = load_grid.even_users(top, network.checks, network.population)
            self.users = sorted({*even, *asked})
            runs = [self._new_run(_whole_curve(job, self.users), rough=rough) for job in jobs]
            self.curves = [NarrowedCurve([run]) for run in runs]
            self.runner.run(runs, until, show=True)
            self.stopped_by = overall_stop(runs)
            if self.users[-1] == network.population or not any(map(lies_at_end, runs)):
                return
            if self.stopped_by == "interrupt":
                raise KeyboardInterrupt
            top = math.ceil(_WIDENING * self.users[-1])

    def run_windows(self, until: float) -> None:
        """Measure each figure in a window, or on its whole curve again if the window misses it."""
        self.stopped_by = narrow(self.runner, self.curves, self._next_run, until)

    def closest(self, curve: NarrowedCurve) -> Run:
        """The run that a curve's figure comes from."""
        return curve.finest(lambda run: run.job == curve.whole.job or self.figure_of(run).bounded)

    def _next_run(self, curve: NarrowedCurve) -> Run | None:
        whole = curve.whole
        figure = self.figure_of(curve.latest)
        if curve.latest is whole:
            if figure.value == 0:
                return None
            patience = _PATIENCE * whole.estimates.counts.frames
            return self._new_run(window_around(figure, whole.job), rough=False, patience=patience)
        if curve.latest.job != whole.job and not figure.bounded:
            return self._new_run(whole.job, rough=False)
        return None

    def _new_run(self, job: Job, *, rough: bool, patience: int = 0) -> Run:
        if self.runner.store:
            shown = {count for count in self.users if count in job.users}
            if job.fewest > 1:
                shown |= {job.fewest, job.most}
            self.runner.store.note_request(job, sorted(shown), self.targets)
        if self.frames is not None:
            return Run(job, self.frames)
        rule = dataclasses.replace(self.rule_for(job, rough), patience=patience)
        return run_to_rule(job, rule, self.figure_of)


def window_around(load: Figure, curve: Job) -> Job:
    """The part of a curve's span that is twice the load's interval, and two users to each side."""
    value, low, high = (end * curve.network.checks for end in load)
    fewest = max(round(2 * low - value) - 2, 1)
    most = round(min(2 * high - value + 2, curve.most))
    stride = 1 + (most - fewest) // _CAPPED_LEVELS if curve.max_rounds else 1
    return dataclasses.replace(curve, fewest=fewest, most=most, asked=(), stride=stride)


def _whole_curve(job: Job, users: Sequence[int]) -> Job:
    most = users[-1]
    stride = max(1, most // _CAPPED_LEVELS) if job.max_rounds else 1
    return dataclasses.replace(
        job, fewest=1, most=most, stream=MEASURE, asked=tuple(users), stride=stride
    )
