"""What an optimiser is given, and what it returns."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.space import SearchSpace

# A score counts as a proved optimum if its upper bound is at most this share above it.
PROVED_GAP = 1e-4

Objective: TypeAlias = Callable[[Floats], float]
"""Scores weights over the space's degrees; higher is better. A formula or a simulation."""


@dataclasses.dataclass(frozen=True)
class Solution:
    """What an optimiser returns.

    Attributes
    ----------
    weights : numpy.ndarray
        The best weights found, one for each of the space's degrees.
    upper_bound : float or None
        A proved bound on every score in the space, if the optimiser has one.
    """

    weights: Floats
    upper_bound: float | None = None


class Optimizer(Protocol):
    """A search method. Pass any object with `maximize` as `method` to `optimize` or `design`."""

    def maximize(
        self,
        objective: Objective,
        space: SearchSpace,
        *,
        starts: Sequence[Floats],
        budget: int,
        seed: int,
    ) -> Solution:
        """Search for the weights with the highest score.

        Parameters
        ----------
        objective : callable
            Takes an array with one weight for each of the space's degrees, and returns its score.
            It may raise to end the search, and the exception must be let through.
        space : SearchSpace
            The weights that may be returned. Its `project` moves any point into it.
        starts : sequence of numpy.ndarray
            At least one point of the space, the most promising first.
        budget : int
            The most calls of `objective` to make.
        seed : int
            The same seed must give the same result.

        Returns
        -------
        Solution
            The best weights found, which lie in `space`.
        """


def is_proved(score: float, upper_bound: float | None) -> bool:
    """Whether the bound is close enough to the score to call it the optimum."""
    return upper_bound is not None and upper_bound <= score * (1 + PROVED_GAP)


class Incumbent:
    """Spends a budget of calls of an objective, and keeps the best point seen.

    `left` is the number of calls that remain. The starts are scored at once.
    """

    def __init__(self, objective: Objective, starts: Sequence[Floats], budget: int) -> None:
        self._objective = objective
        self.left = budget
        self.weights = starts[0]
        self.score = -np.inf
        for start in starts[:budget]:
            self.offer(start)

    def offer(self, weights: Floats) -> float:
        """Spend one call on these weights, keep them if they are the best, and give their score."""
        self.left -= 1
        score = self._objective(weights)
        if score > self.score:
            self.weights = weights
            self.score = score
        return score
