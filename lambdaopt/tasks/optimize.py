"""The distribution with the highest threshold estimate."""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import ProgressLike, Report, reporting
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import degree_table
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
from lambdaopt.results.threshold import Optimum, Threshold
from lambdaopt.results.threshold_text import unproved_notes
from lambdaopt.tasks.analysis_setting import (
    AnalysisSetting,
    checked_at_plr,
    checked_setting,
    note_unused_network,
)
from lambdaopt.tasks.checking import checked_by
from lambdaopt.tasks.threshold import ThresholdRequest, threshold_of
from lambdaopt.tasks.threshold_problem import ThresholdProblem, threshold_problem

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


def check_optimize(
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    slots: int | None = None,
    channel: ChannelLike = "collision",
    at_plr: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    max_terms: int | None = None,
    resolution: int | None = None,
    constraints: ConstraintsFunction | None = None,
    method: str | Optimizer = "lp",
    algorithm: str | None = None,
    budget: int | None = None,
    grid_points: int | None = None,
    seed: int | None = None,
    progress: ProgressLike = False,
) -> OptimizeRequest:
    """Check the arguments of `optimize`, and that some allowed distribution has a threshold."""
    at_plr = checked_at_plr(at_plr, grid_points)
    setting = checked_setting(delta, radius, single_station, stations, channel)
    if slots is not None:
        slots = checks.whole("slots", slots)
    allowed = search_space(
        max_degree, degrees, max_mean_degree, slots, max_terms=max_terms, resolution=resolution
    )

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


@checked_by(check_optimize)
def optimize(
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    slots: int | None = None,
    channel: ChannelLike = "collision",
    at_plr: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    max_terms: int | None = None,
    resolution: int | None = None,
    constraints: ConstraintsFunction | None = None,
    method: str | Optimizer = "lp",
    algorithm: str | None = None,
    budget: int | None = None,
    grid_points: int | None = None,
    seed: int | None = None,
    progress: ProgressLike = False,
) -> Optimum:
    """Find the allowed distribution with the highest threshold estimate G•.

    The method lp proves its optimum, within all of the limits. The proof is about the estimate,
    and not about a real network. Give exactly one of `delta`, `radius` and `single_station`.

    Parameters
    ----------
    delta : float, optional
        δ = m π r², the mean number of stations that hear a user.
    radius : float, optional
        The stations' range r, as a share of the unit square's side.
    single_station : bool, default False
        One station hears everyone.
    stations : int, optional
        The number of stations m, which turns `radius` into δ. It is 40 by default.
    slots : int, optional
        The slots of a frame. They only limit the degrees, as the estimate is for endless frames.
    channel : str, Collision, Fading or object, default "collision"
        The receiver, as in `threshold`.
    at_plr : float, optional
        Maximise the largest load that is predicted to lose no more than this. Degree 1 takes part
        only with this, or with `grid_points`.
    max_degree : int, optional
        The largest degree. It is 8 by default, or `slots` if that is less.
    degrees : iterable of int, optional
        Allow only these degrees.
    max_mean_degree : float, optional
        A cap on the mean number of replicas of a packet.
    max_terms : int, optional
        At most this many degrees have weight.
    resolution : int, optional
        Every weight is a multiple of 1 / `resolution`, which is at most 65,536. The result's
        `table` then lists that many degrees for a device to pick from.
    constraints : callable, optional
        For the method lp: a function of `weights`, a cvxpy variable, and `degrees`, the array of
        the allowed degrees that it stands for. It returns a list of convex cvxpy constraints.
        Beside `max_terms` or `resolution`, they must be linear or piecewise linear.
    method : str or Optimizer, default "lp"
        One of lp, random, nevergrad, grid and gradient, or your own optimiser.
    algorithm : str, optional
        For the method nevergrad: CMA (the default), DiagonalCMA, DE, TwoPointsDE, OnePlusOne or
        TBPSA.
    budget : int, optional
        The most evaluations for any method but lp: 30,000 by default, or 5,000 for nevergrad.
    grid_points : int, optional
        Maximise the threshold under the paper's test on this many points; not for the method lp.
    seed : int, optional
        The seed of a random search, 0 by default.
    progress : bool or callable, default False
        True for a bar on standard error, or a function of the share done and a message.

    Returns
    -------
    Optimum
        The distribution, its threshold estimate, and with lp a bound on every other's.

    Raises
    ------
    ValueError
        If an argument is out of range, if every allowed distribution has threshold 0, or if the
        constraints are not cvxpy constraints, are not convex, or cannot be met.
    UnreachableTargetError
        If every allowed distribution loses more than `at_plr`.
    RunError
        If a solver fails, or gives no accurate solution.

    Examples
    --------
    >>> best = optimize(delta=3)
    >>> print(best.distribution, round(best.threshold, 6))
    x^2 0.704116
    >>> optimize(single_station=True, resolution=4).table
    (2, 2, 3, 8)
    """
    request = check_optimize(
        delta=delta,
        radius=radius,
        single_station=single_station,
        stations=stations,
        slots=slots,
        channel=channel,
        at_plr=at_plr,
        max_degree=max_degree,
        degrees=degrees,
        max_mean_degree=max_mean_degree,
        max_terms=max_terms,
        resolution=resolution,
        constraints=constraints,
        method=method,
        algorithm=algorithm,
        budget=budget,
        grid_points=grid_points,
        seed=seed,
        progress=progress,
    )
    note_unused_network(request.setting, unused_stations=stations is not None and radius is None)
    note_unused_method(request, budget=budget, seed=seed)
    if slots is not None:
        note_unused_slots(slots, max_degree, degrees)
    note_unused_space(request, max_degree, degrees)
    return optimum_of(request)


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
        checks.note_unused("slots", "the estimate is for endless frames, and every degree fits")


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
    figures = {field.name: getattr(scored, field.name) for field in dataclasses.fields(scored)}
    figures["notes"] = notes
    return Optimum(
        **figures,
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
