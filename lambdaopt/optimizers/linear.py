"""The exact method: a linear programme with cutting planes, and a proof from its dual."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.branching import Branching, branch_and_bound
from lambdaopt.optimizers.minimax import Minimax
from lambdaopt.optimizers.protocol import Objective, Solution
from lambdaopt.optimizers.space import SearchSpace

_GAP = 2e-8
_PROMISED_GAP = 1e-6
_ROUNDS = 30


@runtime_checkable
class Linear(Protocol):
    """An objective of the form 1 / max(row · weights), over an infinite family of rows."""

    def first_rows(self) -> Floats:
        """A coarse sample of the rows."""

    def tightest_rows(self, weights: Floats) -> Floats:
        """Some rows, among them the one that is largest at these weights."""


class LinearProgramme:
    """Solves on a finite set of rows, and adds the violated ones until the bound is met."""

    ignores = ("budget", "seed")

    def maximize(
        self,
        objective: Objective,
        space: SearchSpace,
        *,
        starts: Sequence[Floats],
        budget: int,
        seed: int,
    ) -> Solution:
        if isinstance(objective, Branching):
            return branch_and_bound(objective, space)
        if not isinstance(objective, Linear):
            raise ValueError(
                "method lp needs the exact threshold estimate, so it takes neither --grid-points "
                "nor a simulation; use --method random, nevergrad or grid"
            )
        rows, solver = objective.first_rows(), Minimax(space)
        for _ in range(_ROUNDS):
            weights, level, _ = solver.solve(rows, rows[:, 0].max())
            bound = 1 / level
            cuts = objective.tightest_rows(weights)
            gap = bound * (cuts @ weights).max() - 1
            if gap <= _GAP:
                break
            rows = np.vstack([rows, cuts])
        if gap > _PROMISED_GAP:
            raise RunError(f"the linear programme stalled {gap:.1e} from its bound")
        return Solution(weights, bound)
