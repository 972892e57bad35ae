"""The exact method: a linear programme with cutting planes, and a proof from its dual."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.protocol import Objective, Solution
from lambdaopt.optimizers.space import SearchSpace

_GAP = 2e-8
_PROMISED_GAP = 1e-6
_DUST = 1e-8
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

    def maximize(
        self,
        objective: Objective,
        space: SearchSpace,
        *,
        starts: Sequence[Floats],
        budget: int,
        seed: int,
    ) -> Solution:
        if not isinstance(objective, Linear):
            raise ValueError(
                "method lp needs the exact threshold estimate, so it takes neither --grid-points "
                "nor a simulation; use --method random, nevergrad or grid"
            )
        rows = objective.first_rows()
        for _ in range(_ROUNDS):
            weights, duals = _solve(rows, space)
            # Any mixture of rows is at most their maximum, so this bound holds whatever the
            # solver's accuracy. The factor covers the rounding in the sums.
            bound = (1 + 1e-12) / _least_cost(duals @ rows, space)
            cuts = objective.tightest_rows(weights)
            gap = bound * (cuts @ weights).max() - 1
            if gap <= _GAP:
                break
            rows = np.vstack([rows, cuts])
        if gap > _PROMISED_GAP:
            raise RunError(f"the linear programme stalled {gap:.1e} from its bound")
        return Solution(weights, bound)


def _solve(rows: Floats, space: SearchSpace) -> tuple[Floats, Floats]:
    """The weights that minimise the largest row, and the dual weights of the rows."""
    import cvxpy

    weights, level = cvxpy.Variable(len(space.degrees), nonneg=True), cvxpy.Variable()
    # The solver's tolerances are absolute, so bring the level near 1.
    below = (rows / rows[:, 0].max()) @ weights <= level
    constraints = [below, cvxpy.sum(weights) == 1]
    if space.max_mean_degree is not None:
        constraints.append(np.array(space.degrees) @ weights <= space.max_mean_degree)
    problem = cvxpy.Problem(cvxpy.Minimize(level), constraints)
    try:
        # HiGHS returns a vertex, and so few degrees.
        problem.solve(
            solver=cvxpy.HIGHS,
            primal_feasibility_tolerance=1e-9,
            dual_feasibility_tolerance=1e-9,
            small_matrix_value=1e-12,
        )
    except cvxpy.SolverError as error:
        raise RunError(f"the linear programme failed: {error}") from error
    if problem.status != cvxpy.OPTIMAL:
        raise RunError(f"the linear programme ended as {problem.status}")
    kept = np.where(weights.value > _DUST, weights.value, 0.0)
    duals = np.maximum(below.dual_value, 0.0)
    return kept / kept.sum(), duals / duals.sum()


def _least_cost(costs: Floats, space: SearchSpace) -> float:
    """The minimum of costs · weights over the space, whose vertices mix at most two degrees."""
    degrees, cap = np.array(space.degrees), space.max_mean_degree or np.inf
    low, high = degrees <= cap, degrees > cap
    share = (cap - degrees[low, None]) / (degrees[high] - degrees[low, None])
    mixed = (1 - share) * costs[low, None] + share * costs[high]
    return float(mixed.min(initial=costs[low].min()))
