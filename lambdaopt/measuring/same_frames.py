"""Several jobs on the same number of frames, so that they meet the same users.

Their errors then move together, and their order settles long before their values do. The jobs run
one after another, since each may hold a large network. A short first stage gives every one a
value, and says how many frames the next stage needs. Only a stage that is cut short, as by the time
cap, leaves the jobs with unequal frames.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from lambdaopt.common.progress import Report
from lambdaopt.running.options import Settings
from lambdaopt.running.runner import Run, Runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job

MakeJob: TypeAlias = Callable[[], Job]

# A stage has this many times the frames that seem enough, so that one more is seldom needed,
_MARGIN = 1.3
# unless that is over this many times the last stage's, whose few losses then say little. The next
# stage has only a quarter of the frames that seem needed, and at most `_MOST_GROWTH` times as many.
_TRUSTED_GROWTH = 8
_MOST_GROWTH = 64


class SameFrames(NamedTuple):
    """The counts of each job, and what ended the run."""

    estimates: list[Estimates]
    stopped_by: str


def on_same_frames(runner: Runner, jobs: Sequence[MakeJob], settings: Settings) -> SameFrames:
    """Simulate the frames asked for, or as many as the least precise job needs."""
    found: dict[int, Estimates] = {}
    frames = next(jobs[0]().batches(settings.frames)).frames
    while True:
        cut_by = _run_stage(runner, jobs, frames, settings.max_time, found)
        estimates = [found[index] for index in range(len(jobs))]
        if cut_by:
            return SameFrames(estimates, cut_by)
        if frames == settings.frames:
            return SameFrames(estimates, "frames")
        if settings.frames is not None:
            frames = settings.frames
            continue
        assert settings.precision is not None
        widest = max(each.relative_half_width([each.most]) for each in estimates)
        if widest <= settings.precision:
            return SameFrames(estimates, "precision")
        # A half-width falls as the square root of the frames.
        growth = _MARGIN * (widest / settings.precision) ** 2
        if growth > _TRUSTED_GROWTH:
            growth = min(growth / 4, _MOST_GROWTH)
        frames = math.ceil(frames * growth)


def _run_stage(
    runner: Runner,
    jobs: Sequence[MakeJob],
    frames: int,
    max_time: float,
    found: dict[int, Estimates],
) -> str:
    """Put each job's longest run so far in `found`. Return what cut the stage short, if any."""
    report = runner.report
    cut_by = ""
    try:
        for index, make_job in enumerate(jobs):
            if index in found and (runner.elapsed >= max_time or cut_by not in ("", "time")):
                return cut_by or "time"
            runner.report = _part_of(report, index, len(jobs), frames)
            run = Run(make_job(), frames)
            if runner.store:
                runner.store.note_request(run.job, [run.job.most], [])
            share_of_time = (max_time - runner.elapsed) / (len(jobs) - index)
            runner.run([run], max(runner.elapsed + share_of_time, 1e-9), show=True)
            if index not in found or run.estimates.counts.frames > found[index].counts.frames:
                found[index] = run.estimates
            if run.stopped_by == "interrupt":
                raise KeyboardInterrupt
            if run.stopped_by != "frames":
                cut_by = run.stopped_by
    except KeyboardInterrupt:
        if len(found) < len(jobs):
            raise
        runner.interrupted = True
        return "interrupt"
    finally:
        runner.report = report
    return cut_by


def _part_of(report: Report, index: int, jobs: int, frames: int) -> Report:
    def report_job(done: float, message: str) -> None:
        report((index + done) / jobs, f"case {index + 1} of {jobs}, {frames:,} frames each")

    return report_job
