"""One linear programme: the weights that minimise the largest of some rows, solved by HiGHS."""

from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.space import SearchSpace

DUST = 1e-8
# An entry this far above the level leaves its degree only dust, and a larger one upsets the solver.
_LARGEST_ENTRY = 1e9
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    # The simplex method returns a vertex, and so few degrees.
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}


class Minimum(NamedTuple):
    """No weights in the space keep every row under `level`. `duals` weigh the rows that bind."""

    weights: Floats
    level: float
    duals: Floats


class Minimax:
    def __init__(self, space: SearchSpace) -> None:
        import highspy

        self._space, self._highs, self._solver = space, highspy, highspy.Highs()
        for name, value in _OPTIONS.items():
            self._solver.setOptionValue(name, value)

    def solve(self, rows: Floats, scale: float, limit: Floats | None = None) -> Minimum:
        """`scale` is about the level, as tolerances are absolute. `limit` · weights must be ≤ 0."""
        count, size = rows.shape
        matrix = np.zeros((count + 3, size + 1))
        matrix[:count, :size], matrix[:count, size] = rows / scale, -1
        matrix[count, :size] = 0 if limit is None else limit
        matrix[count + 1, :size], matrix[count + 2, :size] = self._space.degrees, 1
        np.minimum(matrix, _LARGEST_ENTRY, out=matrix)
        lower, upper = np.full(count + 3, -np.inf), np.zeros(count + 3)
        lower[-1], upper[-2:] = 1, (self._space.max_mean_degree or np.inf, 1)
        values, duals = self._run(matrix, lower, upper)

        kept = np.where(values[:size] > DUST, values[:size], 0.0)
        duals = np.maximum(-duals[: count + 1], 0.0)
        duals /= duals[:count].sum()
        # Any mixture of rows is at most their maximum, and the limit adds nothing positive, so this
        # holds whatever the solver's accuracy. The factor covers the rounding in the sums.
        level = least_cost(duals @ matrix[: count + 1, :size], self._space) * scale / (1 + 1e-12)
        return Minimum(kept / kept.sum(), level, duals[:count])

    def _run(self, matrix: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Minimise the last of the variables, which are not negative."""
        (count, size), solver = matrix.shape, self._solver
        solver.clearModel()
        solver.addVars(size, np.zeros(size), np.full(size, np.inf))
        solver.changeColCost(size - 1, 1.0)
        starts = np.arange(0, matrix.size, size, dtype=np.int32)
        columns = np.tile(np.arange(size, dtype=np.int32), count)
        solver.addRows(count, lower, upper, matrix.size, starts, columns, matrix.ravel())
        solver.run()
        if (status := solver.getModelStatus()) != self._highs.HighsModelStatus.kOptimal:
            raise RunError(f"the linear programme ended as {solver.modelStatusToString(status)}")
        solution = solver.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)


def cheapest(costs: Floats, space: SearchSpace) -> Floats:
    """The weights with the least costs · weights. The space's vertices mix at most two degrees."""
    degrees, cap = np.array(space.degrees), space.max_mean_degree or np.inf
    low, high = np.flatnonzero(degrees <= cap), np.flatnonzero(degrees > cap)
    share = (cap - degrees[low, None]) / (degrees[high] - degrees[low, None])
    mixed = (1 - share) * costs[low, None] + share * costs[high]
    weights = np.zeros(len(degrees))
    if mixed.min(initial=np.inf) < costs[low].min():
        i, j = np.unravel_index(mixed.argmin(), mixed.shape)
        weights[[low[i], high[j]]] = 1 - share[i, j], share[i, j]
    else:
        weights[costs[low].argmin()] = 1
    return weights


def least_cost(costs: Floats, space: SearchSpace) -> float:
    return float(costs @ cheapest(costs, space))
