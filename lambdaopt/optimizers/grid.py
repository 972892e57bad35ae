"""A lattice on the simplex, refined from coarse to fine."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.protocol import Incumbent, Objective, Solution
from lambdaopt.optimizers.space import SearchSpace

_FINEST_STEP = 1e-5


class GridSearch:
    """Scores a whole coarse lattice, then ever finer ones around the best point. No randomness."""

    ignores = ("seed",)

    def maximize(
        self,
        objective: Objective,
        space: SearchSpace,
        *,
        starts: Sequence[Floats],
        budget: int,
        seed: int,
    ) -> Solution:
        best = Incumbent(objective, starts, budget)
        size = len(space.degrees)

        def improved_by(points: Iterator[Floats]) -> bool:
            before = best.score
            for point in itertools.islice(points, best.left):
                best.offer(space.project(point))
            return best.score > before

        divisions = 1
        while divisions < 100 and math.comb(divisions + size, size - 1) <= budget // 3:
            divisions += 1
        improved_by(_lattice(size, divisions))
        step = 0.5 / divisions
        while best.left > 0 and step >= _FINEST_STEP:
            # The maximum lies on a ridge, which single moves alone often cannot follow.
            if not any(improved_by(_around(best.weights, step, moves)) for moves in (1, 2, 3)):
                step /= 2
        return Solution(best.weights)


def _lattice(size: int, divisions: int) -> Iterator[Floats]:
    for picks in itertools.combinations_with_replacement(range(size), divisions):
        yield np.bincount(picks, minlength=size) / divisions


def _around(centre: Floats, step: float, moves: int) -> Iterator[Floats]:
    """The points that lie `moves` transfers of `step` away; several go among degrees in use."""
    used = np.flatnonzero(centre > 0).tolist()
    for givers in itertools.combinations_with_replacement(used, moves):
        takers = [i for i in (range(len(centre)) if moves == 1 else used) if i not in givers]
        for taking in itertools.combinations_with_replacement(takers, moves):
            point = centre.copy()
            for giver, taker in zip(givers, taking, strict=True):
                amount = min(step, point[giver])
                point[giver] -= amount
                point[taker] += amount
            yield point
