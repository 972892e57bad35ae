"""The distribution with the highest threshold estimate."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from lambdaopt.analysis.objectives import GridTestObjective, LossRateObjective, ThresholdObjective
from lambdaopt.analysis.slot_curves import SlotCurve
from lambdaopt.analysis.tree import node_terms
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.common.progress import ProgressLike, Report, reporting
from lambdaopt.optimizers import choose_optimizer
from lambdaopt.optimizers.minimax import DUST, cheapest
from lambdaopt.optimizers.protocol import Objective, Optimizer
from lambdaopt.optimizers.space import (
    DEFAULT_MAX_DEGREE,
    SearchSpace,
    note_idle_limits,
    search_space,
)
from lambdaopt.results.threshold import Optimum
from lambdaopt.results.threshold_text import why_zero
from lambdaopt.tasks import analysis_setting as analysed
from lambdaopt.tasks.basis import optimum_basis as optimum_basis
from lambdaopt.tasks.threshold import ThresholdRequest, threshold_of

_DEFAULT_BUDGET = 30_000
# nevergrad spends far longer on each call than the objective does.
_NEVERGRAD_BUDGET = 5_000


def optimize(
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    slots: int | None = None,
    channel: Any = "collision",
    at_plr: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    method: str | Optimizer = "lp",
    algorithm: str | None = None,
    budget: int | None = None,
    grid_points: int | None = None,
    seed: int | None = None,
    progress: ProgressLike = False,
) -> Optimum:
    """Maximise the threshold estimate G• over the allowed distributions.

    `method` is lp, random, nevergrad (with `algorithm`), grid, gradient, or your own `Optimizer`;
    the searches make at most `budget` calls. The largest degree is 8 by default, or `slots` if
    that is less. `channel` and `at_plr` are those of `threshold`. Degree 1 takes part only with
    `at_plr`, or under the paper's grid test (`grid_points`).

    Raises `UnreachableTargetError` if every allowed distribution loses more than `at_plr`.

    >>> best = optimize(delta=3)
    >>> print(best.distribution, round(best.threshold, 6))
    x^2 0.704116
    """
    at_plr = analysed.checked_at_plr(at_plr, grid_points)
    subject = analysed.checked_setting(delta, radius, single_station, stations, channel)
    slots = None if slots is None else checks.whole("slots", slots)
    allowed = search_space(max_degree, degrees, max_mean_degree, slots)
    name, optimizer = choose_optimizer(method, algorithm)
    given = {"budget": budget, "seed": seed}
    default_budget = _NEVERGRAD_BUDGET if name == "nevergrad" else _DEFAULT_BUDGET
    budget = default_budget if budget is None else checks.whole("the budget", budget)
    seed = checks.whole("the seed", 0 if seed is None else seed, 0)

    space, objective, starts = _problem(allowed, subject, at_plr, grid_points)
    with reporting(progress if name != "lp" else False) as report:
        watched = objective if name == "lp" else _watched(objective, budget, report)
        solution = optimizer.maximize(watched, space, starts=starts, budget=budget, seed=seed)
    weights = np.asarray(solution.weights, dtype=float)
    best = space.distribution(np.where(np.abs(weights) < (DUST if at_plr else 1e-7), 0.0, weights))
    if best.mean_degree > (space.max_mean_degree or np.inf) + 1e-6:
        raise ValueError(f"the optimiser returned {best:.6g}, which is over the mean degree cap")

    analysed.note_idle_network(subject, stations is not None and radius is None)
    for option in getattr(optimizer, "ignores", ()):
        if given[option] is not None:
            checks.note_idle(option, f"method {name} has no {option}; --method random has")
    if slots and (slots >= DEFAULT_MAX_DEGREE or max_degree or degrees is not None):
        checks.note_idle("slots", "the estimate is for endless frames, and every degree fits")
    note_idle_limits(allowed, max_degree, degrees)
    return Optimum(
        **vars(threshold_of(ThresholdRequest(best, subject, at_plr, grid_points))),
        method=name,
        algorithm=algorithm,
        upper_bound=solution.upper_bound,
        degrees=allowed.degrees,
        max_mean_degree=allowed.max_mean_degree,
        budget=budget,
        seed=seed,
    )


def _problem(
    space: SearchSpace,
    subject: analysed.AnalysisSetting,
    at_plr: float | None,
    grid_points: int | None,
) -> tuple[SearchSpace, Objective, list[Floats]]:
    """The space that is searched, the objective, and the starts."""
    delta, curve = subject.delta, subject.curve
    if at_plr is not None:
        floor, safest = _least_loss(space, delta, curve)
        if floor >= at_plr:
            raise UnreachableTargetError(
                f"PLR {at_plr:g} is out of reach: every allowed distribution is predicted to lose "
                f"at least {floor:.3g} at any load; give an --at-plr above that"
            )
        at_rate = LossRateObjective(space.degrees, delta, curve, at_plr)
        starts = [safest, *map(space.project, np.eye(len(space.degrees))[:4])]
        return space, at_rate, sorted(starts, key=at_rate, reverse=True)
    objective: Objective
    if grid_points is not None:
        objective = GridTestObjective(space.degrees, delta, curve, grid_points)
    elif curve.floor:
        least = _least_loss(space, delta, curve)[0]
        fix = f"add --at-plr with a loss rate above {least:.3g}"
        raise ValueError(
            f"every threshold is 0, because {why_zero(curve.floor)}; "
            + (fix if least < 1 else "give a channel that decodes something")
        )
    else:
        space = _without_degree_one(space)
        objective = ThresholdObjective(space.degrees, delta, curve)
    return space, objective, [space.project(np.eye(len(space.degrees))[0])]


def _least_loss(space: SearchSpace, delta: float | None, curve: SlotCurve) -> tuple[float, Floats]:
    """The lowest predicted loss rate at load 0, and the weights that have it."""
    floors = node_terms(curve(0.0), np.array(space.degrees), delta)
    weights = cheapest(floors, space)
    return float(floors @ weights), weights


def has_positive_threshold(space: SearchSpace) -> bool:
    """Whether the space holds a distribution without degree 1."""
    return any(1 < degree <= (space.max_mean_degree or degree) for degree in space.degrees)


def _without_degree_one(space: SearchSpace) -> SearchSpace:
    if not has_positive_threshold(space):
        raise ValueError(
            "these constraints force weight on degree 1, which makes the threshold 0; allow a "
            "higher degree and mean degree, add --at-plr, or use `lambdaopt design`"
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
