"""The simulator as an objective, which spends frames only on candidates still in the race.

Every candidate meets the same frames. It runs them in three heats of growing length, and drops
out after a heat in which it trails the leader by more than the noise.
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
from lambdaopt.tasks.design.candidates import deployable, simpler
from lambdaopt.tasks.design.goal import Goal, Score

# Lengths, as shares of the frames of a full evaluation.
_HEATS = (1 / 16, 3 / 16, 12 / 16)
_FINALS = (1.5, 3, 6)
_FINALISTS = 8
# In the finals, each further degree must earn this share of the score.
_PRICE_OF_A_DEGREE = 0.0005


class RaceOverError(Exception):
    """Ends the optimiser's search. The argument is time, interrupt or work."""


class Race:
    """`job` gives the network, the decoder, the seed and the first span."""

    def __init__(
        self, runner: Runner, job: Job, goal: Goal, space: SearchSpace, frames: int, work: float
    ) -> None:
        self._runner, self._job, self._goal, self._space = runner, job, goal, space
        self._frames, self._allowance, self._spent = frames, work, 0.0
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
        total: list[Estimates] = []
        scores: list[Score] = []
        for heat, share in enumerate(_HEATS):
            total = self._extend([distribution], total, f"heat {heat}", share)
            scores.append(self._goal.score(total[0]))
            if scores[-1].users >= 0.98 * self._job.most and self._widen():
                return self._enter(distribution)
            if self._leading:
                lag = self._leading[heat].value - scores[-1].value
                if lag > (self._leading[heat].noise if heat < len(_HEATS) - 1 else 0):
                    return self.best.value - lag
        self.leader, self._leading = distribution, scores
        self._job = dataclasses.replace(self._job, most=self._goal.room(self.best.users))
        return self.best.value

    def _widen(self) -> bool:
        """A frame's first users do not depend on its size, so earlier scores stay comparable."""
        most = self._job.most
        if most > 1000 * self._job.network.checks / self._job.network.hearing:
            return False
        self._job = dataclasses.replace(self._job, most=math.ceil(1.3 * most))
        return True

    def play_finals(self) -> None:
        """Settle the lead on new frames, halving the field as the frames double."""
        assert self.leader is not None
        ranked = sorted(self.scores, key=lambda distribution: -self.scores[distribution])
        field = [*dict.fromkeys([self.leader, *simpler(self._space, self.leader), *ranked])]
        field = field[:_FINALISTS]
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
        self._spent += frames * sum(job.sizes().work for job in jobs)
        for run, total in zip(runs, totals, strict=False):
            run.add(total.counts)
        return [run.estimates for run in runs]

    def _report(self, done: float) -> None:
        value = self.best.value / self._job.network.checks
        self._runner.report(done, f"best so far {value:.4g} with {self.leader}")
