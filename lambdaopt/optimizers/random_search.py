"""Random optimisation, the paper's method."""

from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.protocol import Incumbent, Objective, Solution
from lambdaopt.optimizers.space import SearchSpace, limits_terms

_LARGEST_STEP = 0.5
# With a cap on terms, a trial first exchanges a degree in use for another with this probability,
# and then again with the same probability.
_EXCHANGE_PROBABILITY = 0.5


class RandomSearch:
    """Perturbs the best weights so far by Gaussian noise, and keeps what scores higher."""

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
        generator = np.random.default_rng(seed)
        best = Incumbent(objective, starts, budget)
        size = len(space.degrees)
        decades = _decades_of_steps(budget, space.resolution)
        while best.left > 0 and size > 1:
            trial = best.weights.copy()
            while limits_terms(space) and generator.random() < _EXCHANGE_PROBABILITY:
                old = generator.choice(np.flatnonzero(trial > 0))
                new = generator.integers(size)
                trial[[old, new]] = trial[[new, old]]
            # Optima use few degrees, so move mostly among those in use, and one or two others.
            probability = np.where(trial > 0, 0.8, 1.0 / size)
            moved = np.flatnonzero(generator.random(size) < probability)
            if len(moved) < 2:
                continue
            noise = generator.normal(size=len(moved))
            noise *= _LARGEST_STEP * 10 ** -generator.uniform(0, decades)
            trial[moved] = np.maximum(trial[moved] + noise - noise.mean(), 0.0)
            best.offer(space.project(trial / trial.sum()))
        return Solution(best.weights)


def _decades_of_steps(budget: int, resolution: int | None) -> float:
    """How many powers of ten the step sizes span, down from the largest."""
    # A small budget cannot afford the finest steps.
    decades = float(np.clip(np.log10(budget) - 1, 1.2, 3.5))
    if resolution is None:
        return decades
    # A step below half a table entry is rounded away.
    return min(decades, float(np.log10(resolution)))
