"""Random optimisation, the paper's method."""

from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.protocol import Incumbent, Objective, Solution
from lambdaopt.optimizers.space import SearchSpace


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
        generator = np.random.default_rng(seed)
        best = Incumbent(objective, starts, budget)
        size = len(space.degrees)
        # A small budget cannot afford the finest steps.
        decades = np.clip(np.log10(budget) - 1, 1.2, 3.5)
        while best.left > 0 and size > 1:
            # Optima use few degrees, so move mostly among those in use, and one or two others.
            chance = np.where(best.weights > 0, 0.8, 1.0 / size)
            moved = np.flatnonzero(generator.random(size) < chance)
            if len(moved) < 2:
                continue
            noise = generator.normal(size=len(moved)) * 0.5 * 10 ** -generator.uniform(0, decades)
            trial = best.weights.copy()
            trial[moved] = np.maximum(trial[moved] + noise - noise.mean(), 0.0)
            best.offer(space.project(trial / trial.sum()))
        return Solution(best.weights)
