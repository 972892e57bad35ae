"""Spending frames only on the loads that need them.

A run counts the losses at each number of users in a range, its span. A frame costs more the higher
and the wider that span is. So a whole curve gets only a first stage of frames. What that leaves too
rough is measured again by runs over narrower spans, and each value is then taken from the run that
has the most frames for it.
"""

import dataclasses
from collections.abc import Callable, Sequence

from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.estimates import Estimates

# A run that ends for any other reason was cut short, and no further run should follow it.
_FINISHED = ("precision", "frames")


@dataclasses.dataclass
class NarrowedCurve:
    """The runs of one distribution: first its whole curve, and then those over narrower spans."""

    runs: list[Run]

    @property
    def whole(self) -> Run:
        """The first run, whose span holds those of the others."""
        return self.runs[0]

    @property
    def latest(self) -> Run:
        """The last run. It has no frames if the measurement was cut short before it began."""
        return self.runs[-1]

    def finest(self, is_usable: Callable[[Run], bool]) -> Run:
        """The run with the most frames of those that are usable, or else the whole curve."""
        finest = self.whole
        for run in self.runs[1:]:
            if _frames_of(run) >= _frames_of(finest) and is_usable(run):
                finest = run
        return finest

    def estimates_at(self, users: int) -> Estimates:
        """Those of the run with the most frames at this number of users."""
        return self.finest(lambda run: users in run.job.users).estimates


def narrow(
    runner: Runner,
    curves: Sequence[NarrowedCurve],
    next_run: Callable[[NarrowedCurve], Run | None],
    until: float,
) -> str:
    """Add runs to the curves, side by side, until none wants another.

    Parameters
    ----------
    runner : Runner
        Runs them.
    curves : sequence of NarrowedCurve
        Curves whose runs so far have ended.
    next_run : callable
        Gives the run that a curve needs next, or None if it is fine as it is.
    until : float
        The runner's time at which to stop.

    Returns
    -------
    str
        What stopped the last stage of runs. Ctrl-C and the time cap leave the curves usable.
    """
    stopped_by = overall_stop([curve.latest for curve in curves])
    while True:
        runs = []
        for curve in curves:
            run = next_run(curve) if curve.latest.stopped_by in _FINISHED else None
            if run is not None:
                curve.runs.append(run)
                runs.append(run)
        if not runs:
            return stopped_by
        if stopped_by in _FINISHED:
            stopped_by = _run_round(runner, runs, until)
        # After a cut, a curve whose own run had finished may still lack a finer one. That run is
        # kept without frames and with the cut as its reason, so the curve does not pass for done.
        for run in runs:
            if not run.stopped_by:
                run.stopped_by = stopped_by


def _run_round(runner: Runner, runs: Sequence[Run], until: float) -> str:
    try:
        runner.run(runs, until, show=True)
    except KeyboardInterrupt:
        return "interrupt"
    return overall_stop(runs)


def _frames_of(run: Run) -> int:
    return 0 if run.counts is None else run.counts.frames
