"""The search for the highest threshold estimate, and the check of what it returns."""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lambdaopt.asymptotic.problem import ThresholdProblem, threshold_problem
from lambdaopt.asymptotic.setting import (
    AnalysisSetting,
)
from lambdaopt.asymptotic.threshold import ThresholdRequest, threshold_of
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import ProgressLike, Report, reporting
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import degree_table
from lambdaopt.model.summary import NetworkSummary
from lambdaopt.optimizers import choose_optimizer, ignored_options
from lambdaopt.optimizers.constraints import Constraints, ConstraintsFunction, checked_constraints
from lambdaopt.optimizers.linear import LinearProgramme
from lambdaopt.optimizers.minimax import DUST
from lambdaopt.optimizers.protocol import Objective, Optimizer, Solution
from lambdaopt.optimizers.space import (
    DEFAULT_MAX_DEGREE,
    SearchSpace,
    limits_terms,
    mean_degree_cap,
    note_unused_limits,
    rounded,
    search_space,
)
from lambdaopt.results.optimum import Optimum
from lambdaopt.results.threshold import Threshold
from lambdaopt.results.threshold_notes import unproved_notes

_DEFAULT_BUDGET = 30_000
# nevergrad spends far longer on each call than the objective does.
_NEVERGRAD_BUDGET = 5_000
# Short weights may cost this share of the threshold.
_ROUNDING_COST = 5e-6


class OptimizeRequest(NamedTuple):
    """The checked arguments of `optimize`, and the problem that they pose."""

    setting: AnalysisSetting
    at_plr: float | None
    grid_points: int | None
    allowed: SearchSpace
    constraints: Constraints | None
    problem: ThresholdProblem
    method: str
    algorithm: str | None
    optimizer: Optimizer
    budget: int
    seed: int
    progress: ProgressLike


def space_in_frame(
    frame: NetworkSummary | int | None,
    max_degree: int | None,
    degrees: Iterable[int] | None,
    max_mean_degree: float | None,
    max_terms: int | None,
    resolution: int | None,
) -> SearchSpace:
    """The space that a user's limits describe, within a network's frame or so many slots."""
    if isinstance(frame, NetworkSummary):
        space = space_in_frame(
            frame.max_degree if max_degree is None and degrees is None else None,
            max_degree,
            degrees,
            max_mean_degree,
            max_terms,
            resolution,
        )
        # A network words its own refusal, which knows of carriers.
        frame.check_degree(space.degrees[-1])
        return space
    return search_space(
        max_degree, degrees, max_mean_degree, frame, max_terms=max_terms, resolution=resolution
    )


def search_request(
    setting: AnalysisSetting,
    allowed: SearchSpace,
    at_plr: float | None = None,
    *,
    constraints: ConstraintsFunction | None = None,
    method: str | Optimizer = "lp",
    algorithm: str | None = None,
    budget: int | None = None,
    grid_points: int | None = None,
    seed: int | None = None,
    progress: ProgressLike = False,
) -> OptimizeRequest:
    """Check a search's method, and that some allowed distribution has a threshold."""
    name, optimizer = choose_optimizer(method, algorithm)
    if budget is None:
        budget = _NEVERGRAD_BUDGET if name == "nevergrad" else _DEFAULT_BUDGET
    budget = checks.whole("the budget", budget)
    seed = 0 if seed is None else checks.whole("the seed", seed, 0)
    if name == "lp" and grid_points is not None:
        raise ValueError(
            "method lp needs the exact threshold estimate, so it takes neither --grid-points "
            "nor a simulation; use --method random, nevergrad or grid"
        )
    own_constraints = None
    if constraints is not None:
        if name != "lp":
            raise ValueError(
                f"constraints need method lp, and method {name} cannot keep to them; drop one"
            )
        own_constraints = checked_constraints(constraints, allowed.degrees)
        optimizer = LinearProgramme(own_constraints)

    return OptimizeRequest(
        setting=setting,
        at_plr=at_plr,
        grid_points=grid_points,
        allowed=allowed,
        constraints=own_constraints,
        problem=threshold_problem(allowed, own_constraints, setting, at_plr, grid_points),
        method=name,
        algorithm=algorithm,
        optimizer=optimizer,
        budget=budget,
        seed=seed,
        progress=progress,
    )


def note_unused_method(request: OptimizeRequest, *, budget: int | None, seed: int | None) -> None:
    """Log a note for a budget or a seed that was given to a method that has none."""
    given = {"budget": budget, "seed": seed}
    for option in ignored_options(request.optimizer):
        if given[option] is not None:
            reason = f"method {request.method} has no {option}; --method random has"
            checks.note_unused(option, reason)


def note_unused_slots(slots: int, max_degree: int | None, degrees: object) -> None:
    """Log a note unless the slots lower the default largest degree, which is all that they do."""
    if slots >= DEFAULT_MAX_DEGREE or max_degree is not None or degrees is not None:
        checks.note_unused("slots", "the estimate is asymptotic, and every degree fits")


def note_unused_space(request: OptimizeRequest, max_degree: int | None, degrees: object) -> None:
    """Log a note for each limit that was given and rules out nothing."""
    note_unused_limits(request.allowed, max_degree, degrees)
    if request.allowed.max_terms is not None and not limits_terms(request.problem.space):
        checks.note_unused("max-terms", "no distribution that is searched has more terms")


def optimum_of(request: OptimizeRequest) -> Optimum:
    """Run the search, and score what it returns afresh."""
    solution = _search(request)
    best = _returned_distribution(request, solution)
    scored = _scored(best, request)
    upper_bound = solution.upper_bound
    notes = scored.notes
    if request.method == "lp" and upper_bound is not None:
        # The solver's tolerance can leave its bound a hair below what its own weights score.
        upper_bound = max(upper_bound, scored.threshold)
        notes += unproved_notes(scored.threshold, upper_bound)

    allowed = request.allowed
    values = {field.name: getattr(scored, field.name) for field in dataclasses.fields(scored)}
    values["notes"] = notes
    return Optimum(
        **values,
        method=request.method,
        algorithm=request.algorithm,
        upper_bound=upper_bound,
        degrees=allowed.degrees,
        max_mean_degree=allowed.max_mean_degree,
        max_terms=allowed.max_terms,
        resolution=allowed.resolution,
        table=degree_table(best, allowed.resolution),
        constraints=() if request.constraints is None else request.constraints.texts,
        budget=request.budget,
        seed=request.seed,
    )


def _search(request: OptimizeRequest) -> Solution:
    problem = request.problem
    # The method lp reads the objective's rows, and makes no calls to count.
    counts_calls = request.method != "lp"
    with reporting(request.progress if counts_calls else False) as report:
        objective = problem.objective
        if counts_calls:
            objective = _ReportingObjective(objective, request.budget, report)
        return request.optimizer.maximize(
            objective,
            problem.space,
            starts=problem.starts,
            budget=request.budget,
            seed=request.seed,
        )


def _returned_distribution(request: OptimizeRequest, solution: Solution) -> DegreeDistribution:
    """The optimiser's answer without its rounding errors. One outside the limits is refused."""
    space = request.problem.space
    weights = np.asarray(solution.weights, dtype=float)
    # At a strict loss rate, far smaller weights matter.
    dust = 1e-7 if request.at_plr is None else DUST
    best = space.distribution(np.where(np.abs(weights) < dust, 0.0, weights))
    if best.mean_degree > mean_degree_cap(space) + 1e-6:
        raise ValueError(f"the optimiser returned {best:.6g}, which is over the mean degree cap")
    if best not in dataclasses.replace(space, max_mean_degree=None):
        raise ValueError(
            f"the optimiser returned {best:.6g}, which does not keep to max_terms or resolution; "
            "pass its points through space.project"
        )
    if space.resolution is not None:
        return space.distribution(space.project(space.weights(best)))
    if space.max_terms is not None and request.constraints is None:
        return _with_short_weights(best, request)
    return best


def _with_short_weights(best: DegreeDistribution, request: OptimizeRequest) -> DegreeDistribution:
    """The distribution in millionths, which print in full, unless that costs too much."""
    space = request.problem.space
    short = space.distribution(rounded(space, space.weights(best), 10**6))
    if _scored(short, request).threshold < _scored(best, request).threshold * (1 - _ROUNDING_COST):
        return best
    return short


def _scored(distribution: DegreeDistribution, request: OptimizeRequest) -> Threshold:
    return threshold_of(
        ThresholdRequest(distribution, request.setting, request.at_plr, request.grid_points)
    )


class _ReportingObjective:
    """An objective that reports progress every hundred calls."""

    def __init__(self, objective: Objective, budget: int, report: Report) -> None:
        self._objective = objective
        self._budget = budget
        self._report = report
        self._calls = 0
        self._best = 0.0

    def __call__(self, weights: Floats) -> float:
        score = self._objective(weights)
        self._calls += 1
        self._best = max(self._best, score)
        if self._calls % 100 == 1:
            self._report(self._calls / self._budget, f"best estimate so far {self._best:.5g}")
        return score
