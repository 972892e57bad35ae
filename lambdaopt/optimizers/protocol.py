"""What an optimiser is given, and what it returns."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.space import SearchSpace

Objective: TypeAlias = Callable[[Floats], float]
"""Scores weights over the space's degrees; higher is better. A formula or a simulation."""


@dataclasses.dataclass(frozen=True)
class Solution:
    """The best weights found, and a proved bound on every score in the space if there is one."""

    weights: Floats
    upper_bound: float | None = None


class Optimizer(Protocol):
    """Pass any object with this method as the `method` of `optimize` or `design`."""

    def maximize(
        self,
        objective: Objective,
        space: SearchSpace,
        *,
        starts: Sequence[Floats],
        budget: int,
        seed: int,
    ) -> Solution:
        """Search `space` with at most `budget` calls of `objective`.

        `starts` holds at least one point of the space, the most promising first. The objective
        may raise to end the search, and the exception must be let through.
        """


class Incumbent:
    """Spends a budget of calls and keeps the best point seen."""

    def __init__(self, objective: Objective, starts: Sequence[Floats], budget: int) -> None:
        self._objective = objective
        self.left = budget
        self.weights, self.score = starts[0], -np.inf
        for start in starts[:budget]:
            self.offer(start)

    def offer(self, weights: Floats) -> float:
        self.left -= 1
        score = self._objective(weights)
        if score > self.score:
            self.weights, self.score = weights, score
        return score
