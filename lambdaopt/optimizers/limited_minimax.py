"""The programme of `minimax` with few terms, a resolution or a user's constraints, through cvxpy.

At most K terms is Λ_s ≤ b_s with binary b and Σ b_s ≤ K. A resolution N is Λ_s = k_s / N with whole
k. HiGHS solves what is linear, with or without whole numbers, and Clarabel what has cones. The
level is the solver's own bound, so it holds to the solver's tolerance.
"""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.constraints import Constraints, no_constraints
from lambdaopt.optimizers.minimax import LARGEST_ENTRY, Minimum, least_cost, without_dust
from lambdaopt.optimizers.protocol import PROVED_GAP
from lambdaopt.optimizers.space import SearchSpace, is_convex, limits_terms

if TYPE_CHECKING:
    import cvxpy

# The nodes of all the mixed-integer programmes of one search, times the number of degrees.
NODE_CAP = 3_000_000
# Setting a programme up costs about as much as this many nodes.
_NODES_PER_PROGRAMME = 50
# An interior-point method leaves this much weight on degrees that it does not use.
_CONE_DUST = 1e-7

_LINEAR_OPTIONS = {
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_INTEGER_OPTIONS = {
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
_CONE_OPTIONS = {"tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9, "tol_feas": 1e-9}


class LimitedMinimax:
    """The `Solver` for a space with any limits, under a user's constraints if there are any.

    The constraints may speak of more degrees than the space has. Those get no weight.
    """

    def __init__(self, space: SearchSpace, constraints: Constraints | None = None) -> None:
        import cvxpy

        if constraints is None:
            constraints = no_constraints(space.degrees)
        self._space = space
        self._has_cones = constraints.has_cones
        self._has_integers = not is_convex(space)
        if self._has_cones and self._has_integers:
            raise ValueError(
                "no solver here takes max_terms or resolution together with constraints that are "
                "not linear, such as a norm or a sum of squares; drop one of the two, or name the "
                "terms with degrees="
            )
        self._nodes_left = NODE_CAP // max(len(space.degrees), 8)

        self.promised_gap = PROVED_GAP if self._has_integers else 1e-6
        # Only a fine table has so many near ties that a closer bound is dear.
        self.gap = 2e-7 if space.resolution is None else 0.9 * PROVED_GAP

        in_space = np.isin(constraints.degrees, space.degrees)
        weights = constraints.weights[np.flatnonzero(in_space)]
        allowed = [*constraints.conditions, weights >= 0, cvxpy.sum(weights) == 1]
        if not in_space.all():
            allowed.append(constraints.weights[np.flatnonzero(~in_space)] == 0)
        if space.max_mean_degree is not None:
            allowed.append(weights @ np.array(space.degrees) <= space.max_mean_degree)
        if limits_terms(space):
            used = cvxpy.Variable(len(space.degrees), boolean=True)
            allowed += [weights <= used, cvxpy.sum(used) <= space.max_terms]
        if space.resolution is not None:
            counts = cvxpy.Variable(len(space.degrees), integer=True)
            allowed.append(space.resolution * weights == counts)
        self._weights = weights
        self._allowed = allowed

    @property
    def exhausted(self) -> bool:
        """Whether the cap on nodes is used up."""
        return self._nodes_left <= 0

    def solve(
        self, rows: Floats, scale: float, limit: Floats | None = None, ceiling: float = np.inf
    ) -> Minimum:
        """See `Solver`."""
        import cvxpy

        level = cvxpy.Variable(nonneg=True)
        conditions = [
            *self._allowed,
            np.minimum(rows / scale, LARGEST_ENTRY) @ self._weights <= level,
        ]
        if limit is not None:
            conditions.append(np.minimum(limit, LARGEST_ENTRY) @ self._weights <= 0)
        if self._has_integers and ceiling < np.inf:
            conditions.append(level <= ceiling / scale)
        problem = cvxpy.Problem(cvxpy.Minimize(level), conditions)
        if self._has_integers:
            weights, least = self._solve_with_integers(problem)
        else:
            weights, least = self._solve_convex(problem)
        # With whole numbers, a row that is slack now may be all that rules out another point.
        every_row = np.ones(len(rows), dtype=bool)
        return Minimum(weights, min(least * scale, ceiling), every_row)

    def cheapest(self, costs: Floats) -> Floats | None:
        """See `Solver`."""
        # The weights sum to 1, so a common shift changes no choice.
        costs = costs - min(costs.min(), 0.0)
        scale = least_cost(costs, self._space) or costs.max() or 1.0
        return self.solve(costs[None, :], scale).weights

    def _solve_convex(self, problem: "cvxpy.Problem") -> tuple[Floats | None, float]:
        """The weights and the least level."""
        if self._has_cones:
            status = _run(problem, "CLARABEL", _CONE_OPTIONS)
        else:
            status = _run(problem, "HIGHS", _LINEAR_OPTIONS)
        if status == "infeasible":
            return None, np.inf
        if status != "optimal":
            raise _failure(status)
        weights = without_dust(self._weights.value, _CONE_DUST if self._has_cones else 1e-9)
        return weights, problem.value / (1 + 1e-8)

    def _solve_with_integers(self, problem: "cvxpy.Problem") -> tuple[Floats | None, float]:
        """The best weights found within the nodes that are left, and a bound on the level."""
        limits = {"mip_rel_gap": 0.8 * self.gap, "mip_max_nodes": max(self._nodes_left, 1)}
        status = _run(problem, "HIGHS", _INTEGER_OPTIONS | limits)
        self._nodes_left -= _NODES_PER_PROGRAMME
        # The level cannot fall below 0, so the programme is never unbounded.
        if status in ("infeasible", "infeasible_or_unbounded"):
            return None, np.inf
        if status not in ("optimal", "user_limit"):
            raise _failure(status)
        report = problem.solver_stats.extra_stats
        self._nodes_left -= report.mip_node_count
        least = max(report.mip_dual_bound, 0.0) / (1 + 1e-8)
        if not np.isfinite(report.objective_function_value):
            return None, least
        return self._space.project(without_dust(self._weights.value)), least


def _run(problem: "cvxpy.Problem", solver: str, options: dict[str, float]) -> str:
    """Solve, and give cvxpy's status. Its warnings only repeat that."""
    import cvxpy

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            problem.solve(solver=solver, **options)
        except cvxpy.SolverError:
            return "solver_error"
    return str(problem.status)


def _failure(status: str) -> RunError:
    return RunError(
        f"the solver gave no accurate solution ({status.replace('_', ' ')}), so nothing is "
        "proved; allow fewer degrees, or loosen constraints that leave almost no room"
    )
