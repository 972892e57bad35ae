"""Branch and bound for the threshold at a loss rate, whose rows count only from a moving place.

Each row belongs to a place y. The weights decide their own first place y*: the last one whose limit
they meet. For y* anywhere in [a, b], keeping only the rows from b on and asking for the limit at a
relaxes the programme. The interval with the highest bound is halved until the best weights meet it.
"""

import dataclasses
import heapq
import math
from typing import Protocol, runtime_checkable

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.minimax import Solver, least_cost
from lambdaopt.optimizers.protocol import PROVED_GAP, Solution, is_proved
from lambdaopt.optimizers.space import SearchSpace

_MOST_BRANCHINGS = 4000


@runtime_checkable
class Branching(Protocol):
    """1 / max(row · weights) over the rows from the last place whose limit the weights meet."""

    end: float  # a place whose limit no weights meet

    def __call__(self, weights: Floats) -> float:
        """The score, quickly and roughly."""

    def exact(self, weights: Floats) -> float:
        """The score, to rounding."""

    def rows(self, places: Floats) -> Floats:
        """One row for each place."""

    def limit(self, place: float) -> Floats:
        """A row that rises with the place. The weights meet it if row · weights ≤ 0."""

    def first_places(self) -> Floats:
        """A coarse sample of the places."""

    def peak_places(self, weights: Floats) -> Floats:
        """Where row · weights has its local maxima."""


@dataclasses.dataclass(frozen=True)
class _Interval:
    """No weights whose first place is from `low` to `high` score above `bound`."""

    low: float
    high: float
    bound: float
    places: Floats  # the places of the rows that its halves start from

    def __lt__(self, other: "_Interval") -> bool:
        """The highest bound comes first in a heap."""
        return (-self.bound, self.low) < (-other.bound, other.low)


def branch_and_bound(
    objective: Branching, space: SearchSpace, solver: Solver, start: Floats
) -> Solution:
    """The best weights and a bound on all. `start` must be allowed, and have a positive score."""
    search = _Search(objective, space, solver, start)
    intervals = [search.whole_range()]
    for branchings in range(_MOST_BRANCHINGS):
        gap = max(_gap_to_aim_for(search.score, branchings), solver.gap)
        if intervals[0].bound <= search.score * (1 + gap) or solver.exhausted:
            break
        for half in search.halves(heapq.heappop(intervals)):
            heapq.heappush(intervals, half)

    bound = max(intervals[0].bound, search.score)
    if not is_proved(search.score, bound) and not solver.exhausted:
        gap = bound / search.score - 1
        raise RunError(f"branch and bound stalled {gap:.1e} from its bound; try --method random")
    return Solution(search.best, bound)


class _Search:
    """Bounds intervals, and keeps the `best` weights that their programmes give."""

    def __init__(
        self, objective: Branching, space: SearchSpace, solver: Solver, start: Floats
    ) -> None:
        self._objective = objective
        self._solver = solver
        self._coarse_places = objective.first_places()
        self._reached, self._beyond = _last_first_place(objective, space)
        # The weights that can lose least at a high load are a good first guess.
        guess = solver.cheapest(objective.limit(self._reached / 2))
        self.best = guess if guess is not None and objective.exact(guess) > 0 else start
        self.score = objective.exact(self.best)
        self._rough_score = objective(self.best)

    def whole_range(self) -> _Interval:
        return self._bounded(0.0, self._beyond, self._coarse_places, math.inf)

    def halves(self, interval: _Interval) -> tuple[_Interval, _Interval]:
        low, high, places = interval.low, interval.high, interval.places
        middle = math.sqrt(low) * math.sqrt(high) if low > 0 else high / 8
        if high > 1.2 * low:
            places = np.append(places, self._coarse_places)
        return (
            self._bounded(low, middle, np.append(places, high), interval.bound),
            self._bounded(middle, high, places, interval.bound),
        )

    def _bounded(self, low: float, high: float, places: Floats, known_bound: float) -> _Interval:
        places = np.unique(np.append(high, places[places > high]))
        weights, level, needed_rows = self._solver.solve(
            self._objective.rows(places),
            scale=1 / self.score,
            limit=self._objective.limit(min(low, self._reached)),
            # Weights that gain less than the solver's gap are not worth looking for.
            ceiling=1 / (self.score * (1 + 0.9 * self._solver.gap)),
        )
        bound = min(1 / level, known_bound) if level > 0 else known_bound
        places = places[needed_rows]
        if weights is not None:
            self._offer(weights)
            places = np.append(places, self._objective.peak_places(weights))
        return _Interval(low, high, bound, places)

    def _offer(self, weights: Floats) -> None:
        """Keep the weights if they are the best. Only promising ones are scored exactly."""
        rough_score = self._objective(weights)
        if rough_score <= min(self._rough_score, self.score) * (1 - 1e-6):
            return
        score = self._objective.exact(weights)
        if score > self.score:
            self.best = weights
            self.score = score
            self._rough_score = rough_score


def _gap_to_aim_for(score: float, branchings: int) -> float:
    """A share of the score. Around a flat maximum each digit costs dearly, so the aim gives way.

    For a score above 1 it is at first an absolute gap, so that the printed decimals hold.
    """
    if branchings > 800:
        return 0.9 * PROVED_GAP
    gap = 0.1 * PROVED_GAP if branchings < 200 else 0.9 * PROVED_GAP
    return max(gap / max(score, 1), 1e-6)


def _last_first_place(objective: Branching, space: SearchSpace) -> tuple[float, float]:
    """Two close places: some mixture of the degrees meets the limit at the first alone."""
    low, high = 1e-290, objective.end
    while high > low * (1 + 1e-9):
        middle = math.sqrt(low) * math.sqrt(high)
        if least_cost(objective.limit(middle), space) <= 0:
            low = middle
        else:
            high = middle
    return low, high
