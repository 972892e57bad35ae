"""The frames on which a search tries its plans.

All plans meet the same frames of a stream: common random numbers. Only a *window* of user counts
around the leader's is simulated, which costs half as much as a whole curve. A frame's first users
do not depend on its size, so curves from different windows stay comparable.
"""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.designing.goals.base import Goal, Reading
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.job import Job

# The most that a window's levels lie apart, as a share of its users.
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
    """Simulates mixtures within a window, and counts the work in *evaluations* of `frames` frames.

    The `job` gives the network, the decoder, the seed and the first window.
    """

    def __init__(self, runner: Runner, job: Job, goal: Goal, frames: int) -> None:
        self.goal = goal
        self.frames = frames
        # The losses of each degree give those of any classes that share the mixture.
        self.window = dataclasses.replace(
            job, stride=max(1, int(_SPACING * job.most)), by_degree=goal.targets.has_classes
        )
        self.spent = 0.0  # in evaluations on the first window
        self.until = math.inf  # the runner's time after which a trial raises `SearchCutError`
        self.tried: set[DegreeDistribution] = set()
        self._runner = runner
        self._first_work = frame_work(job)

        network = job.network
        widest = math.ceil(_MOST_USERS_PER_CHECK * network.checks / network.hearing)
        self._fewest = min(goal.given_users, default=1)
        self._most = max(goal.given_users, default=network.traffic_law.capped(widest))

    def run(
        self, entries: Sequence[tuple[DegreeDistribution, str]], evaluations: float
    ) -> list[Run]:
        """Give each mixture this many evaluations, on the frames of the stream beside it."""
        frames = max(2, round(self.frames * evaluations))
        runs = [
            Run(dataclasses.replace(self.window, distribution=mixture, stream=stream), frames)
            for mixture, stream in entries
        ]
        self._runner.run(runs, self.until)
        stopped_by = overall_stop(runs)
        if stopped_by != "frames":
            raise SearchCutError(stopped_by)
        if self._runner.elapsed > self.until:
            raise SearchCutError("time")
        self.spent += evaluations * sum(frame_work(run.job) for run in runs) / self._first_work
        self.tried.update(mixture for mixture, _ in entries)
        return runs

    def focus(self, fewest: float, most: float) -> None:
        """Move the window to hold these numbers of users, as far as the goal and limits allow."""
        fewest = min(max(fewest - 1, self._fewest), self._most)
        most = min(max(most + 1, self._fewest), self._most)
        # Strides are powers of two and divide the levels, so that windows tally the same ones.
        stride = 2 ** math.floor(math.log2(max(_SPACING * most, 1)))
        self.window = dataclasses.replace(
            self.window,
            fewest=max(int(fewest / stride) * stride, self._fewest),
            most=min(math.ceil(most / stride) * stride, self._most),
            stride=stride,
        )

    def widen_upwards(self, reading: Reading) -> bool:
        """Widen the window if the reading may lie above it, and return whether it was widened."""
        window = self.window
        if reading.users < window.most or window.most >= self._most:
            return False
        self.focus(window.fewest, 1.1 * window.most)
        return True

    def widen_downwards(self, reading: Reading) -> bool:
        """Widen the window if the reading may lie below it, and return whether it was widened."""
        window = self.window
        if reading.value >= window.fewest or window.fewest <= self._fewest:
            return False
        self.focus(0.8 * window.fewest, window.most - 1)
        return True
