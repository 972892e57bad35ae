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
from lambdaopt.optimizers.refining import refine
from lambdaopt.optimizers.space import SearchSpace, is_convex, relaxed

# These repeat for a seed and start no thread. Others, NGOpt and Cobyla among them, fail with
# current NumPy or leave a thread that hangs the exit.
ALGORITHMS = ("CMA", "DiagonalCMA", "DE", "TwoPointsDE", "OnePlusOne", "TBPSA")
_CALLS_PER_RUN = 2500
_FIRST_STEP = 0.15
_FINEST_STEP = 0.005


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
        """See `Optimizer`."""
        best = Incumbent(objective, starts, budget)
        generator = np.random.default_rng(seed)
        step = _FIRST_STEP
        # A cap on terms or a resolution makes flat ground, which these algorithms cross badly. So
        # the last third of the budget is then left to a local search.
        reserve = 0 if is_convex(space) else budget // 3
        with _contained():
            # A converged run learns nothing more, so restart from the best point, ever finer.
            while best.left > reserve and len(space.degrees) > 1:
                calls = min(best.left - reserve, _CALLS_PER_RUN)
                self._run(best, space, step, calls, seed=int(generator.integers(2**32)))
                step = max(step / 2, _FINEST_STEP)
        refine(best, space, _FIRST_STEP)
        # nevergrad's own recommendation can be far worse than the best point that it saw.
        return Solution(best.weights)

    def _run(self, best: Incumbent, space: SearchSpace, step: float, calls: int, seed: int) -> None:
        """Start the algorithm afresh from the best point, with mutations of about `step`."""
        scale = abs(best.score) or 1.0
        convex_space = relaxed(space)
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
            nearest = weights if is_convex(space) else convex_space.project(candidate.value)
            # Without a pull towards the space, the search drifts over the flat ground outside it.
            drift = float(np.sum((candidate.value - nearest) ** 2))
            loss = 0.1 * drift - best.offer(weights) / scale
            with self._failures():
                search.tell(candidate, loss)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """Turn whatever nevergrad raises into a `RunError`. The objective is called outside it."""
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
