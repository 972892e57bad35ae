"""Branch and bound over linear programmes, for an objective whose rows count from a moving start.

For a start anywhere in [a, b], keeping only the rows from b on and asking for the limit at a
relaxes the programme. The interval with the highest bound is halved until the best weights meet it.
"""

import heapq
import math
from typing import Protocol, runtime_checkable

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.minimax import Minimax, cheapest, least_cost
from lambdaopt.optimizers.protocol import Solution
from lambdaopt.optimizers.space import SearchSpace

_PROMISED_GAP = 1e-4
_MOST_BRANCHINGS = 4000


@runtime_checkable
class Branching(Protocol):
    """1 / max(row · weights) over the rows from the last place whose limit the weights meet."""

    end: float  # a place whose limit no weights meet

    def __call__(self, weights: Floats) -> float:
        """The score, quickly and roughly."""

    def exact(self, weights: Floats) -> float: ...

    def rows(self, places: Floats) -> Floats: ...

    def limit(self, place: float) -> Floats:
        """A row that rises with the place. The weights meet it if row · weights ≤ 0."""

    def first_places(self) -> Floats:
        """A coarse sample of the places."""

    def peak_places(self, weights: Floats) -> Floats:
        """Where row · weights has its local maxima."""


def branch_and_bound(objective: Branching, space: SearchSpace) -> Solution:
    solver, (reached, beyond) = Minimax(space), _last_start(objective, space)
    best = cheapest(objective.limit(reached / 2), space)
    score, rough = objective.exact(best), objective(best)
    open_intervals: list[tuple[float, float, float, list[float]]] = []

    def relax(low: float, high: float, places: Floats, inherited: float) -> None:
        nonlocal best, score, rough
        places = np.unique(np.append(high, places[places > high]))
        rows, limit = objective.rows(places), objective.limit(min(low, reached))
        weights, level, duals = solver.solve(rows, 1 / score, limit)
        promising = (estimate := objective(weights)) > min(rough, score) * (1 - 1e-6)
        if promising and (found := objective.exact(weights)) > score:
            best, score, rough = weights, found, estimate
        bound = min(1 / level if level > 0 else math.inf, inherited)
        # Rows that bind or nearly do go to the halves, with those that these weights break.
        near = (duals > 0) | (rows @ weights > 0.999 * level)
        kept = [*places[near][-60:], *places[duals > 0], *objective.peak_places(weights)]
        heapq.heappush(open_intervals, (-bound, low, high, kept))

    coarse = objective.first_places()
    relax(0.0, beyond, coarse, math.inf)
    for done in range(_MOST_BRANCHINGS):
        if -open_intervals[0][0] - score <= _gap(score, done):
            break
        bound, low, high, kept = heapq.heappop(open_intervals)
        middle = math.sqrt(low) * math.sqrt(high) if low else high / 8
        places = np.append(kept, coarse if high > 1.2 * low else [])
        relax(low, middle, np.append(places, high), -bound)
        relax(middle, high, places, -bound)
    bound = max(-open_intervals[0][0], score)
    if (gap := bound / score - 1) > _PROMISED_GAP:
        raise RunError(f"branch and bound stalled {gap:.1e} from its bound; try --method random")
    return Solution(best, bound)


def _gap(score: float, branchings: int) -> float:
    """The gap to aim for. Around a flat maximum each digit costs dearly, so the aim gives way."""
    if branchings > 800:
        return 0.9 * _PROMISED_GAP * score
    return max((0.1 if branchings < 200 else 0.9) * _PROMISED_GAP * min(score, 1), 1e-6 * score)


def _last_start(objective: Branching, space: SearchSpace) -> tuple[float, float]:
    """Two close places: some weights meet the limit at the first, and none at the second."""
    low, high = 1e-290, objective.end
    while high > low * (1 + 1e-9):
        middle = math.sqrt(low) * math.sqrt(high)
        met = least_cost(objective.limit(middle), space) <= 0
        low, high = (middle, high) if met else (low, middle)
    return low, high
