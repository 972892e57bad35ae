"""One programme: the weights that make the largest of some rows least.

    minimise t   subject to   row · weights ≤ t for each row,   limit · weights ≤ 0,

over the weights of a search space. Here it is a plain linear programme, which HiGHS solves
directly. `limited_minimax` solves it with whole numbers or a user's constraints.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.space import SearchSpace, mean_degree_cap

# A weight below this is the solver's rounding.
DUST = 1e-8
# An entry this far above the level leaves its degree only dust, and a larger one upsets the solver.
LARGEST_ENTRY = 1e9
_MOST_NEARLY_BINDING_ROWS = 60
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
    """The outcome of one programme."""

    weights: Floats | None  # the best found, or None if there are none worth having
    level: float  # no allowed weights keep every row under this
    needed_rows: NDArray[np.bool_]  # the rows that a similar programme should start from


class Solver(Protocol):
    """Solves the programme over one search space, for any rows."""

    promised_gap: float  # a wider gap is a failure, unless the solver is `exhausted`

    @property
    def gap(self) -> float:
        """A bound within this share of a score is as close as is worth asking for."""

    @property
    def exhausted(self) -> bool:
        """Whether it has used up its cap on effort."""

    def solve(
        self, rows: Floats, scale: float, limit: Floats | None = None, ceiling: float = np.inf
    ) -> Minimum:
        """Solve the programme. `scale` is roughly its level, since tolerances are absolute.

        Some mixture of the degrees within the cap on their mean must meet `limit`.
        A level above `ceiling` is of no use to the caller, and need not be found exactly.
        """

    def cheapest(self, costs: Floats) -> Floats | None:
        """The allowed weights with the least costs · weights, or None if none are allowed."""


class PlainMinimax:
    """The solver for a convex space, with a proof from the dual solution."""

    gap = 2e-8
    promised_gap = 1e-6
    exhausted = False

    def __init__(self, space: SearchSpace) -> None:
        import highspy

        self._space = space
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def solve(
        self, rows: Floats, scale: float, limit: Floats | None = None, ceiling: float = np.inf
    ) -> Minimum:
        """See `Solver`."""
        count, size = rows.shape
        # The columns are the weights and then t. Three rows follow the given ones.
        limit_row, mean_row, sum_row = count, count + 1, count + 2
        matrix = np.zeros((count + 3, size + 1))
        lower = np.full(count + 3, -np.inf)
        upper = np.zeros(count + 3)
        matrix[:count, :size] = rows / scale
        matrix[:count, size] = -1
        if limit is not None:
            matrix[limit_row, :size] = limit
        matrix[mean_row, :size] = self._space.degrees
        upper[mean_row] = mean_degree_cap(self._space)
        matrix[sum_row, :size] = 1
        lower[sum_row] = upper[sum_row] = 1
        np.minimum(matrix, LARGEST_ENTRY, out=matrix)
        values, duals = self._minimise_last(matrix, lower, upper)

        duals = np.maximum(-duals[:mean_row], 0.0)
        duals /= duals[:count].sum()
        # Any mixture of rows is at most their maximum, and the limit adds nothing positive, so this
        # holds whatever the solver's accuracy. The factor covers the rounding in the sums.
        mixture = duals @ matrix[:mean_row, :size]
        level = least_cost(mixture, self._space) * scale / (1 + 1e-12)

        weights = without_dust(values[:size])
        needed = duals[:count] > 0
        nearly_binding = np.flatnonzero(needed | (rows @ weights > 0.999 * level))
        needed[nearly_binding[-_MOST_NEARLY_BINDING_ROWS:]] = True
        return Minimum(weights, level, needed)

    def cheapest(self, costs: Floats) -> Floats:
        """See `Solver`."""
        return cheapest(costs, self._space)

    def _minimise_last(self, matrix: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The values and duals at the least last variable. No variable is negative."""
        count, size = matrix.shape
        highs = self._highs
        highs.clearModel()
        highs.addVars(size, np.zeros(size), np.full(size, np.inf))
        highs.changeColCost(size - 1, 1.0)
        starts = np.arange(0, matrix.size, size, dtype=np.int32)
        columns = np.tile(np.arange(size, dtype=np.int32), count)
        highs.addRows(count, lower, upper, matrix.size, starts, columns, matrix.ravel())
        highs.run()
        status = highs.getModelStatus()
        if status != self._optimal:
            raise RunError(f"the linear programme ended as {highs.modelStatusToString(status)}")
        solution = highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)


def without_dust(weights: Floats, dust: float = DUST) -> Floats:
    """The weights with those up to `dust` set to 0, scaled to sum to 1."""
    kept = np.where(weights > dust, weights, 0.0)
    return kept / kept.sum()


def cheapest(costs: Floats, space: SearchSpace) -> Floats:
    """The weights with the least costs · weights, given only the degrees and the cap on their mean.

    They are one degree within the cap, or a mixture of one within and one above that meets it.
    """
    degrees = np.array(space.degrees)
    cap = mean_degree_cap(space)
    within = np.flatnonzero(degrees <= cap)
    above = np.flatnonzero(degrees > cap)
    share_above = (cap - degrees[within, None]) / (degrees[above] - degrees[within, None])
    mixed = (1 - share_above) * costs[within, None] + share_above * costs[above]

    weights = np.zeros(len(degrees))
    if mixed.min(initial=np.inf) < costs[within].min():
        low, high = np.unravel_index(mixed.argmin(), mixed.shape)
        weights[within[low]] = 1 - share_above[low, high]
        weights[above[high]] = share_above[low, high]
    else:
        weights[costs[within].argmin()] = 1
    return weights


def least_cost(costs: Floats, space: SearchSpace) -> float:
    """The cost of `cheapest`, which no weights in the space fall below."""
    return float(costs @ cheapest(costs, space))
