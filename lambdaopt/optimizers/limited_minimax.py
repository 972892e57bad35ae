"""The programme of `minimax` with few terms, a resolution or a user's constraints, through cvxpy.

At most K terms is Λ_s ≤ b_s with binary b and Σ b_s ≤ K. A resolution N is Λ_s = k_s / N with whole
k. HiGHS solves what is linear, with or without whole numbers, and Clarabel what has cones. The
level is the solver's own bound, so it holds to the solver's tolerance.
"""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import RunError
from lambdaopt.optimizers.constraints import Constraints, no_constraints
from lambdaopt.optimizers.minimax import LARGEST_ENTRY, Minimum, PlainMinimax, Solver, without_dust
from lambdaopt.optimizers.protocol import PROVED_GAP
from lambdaopt.optimizers.space import SearchSpace, is_convex, limits_terms, relaxed

if TYPE_CHECKING:
    import cvxpy

# The nodes of all the mixed-integer programmes of one search, times the number of degrees.
NODE_CAP = 1_000_000
# Setting a programme up costs about as much as this many nodes.
_NODES_PER_PROGRAMME = 200
# After this many programmes, a search no longer aims for more digits than a proof needs.
_PROGRAMMES_AT_FULL_ACCURACY = 40
_FEW_DEGREES = 10
# Clarabel's tolerance and longest step. Where one attempt fails, a more timid one often does not.
_CONE_ATTEMPTS = ((1e-9, 0.99), (1e-8, 0.9), (1e-7, 0.7))
# How much a unit of excess over the limit adds to the level, both relative to their scales.
_PRICE_OF_LIMIT = 1e3
# A programme that fails proves nothing, but a search can do without a few.
_MOST_FAILURES = 20
# An interior-point method leaves this much weight on degrees that it does not use.
_CONE_DUST = 1e-7
_HIGHS_TOLERANCE = 1e-9
_SMALLEST_ENTRY = 1e-12
# The level cannot fall below 0, so a programme is never unbounded.
_INFEASIBLE = ("infeasible", "infeasible_or_unbounded")

_LINEAR_OPTIONS = {
    "primal_feasibility_tolerance": _HIGHS_TOLERANCE,
    "dual_feasibility_tolerance": _HIGHS_TOLERANCE,
    "small_matrix_value": _SMALLEST_ENTRY,
}
_INTEGER_OPTIONS = {
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": _HIGHS_TOLERANCE,
    "small_matrix_value": _SMALLEST_ENTRY,
    # On programmes this small, these take longer than the search that they are meant to shorten.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,  # no strong branching
}


class LimitedMinimax:
    """The `Solver` for a space with any limits, under a user's constraints if there are any.

    The constraints may speak of more degrees than the space has. Those get no weight.
    """

    def __init__(self, space: SearchSpace, constraints: Constraints | None = None) -> None:
        self._space = space
        self._constraints = no_constraints(space.degrees) if constraints is None else constraints
        self._has_integers = not is_convex(space)
        if self._constraints.has_cones and self._has_integers:
            raise ValueError(
                "no solver here takes max_terms or resolution together with constraints that are "
                "not linear, such as a norm or a sum of squares; drop one of the two, or name the "
                "terms with degrees="
            )
        self._weights, self._conditions = _allowed_weights(space, self._constraints)
        self._relaxation: Solver = PlainMinimax(relaxed(space))
        if self._constraints.has_cones and self._constraints.linear_part().conditions:
            # Clarabel stalls on a programme that is barely infeasible, and HiGHS does not.
            self._relaxation = LimitedMinimax(space, self._constraints.linear_part())
        self._programmes = 0
        self._failures = 0
        self._nodes_left = NODE_CAP // max(len(space.degrees), 8)
        self.promised_gap = PROVED_GAP if self._has_integers else 1e-6

    @property
    def gap(self) -> float:
        """See `Solver`. It is closer than a proof needs for as long as that is cheap."""
        if self._programmes >= _PROGRAMMES_AT_FULL_ACCURACY:
            return 0.9 * PROVED_GAP
        if self._space.resolution is None:
            return 2e-7
        # Tables over many degrees have too many near ties to tell apart.
        return 1e-5 if len(self._space.degrees) <= _FEW_DEGREES else 0.9 * PROVED_GAP

    @property
    def exhausted(self) -> bool:
        """Whether the cap on nodes is used up."""
        return self._nodes_left <= 0

    def solve(
        self, rows: Floats, scale: float, limit: Floats | None = None, ceiling: float = np.inf
    ) -> Minimum:
        """See `Solver`. A relaxation comes first, as it is quick and often settles it."""
        free = self._relaxation.solve(rows, scale, limit)
        if free.weights is not None and self._allows(free.weights):
            return free._replace(weights=self._on_steps(free.weights))
        if free.level >= ceiling:
            return free._replace(weights=None)
        try:
            limited = self._solve_or_penalise(rows, scale, limit, ceiling)
        except RunError:
            self._failures += 1
            if self._failures > _MOST_FAILURES:
                raise
            return free._replace(weights=None)
        return limited._replace(level=max(limited.level, free.level))

    def _solve_or_penalise(
        self, rows: Floats, scale: float, limit: Floats | None, ceiling: float
    ) -> Minimum:
        """Where the cones leave the limit barely any room, or barely none, put a price on it.

        That changes nothing for weights that meet the limit, so the level still bounds them.
        """
        try:
            return self.solve_in_cvxpy(rows, scale, limit, ceiling)
        except RunError:
            if limit is None or not self._constraints.has_cones or limit.min() >= 0:
                raise
        price = _PRICE_OF_LIMIT * scale * limit / -limit.min()
        priced = self.solve_in_cvxpy(np.vstack([rows, rows + price]), scale, None, ceiling)
        return priced._replace(needed_rows=priced.needed_rows[: len(rows)])

    def solve_in_cvxpy(
        self, rows: Floats, scale: float, limit: Floats | None = None, ceiling: float = np.inf
    ) -> Minimum:
        """The same as `solve`, with no short cut."""
        import cvxpy

        self._programmes += 1
        level = cvxpy.Variable(nonneg=True)
        conditions = [*self._conditions, _clipped(rows / scale) @ self._weights <= level]
        if limit is not None:
            conditions.append(_clipped(limit) @ self._weights <= 0)
        if self._has_integers and ceiling < np.inf:
            conditions.append(level <= ceiling / scale)
        problem = cvxpy.Problem(cvxpy.Minimize(level), conditions)
        if self._has_integers:
            weights, least = self._solve_with_integers(problem)
        elif self._constraints.has_cones:
            weights, least = self._solve_with_cones(problem)
        else:
            weights, least = self._solve_linear(problem)
        if weights is not None:
            broken = self._constraints.broken_by(
                dict(zip(self._space.degrees, weights, strict=True))
            )
            if broken:
                raise RunError(
                    f"the solver's answer breaks the constraint {broken}; write it with numbers "
                    "of about one size"
                )
        # With whole numbers, a row that is slack now may be all that rules out another point.
        every_row = np.ones(len(rows), dtype=bool)
        return Minimum(weights, min(least * scale, ceiling), every_row)

    def cheapest(self, costs: Floats) -> Floats | None:
        """See `Solver`."""
        # The weights sum to 1, so a common shift changes no choice.
        costs = costs - costs.min()
        scale = costs.max()
        if scale == 0:
            return self.solve_in_cvxpy(costs[None, :], 1.0).weights
        # Costs can span many more decades than the solver tells apart, so it descends in steps.
        best = self.solve_in_cvxpy(costs[None, :], scale).weights
        while best is not None and 0 < costs @ best < scale / 1000:
            scale = costs @ best
            better = self.solve_in_cvxpy(costs[None, :], scale).weights
            if better is not None and costs @ better < scale:
                best = better
        return best

    def _allows(self, weights: Floats) -> bool:
        distribution = self._space.distribution(weights)
        return distribution in self._space and self._constraints.surely_met_by(distribution)

    def _on_steps(self, weights: Floats) -> Floats:
        """The weights as exact multiples of one over the resolution, if there is one."""
        return weights if self._space.resolution is None else self._space.project(weights)

    def _solve_linear(self, problem: "cvxpy.Problem") -> tuple[Floats | None, float]:
        """The weights and the least level."""
        status = _run(problem, "HIGHS", _LINEAR_OPTIONS)
        if status in _INFEASIBLE:
            return None, np.inf
        if status != "optimal":
            raise _failure(status)
        return without_dust(self._weights.value), problem.value / (1 + 10 * _HIGHS_TOLERANCE)

    def _solve_with_cones(self, problem: "cvxpy.Problem") -> tuple[Floats | None, float]:
        """The weights and the least level, at the first tolerance that the solver really meets."""
        for tolerance, longest_step in _CONE_ATTEMPTS:
            options = {
                "tol_gap_abs": tolerance,
                "tol_gap_rel": tolerance,
                "tol_feas": tolerance,
                "max_step_fraction": longest_step,
            }
            status = _run(problem, "CLARABEL", options)
            if status in _INFEASIBLE:
                return None, np.inf
            if status == "optimal":
                weights = without_dust(self._weights.value, _CONE_DUST)
                return weights, problem.value / (1 + 2 * tolerance)
        raise _failure(status)

    def _solve_with_integers(self, problem: "cvxpy.Problem") -> tuple[Floats | None, float]:
        """The best weights found within the nodes that are left, and a bound on the level."""
        effort = {"mip_rel_gap": 0.8 * self.gap, "mip_max_nodes": max(self._nodes_left, 1)}
        status = _run(problem, "HIGHS", _INTEGER_OPTIONS | effort)
        self._nodes_left -= _NODES_PER_PROGRAMME
        if status in _INFEASIBLE:
            return None, np.inf
        if status not in ("optimal", "user_limit"):
            raise _failure(status)
        report = problem.solver_stats.extra_stats
        self._nodes_left -= report.mip_node_count
        least = max(report.mip_dual_bound, 0.0) / (1 + 10 * _HIGHS_TOLERANCE)
        if not np.isfinite(report.objective_function_value):
            return None, least  # The nodes ran out before any point was found.
        return self._on_steps(without_dust(self._weights.value)), least


def _allowed_weights(
    space: SearchSpace, constraints: Constraints
) -> "tuple[cvxpy.Expression, list[cvxpy.Constraint]]":
    """The weights of the space's degrees, and every condition on them."""
    import cvxpy

    in_space = np.isin(constraints.degrees, space.degrees)
    weights = constraints.weights[np.flatnonzero(in_space)]
    conditions = [*constraints.conditions, weights >= 0, cvxpy.sum(weights) == 1]
    if not in_space.all():
        conditions.append(constraints.weights[np.flatnonzero(~in_space)] == 0)
    if space.max_mean_degree is not None:
        conditions.append(weights @ np.array(space.degrees) <= space.max_mean_degree)
    if limits_terms(space):
        used = cvxpy.Variable(len(space.degrees), boolean=True)
        conditions += [weights <= used, cvxpy.sum(used) <= space.max_terms]
    if space.resolution is not None:
        counts = cvxpy.Variable(len(space.degrees), integer=True)
        conditions.append(space.resolution * weights == counts)
    return weights, conditions


def _clipped(entries: Floats) -> Floats:
    """The entries, lowered to sizes that a solver can take. That only relaxes the programme."""
    negligible = (entries > 0) & (entries < _SMALLEST_ENTRY)
    return np.where(negligible, 0.0, np.minimum(entries, LARGEST_ENTRY))


def _run(problem: "cvxpy.Problem", solver: str, options: Mapping[str, object]) -> str:
    """Solve, and give cvxpy's status. Its warnings only repeat that."""
    import cvxpy

    # cvxpy would test the last values against the bounds that it infers, with too little slack.
    for variable in problem.variables():
        variable.value = None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            problem.solve(solver=solver, warm_start=False, **options)
        except (cvxpy.SolverError, ValueError):  # The second is for a status that cvxpy lacks.
            return "solver_error"
    return str(problem.status)


def _failure(status: str) -> RunError:
    return RunError(
        f"the solver gave no accurate solution ({status.replace('_', ' ')}), so nothing is "
        "proved; allow fewer degrees, or loosen constraints that leave almost no room"
    )
