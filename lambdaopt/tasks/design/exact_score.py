"""The exact loss rate as an objective, and the shortest distribution that keeps its score."""

import math
import time
from collections.abc import Iterator

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.tasks.design.rounding import MOST_DEGREES, deployable

_MOST_DECIMALS = 6
# Rounding may cost this share of a peak throughput.
_PEAK_TOLERANCE = 1e-4


class ExactScore:
    """The users per frame at the target, between whole numbers; or those collected at the peak."""

    def __init__(self, frame: ExactFrame, target_plr: float | None) -> None:
        self.frame, self.target_plr = frame, target_plr
        self.scores: dict[DegreeDistribution, float] = {}
        # A slot yields one user at most, which caps the count at a target.
        self.span = frame.slots + 2 + math.ceil(frame.slots * min(target_plr or 0.1, 0.5) * 2)

    def __call__(self, distribution: DegreeDistribution) -> float:
        if distribution not in self.scores:
            plr = self.curve(distribution)
            self.scores[distribution] = (
                _peak(plr) if self.target_plr is None else _crossing(plr, self.target_plr)
            )
        return self.scores[distribution]

    @property
    def best(self) -> DegreeDistribution:
        return max(self.scores.items(), key=lambda item: item[1])[0]

    def curve(self, distribution: DegreeDistribution) -> Floats:
        """The loss rate from one user on, to just past the target or well past the peak."""
        span, most_collected = self.span, 0.0

        def enough(users: int, plr: float) -> bool:
            nonlocal most_collected
            most_collected = max(most_collected, users * (1 - plr))
            if self.target_plr is None:
                return users * (1 - plr) <= 0.9 * most_collected
            return plr > self.target_plr

        while True:
            plr = self.frame.plr_until(distribution, span, enough)
            if enough(len(plr), plr[-1]):
                return plr
            span, most_collected = 2 * span, 0.0

    def figure(self, distribution: DegreeDistribution) -> float:
        """What is reported: the whole users, or the peak."""
        return math.floor(self(distribution)) if self.target_plr else self(distribution)

    def matches(self, distribution: DegreeDistribution, other: DegreeDistribution) -> bool:
        slack = 0 if self.target_plr else _PEAK_TOLERANCE
        return self.figure(distribution) >= self.figure(other) * (1 - slack)

    def shortest(
        self, space: SearchSpace, best: DegreeDistribution, deadline: float
    ) -> DegreeDistribution:
        """The simplest rounding that gives nothing away, or else the one that gives least.

        At the `deadline` it is the finest one, untried.
        """
        tried = []
        for each in (roundings := [*_roundings(space, best)]):
            if time.monotonic() > deadline:
                return roundings[-1]
            if self.matches(each, best):
                return each
            tried.append(each)
        return max(tried, key=self.figure)


def _peak(plr: Floats) -> float:
    return float(np.max(np.arange(1, len(plr) + 1) * (1 - plr)))


def _crossing(plr: Floats, target: float) -> float:
    """Interpolated in log PLR. Without a rate to start from, it says how near the next one came."""
    within, over = len(plr) - 1, math.log(plr[-1] / target)
    share = 1 / (1 + over)
    if within and plr[-2] > 0:
        share = 1 - over / math.log(plr[-1] / plr[-2])
    return within + min(max(share, 0.0), 1 - 1e-9)


def _roundings(space: SearchSpace, best: DegreeDistribution) -> Iterator[DegreeDistribution]:
    """Simple ones first: a few degrees before many, then fewer decimals, then fewer degrees."""
    few = range(1, min(len(best), MOST_DEGREES) + 1)
    for sizes in (few, *([size] for size in range(MOST_DEGREES + 1, len(best) + 1))):
        for decimals in range(2, _MOST_DECIMALS + 1):
            for size in sizes:
                yield deployable(space, space.weights(best), size, 10**decimals, least_weight=0)
