"""Derivative-free algorithms from nevergrad."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.common.libraries import survive_mplbackend
from lambdaopt.optimizers.protocol import Incumbent, Objective, Solution
from lambdaopt.optimizers.space import SearchSpace

# These repeat for a seed and start no thread. Others, NGOpt and Cobyla among them, fail with
# current NumPy or leave a thread that hangs the exit.
ALGORITHMS = ("CMA", "DiagonalCMA", "DE", "TwoPointsDE", "OnePlusOne", "TBPSA")
_RESTART = 2500


class NevergradSearch:
    """Runs one algorithm on unbounded points, which are projected into the space."""

    def __init__(self, algorithm: str = ALGORITHMS[0]) -> None:
        names = {name.lower(): name for name in ALGORITHMS}
        algorithm = names.get(str(algorithm).lower(), algorithm)
        self._algorithm = checks.one_of("nevergrad algorithm", algorithm, ALGORITHMS)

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
        generator = np.random.default_rng(seed)
        step = 0.15
        with _contained():
            # A converged run learns nothing more, so restart from the best point, ever finer.
            while best.left > 0 and len(space.degrees) > 1:
                self._run(best, space, step, int(generator.integers(2**32)))
                step = max(step / 2, 0.005)
        # nevergrad's own recommendation can be far worse than the best point that it saw.
        return Solution(best.weights)

    def _run(self, best: Incumbent, space: SearchSpace, step: float, seed: int) -> None:
        calls, scale = min(best.left, _RESTART), abs(best.score) or 1.0
        with self._failures():
            survive_mplbackend()  # CMA imports pyplot.
            import nevergrad

            point = nevergrad.p.Array(init=best.weights.copy()).set_mutation(sigma=step)
            point.random_state = np.random.RandomState(seed)
            search = nevergrad.optimizers.registry[self._algorithm](point, budget=calls)
        for _ in range(calls):
            with self._failures():
                candidate = search.ask()
            weights = space.project(candidate.value)
            # Without a pull towards the space, the search drifts over the flat ground outside it.
            drift = float(np.sum((candidate.value - weights) ** 2))
            loss = 0.1 * drift - best.offer(weights) / scale
            with self._failures():
                search.tell(candidate, loss)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise RunError(
                f"nevergrad's {self._algorithm} failed ({error}); try another --algorithm"
            ) from error


@contextmanager
def _contained() -> Iterator[None]:
    """Keep nevergrad's warnings in, and undo what it does to NumPy's global random state."""
    state = np.random.get_state()  # noqa: NPY002
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        np.random.set_state(state)  # noqa: NPY002
