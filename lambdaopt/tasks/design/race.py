"""The simulator as an objective, which spends frames only on candidates still in the race.

Every candidate meets the same frames. It runs them in three heats of growing length, and drops
out after a heat in which it trails the leader by more than the noise. Only a window of loads
around the leader's is simulated, which costs half as much as a curve.
"""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job
from lambdaopt.tasks.design.rounding import deployable
from lambdaopt.tasks.design.variants import simpler, stretched, tilted
from lambdaopt.tasks.design.goal import Goal, Score

# Lengths, as shares of the frames of a full evaluation.
_HEATS = (1 / 24, 2 / 24, 6 / 24)
# How far a candidate may trail after each heat, in standard errors of the leader's score. The
# frames are the same, so a difference is much less noisy than that.
_GRACE = (0.4, 0.15, 0)
_FINALS = (0.75, 1.5, 2.5)
_FINALISTS = 7
# The most that tallied user counts lie apart, as a share of the leader's.
_SPACING = 0.02
# In the finals, each further degree must earn this share of the score.
_PRICE_OF_A_DEGREE = 0.0005


class RaceOverError(Exception):
    """Ends the optimiser's search. The argument is time, interrupt or work."""


def frame_work(job: Job) -> int:
    """The work of a frame at one load."""
    return dataclasses.replace(job, fewest=job.most).sizes().work


class Race:
    """`job` gives the network, the decoder, the seed and the first span.

    A full evaluation has `frames` frames. The search ends once it has done the work of
    `evaluations` of them on the first span.
    """

    def __init__(
        self,
        runner: Runner,
        job: Job,
        goal: Goal,
        space: SearchSpace,
        frames: int,
        evaluations: float,
    ) -> None:
        self._runner, self._goal, self._space = runner, goal, space
        self._job = dataclasses.replace(job, stride=max(1, int(_SPACING * job.most)))
        self._widest = 1000 * job.network.checks / job.network.hearing
        self._frames = frames
        self._allowance, self._spent = evaluations * frame_work(job), 0.0
        self._leading: list[Score] = []
        self.scores: dict[DegreeDistribution, float] = {}
        self.leader: DegreeDistribution | None = None
        self.until = math.inf

    @property
    def best(self) -> Score:
        return self._leading[-1]

    def __call__(self, weights: Floats) -> float:
        distribution = deployable(self._space, weights)
        if distribution not in self.scores:
            if self._spent > self._allowance:
                raise RaceOverError("work")
            self.scores[distribution] = self._enter(distribution)
            self._report(0.6 * self._spent / self._allowance)
        return self.scores[distribution]

    def _enter(self, distribution: DegreeDistribution) -> float:
        if self.leader is None:
            [scouted] = self._extend([distribution], [], "scout", _HEATS[0])
            self._focus([self._goal.score(scouted)])
        usual = self._job
        while (value := self._run_heats(distribution)) is None:
            pass
        if self.leader == distribution:
            self._focus(self._leading)
        else:
            self._job = usual
        return value

    def _run_heats(self, distribution: DegreeDistribution) -> float | None:
        """The score, or None if the window had to be widened.

        A frame's first users do not depend on its size, so earlier scores stay comparable.
        """
        total: list[Estimates] = []
        scores: list[Score] = []
        for heat, share in enumerate(_HEATS):
            total = self._extend([distribution], total, f"heat {heat}", share)
            scores.append(score := self._goal.score(total[0]))
            job = self._job
            if score.users >= job.most and job.most < self._widest:
                self._span(job.fewest, 1.1 * job.most, job.stride)
                return None
            if self._leading:
                ahead = self._leading[heat]
                if ahead.value - score.value > ahead.noise * _GRACE[heat]:
                    return self.best.value * score.value / ahead.value
            if job.fewest > max(score.value, 1):
                self._span(0.8 * job.fewest, job.most, job.stride)
                return None
        self.leader, self._leading = distribution, scores
        return self.best.value

    def _focus(self, scores: Sequence[Score]) -> None:
        stride = 1 << max(int(_SPACING * scores[-1].users).bit_length() - 1, 0)
        self._span(*self._goal.window(scores), stride)

    def _span(self, fewest: float, most: float, stride: int) -> None:
        """Strides are powers of two and divide the counts, so windows tally the same ones."""
        self._job = dataclasses.replace(
            self._job,
            fewest=max(int(fewest / stride) * stride, 1),
            most=math.ceil(most / stride) * stride,
            stride=stride,
        )

    def play_finals(self) -> None:
        """Settle the lead on new frames, halving the field as the frames double."""
        assert self.leader is not None
        ranked = sorted(self.scores, key=lambda distribution: -self.scores[distribution])
        space, leader = self._space, self.leader
        # Noise in the loss floor moves the best mean degree, so the finals try two others.
        near = [*tilted(space, leader), stretched(space, leader), *simpler(space, leader)]
        field = [*dict.fromkeys([leader, *near, *ranked])][:_FINALISTS]
        self._focus([self.best])
        totals: list[Estimates] = []
        for final, share in enumerate(_FINALS):
            if len(field) == 1:
                break
            totals = self._extend(field, totals, f"final {final}", share)
            worth = [
                self._goal.score(total).value * (1 - _PRICE_OF_A_DEGREE * len(distribution))
                for distribution, total in zip(field, totals, strict=True)
            ]
            kept = sorted(range(len(field)), key=lambda i: -worth[i])[: (len(field) + 1) // 2]
            field, totals = [field[i] for i in kept], [totals[i] for i in kept]
            self.leader = field[0]
            self._report(0.7 + 0.1 * final)

    def _extend(
        self,
        field: Sequence[DegreeDistribution],
        totals: Sequence[Estimates],
        stream: str,
        share: float,
    ) -> list[Estimates]:
        """Add a new stream's frames to each distribution's total."""
        frames = max(2, round(self._frames * share))
        jobs = [dataclasses.replace(self._job, distribution=d, stream=stream) for d in field]
        runs = [Run(job, frames) for job in jobs]
        self._runner.run(runs, self.until)
        if (reason := overall_stop(runs)) != "frames" or self._runner.elapsed > self.until:
            raise RaceOverError("interrupt" if reason == "interrupt" else "time")
        self._spent += share * sum(map(frame_work, jobs))
        for run, total in zip(runs, totals, strict=False):
            run.add(total.counts)
        return [run.estimates for run in runs]

    def _report(self, done: float) -> None:
        value = self.best.value / self._job.network.checks
        self._runner.report(done, f"best so far {value:.4g} with {self.leader}")
