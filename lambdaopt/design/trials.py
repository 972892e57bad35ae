"""The frames on which a search tries its plans.

Every plan meets the same frames of a stream. Only a window of user counts around the leader's is
simulated, which costs half as much as a whole curve. A frame's first users do not depend on its
size, so scores from different windows stay comparable.
"""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.design.goals.base import Goal, Score
from lambdaopt.design.plans import Plan
from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job

# The most that a window's levels lie apart, as a share of the leader's users.
_SPACING = 0.02
# No window goes past this many users for each slot and each station that a user has to itself.
_MOST_USERS_PER_CHECK = 1000


class SearchCutError(Exception):
    """Ends a search before its work is done. `reason` is what a result's `stopped_by` says."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


def frame_work(job: Job) -> int:
    """Return the work of one of the job's frames at its highest level alone."""
    return dataclasses.replace(job, fewest=job.most, by_degree=False).sizes().work


class Trials:
    """Simulates plans within a window, and counts the work.

    Parameters
    ----------
    runner : Runner
        Runs the jobs.
    job : Job
        Gives the network, the decoder, the seed and the first window.
    goal : Goal
        Says where a score is to be looked for.
    frames : int
        The frames of a full evaluation.

    Attributes
    ----------
    window : Job
        Its span and its stride are those that the next plan is simulated with.
    spent : float
        The work so far, in full evaluations on the first window.
    until : float
        The runner's time after which a trial raises `SearchCutError`.
    """

    def __init__(self, runner: Runner, job: Job, goal: Goal, frames: int) -> None:
        self.goal = goal
        self.window = dataclasses.replace(job, stride=max(1, int(_SPACING * job.most)))
        self.spent = 0.0
        self.until = math.inf
        self._runner = runner
        self._frames = frames
        self._first_work = frame_work(job)

        network = job.network
        widest = math.ceil(_MOST_USERS_PER_CHECK * network.checks / network.hearing)
        self._fewest = goal.users or 1
        self._most = goal.users or min(widest, network.population or widest)

    def run(
        self, plans: Sequence[Plan], stream: str, share: float, earlier: Sequence[Estimates] = ()
    ) -> list[Estimates]:
        """Give each plan a `share` of a full evaluation, added to its `earlier` frames if any."""
        frames = max(2, round(self._frames * share))
        runs = [Run(self._job_of(plan, stream), frames) for plan in plans]
        self._runner.run(runs, self.until)
        stopped_by = overall_stop(runs)
        if stopped_by != "frames":
            raise SearchCutError(stopped_by)
        if self._runner.elapsed > self.until:
            raise SearchCutError("time")

        self.spent += share * sum(frame_work(run.job) for run in runs) / self._first_work
        for run, estimates in zip(runs, earlier, strict=False):
            run.add(estimates.counts)
        return [run.estimates for run in runs]

    def focus(self, scores: Sequence[Score]) -> None:
        """Move the window to where these scores lie, and any that comes near them."""
        windows = [self.goal.window(score) for score in scores]
        fewest = math.floor(min(low for low, _ in windows)) - 1
        most = math.ceil(max(high for _, high in windows)) + 2
        # Strides are powers of two and divide the levels, so that windows tally the same ones.
        spacing = max(_SPACING * scores[-1].users, 1)
        self._move(fewest, most, stride=2 ** math.floor(math.log2(spacing)))

    def widen_upwards(self, score: Score) -> bool:
        """Widen the window if the score may lie above it, and return whether it was widened."""
        window = self.window
        if score.users < window.most or window.most >= self._most:
            return False
        self._move(window.fewest, 1.1 * window.most, window.stride)
        return True

    def widen_downwards(self, score: Score) -> bool:
        """Widen the window if the score may lie below it, and return whether it was widened."""
        window = self.window
        if score.value >= window.fewest or window.fewest <= self._fewest:
            return False
        self._move(0.8 * window.fewest, window.most, window.stride)
        return True

    def _move(self, fewest: float, most: float, stride: int) -> None:
        self.window = dataclasses.replace(
            self.window,
            fewest=max(int(fewest / stride) * stride, self._fewest),
            most=min(math.ceil(most / stride) * stride, self._most),
            stride=stride,
        )

    def _job_of(self, plan: Plan, stream: str) -> Job:
        # The losses of each degree give those of any classes that share the distribution.
        return dataclasses.replace(
            self.window,
            distribution=plan.distribution,
            stream=stream,
            by_degree=self.goal.has_classes,
        )
