"""The distribution with the highest threshold estimate."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from lambdaopt.analysis.objectives import GridTestObjective, ThresholdObjective
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import ProgressLike, Report, reporting
from lambdaopt.model.coverage import DEFAULT_STATIONS, resolve_delta
from lambdaopt.optimizers import choose_optimizer
from lambdaopt.optimizers.protocol import Objective, Optimizer
from lambdaopt.optimizers.space import SearchSpace, search_space
from lambdaopt.results.threshold import Optimum
from lambdaopt.tasks.threshold import threshold

_DEFAULT_BUDGET = 30_000
# nevergrad spends far longer on each call than the objective does.
_NEVERGRAD_BUDGET = 5_000
_DUST = 1e-7


def optimize(
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int = DEFAULT_STATIONS,
    slots: int | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    method: str | Optimizer = "lp",
    algorithm: str | None = None,
    budget: int | None = None,
    grid_points: int | None = None,
    seed: int = 0,
    progress: ProgressLike = False,
) -> Optimum:
    """Maximise the threshold estimate G• over the allowed distributions.

    `method` is lp, random, nevergrad (with `algorithm`), grid, or your own `Optimizer`; the
    searches make at most `budget` evaluations. The largest degree is 8 by default, or `slots` if
    that is less. Degree 1 takes part only under the paper's grid test (`grid_points`).

    >>> best = optimize(delta=3)
    >>> print(best.distribution, round(best.threshold, 6))
    x^2 0.704116
    """
    delta = resolve_delta(delta, radius, single_station, stations)
    slots = None if slots is None else checks.whole("slots", slots)
    allowed = search_space(max_degree, degrees, max_mean_degree, slots)
    name, optimizer = choose_optimizer(method, algorithm)
    default_budget = _NEVERGRAD_BUDGET if name == "nevergrad" else _DEFAULT_BUDGET
    budget = default_budget if budget is None else checks.whole("the budget", budget)
    seed = checks.whole("the seed", seed, 0)

    objective: Objective
    if grid_points is None:
        space = _without_degree_one(allowed)
        objective = ThresholdObjective(space.degrees, delta)
    else:
        space = allowed
        objective = GridTestObjective(space.degrees, delta, grid_points)
    start = space.project(np.eye(len(space.degrees))[0])
    with reporting(progress if name != "lp" else False) as report:
        watched = objective if name == "lp" else _watched(objective, budget, report)
        solution = optimizer.maximize(watched, space, starts=[start], budget=budget, seed=seed)

    weights = np.asarray(solution.weights, dtype=float)
    best = space.distribution(np.where(np.abs(weights) < _DUST, 0.0, weights))
    if best.mean_degree > (space.max_mean_degree or np.inf) + 1e-6:
        raise ValueError(f"the optimiser returned {best:.6g}, which is over the mean degree cap")
    found = threshold(best, delta=delta, single_station=delta is None, grid_points=grid_points)
    return Optimum(
        **{field.name: getattr(found, field.name) for field in dataclasses.fields(found)},
        method=name,
        algorithm=algorithm,
        upper_bound=solution.upper_bound,
        degrees=allowed.degrees,
        max_mean_degree=allowed.max_mean_degree,
        budget=budget,
        seed=seed,
    )


def has_positive_threshold(space: SearchSpace) -> bool:
    """Whether the space holds a distribution without degree 1."""
    return any(1 < degree <= (space.max_mean_degree or degree) for degree in space.degrees)


def _without_degree_one(space: SearchSpace) -> SearchSpace:
    if not has_positive_threshold(space):
        raise ValueError(
            "these constraints force weight on degree 1, which makes the threshold 0; allow a "
            "higher degree and mean degree, or use `lambdaopt design` for a finite network"
        )
    return SearchSpace(tuple(d for d in space.degrees if d > 1), space.max_mean_degree)


def _watched(objective: Objective, budget: int, report: Report) -> Objective:
    calls, best = 0, 0.0

    def watched(weights: Floats) -> float:
        nonlocal calls, best
        score = objective(weights)
        calls, best = calls + 1, max(best, score)
        if calls % 100 == 1:
            report(calls / budget, f"best estimate so far {best:.5g}")
        return score

    return watched
