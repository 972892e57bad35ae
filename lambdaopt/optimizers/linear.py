"""The method that proves its optimum: a programme on finitely many rows, with more added as needed.

Any finite set of rows relaxes the problem, so the level of each programme bounds every score.
"""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.branching import Branching, branch_and_bound
from lambdaopt.optimizers.constraints import Constraints
from lambdaopt.optimizers.limited_minimax import LimitedMinimax
from lambdaopt.optimizers.minimax import PlainMinimax, Solver
from lambdaopt.optimizers.protocol import Objective, Solution
from lambdaopt.optimizers.space import SearchSpace, is_convex

_MOST_ROUNDS = 30


@runtime_checkable
class Linear(Protocol):
    """An objective of the form 1 / max(row · weights), over an infinite family of rows."""

    def first_rows(self) -> Floats:
        """A coarse sample of the rows."""

    def tightest_rows(self, weights: Floats) -> Floats:
        """Some rows, among them the one that is largest at these weights."""


class LinearProgramme:
    """Finds the optimum within the space and any `constraints`, with a bound that proves it."""

    ignores = ("budget", "seed")

    def __init__(self, constraints: Constraints | None = None) -> None:
        self._constraints = constraints

    def maximize(
        self,
        objective: Objective,
        space: SearchSpace,
        *,
        starts: Sequence[Floats],
        budget: int,
        seed: int,
    ) -> Solution:
        """See `Optimizer`. The first start must meet the constraints, and have a positive score."""
        solver = solver_for(space, self._constraints)
        if isinstance(objective, Branching):
            return branch_and_bound(objective, space, solver, starts[0])
        if not isinstance(objective, Linear):
            raise ValueError(
                "method lp needs the exact threshold estimate, so it takes neither --grid-points "
                "nor a simulation; use --method random, nevergrad or grid"
            )
        return add_rows(objective, solver, starts[0])


def solver_for(space: SearchSpace, constraints: Constraints | None) -> Solver:
    """HiGHS directly where that is enough, since cvxpy takes longer to import than to solve."""
    if constraints is None and is_convex(space):
        return PlainMinimax(space)
    return LimitedMinimax(space, constraints)


def add_rows(objective: Linear, solver: Solver, start: Floats) -> Solution:
    """Solve, add the rows that the solution breaks, and repeat until its score meets the bound."""
    rows = objective.first_rows()
    best = start
    best_level = float((objective.tightest_rows(start) @ start).max())
    least_level = 0.0
    for _ in range(_MOST_ROUNDS):
        weights, level, _ = solver.solve(rows, scale=rows[:, 0].max())
        least_level = max(least_level, level)
        if weights is not None:
            tightest = objective.tightest_rows(weights)
            rows = np.vstack([rows, tightest])
            true_level = float((tightest @ weights).max())
            if true_level <= best_level:
                best = weights
                best_level = true_level
        if best_level <= least_level * (1 + solver.gap) or solver.exhausted:
            break

    if not 0 < least_level <= best_level * (1 + solver.promised_gap):
        raise RunError("the solver's bound is wrong, so nothing is proved; allow fewer degrees")
    gap = best_level / least_level - 1
    if gap > solver.promised_gap and not solver.exhausted:
        raise RunError(f"the linear programme stalled {gap:.1e} from its bound")
    return Solution(best, 1 / least_level)
