"""A lattice on the simplex, refined from coarse to fine."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.protocol import Incumbent, Objective, Solution
from lambdaopt.optimizers.refining import refine
from lambdaopt.optimizers.space import SearchSpace

_MOST_DIVISIONS = 100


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
        """See `Optimizer`."""
        best = Incumbent(objective, starts, budget)
        size = len(space.degrees)
        # The coarse lattice is the finest one that takes at most a third of the budget.
        finest = min(_MOST_DIVISIONS, space.resolution or _MOST_DIVISIONS)
        divisions = 1
        while divisions < finest and _lattice_size(size, divisions + 1) <= budget // 3:
            divisions += 1
        for point in itertools.islice(_lattice(size, divisions), best.left):
            best.offer(space.project(point))
        refine(best, space, first_step=0.5 / divisions)
        return Solution(best.weights)


def _lattice_size(size: int, divisions: int) -> int:
    return math.comb(divisions + size - 1, size - 1)


def _lattice(size: int, divisions: int) -> Iterator[Floats]:
    """All arrays of `size` weights that are multiples of 1 / `divisions`."""
    for picks in itertools.combinations_with_replacement(range(size), divisions):
        yield np.bincount(picks, minlength=size) / divisions
