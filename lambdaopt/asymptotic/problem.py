"""The threshold estimate as a problem for an optimiser: a space, an objective, and starts."""

import dataclasses
from typing import NamedTuple

import numpy as np

from lambdaopt.analysis.objectives import GridTestObjective, LossRateObjective, ThresholdObjective
from lambdaopt.analysis.slot_curves import SlotCurve
from lambdaopt.analysis.tree import node_terms
from lambdaopt.asymptotic.setting import AnalysisSetting, uncovered_share_of
from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnmetLimitsError, UnreachableTargetError
from lambdaopt.optimizers.constraints import Constraints
from lambdaopt.optimizers.limited_minimax import LimitedMinimax
from lambdaopt.optimizers.minimax import cheapest
from lambdaopt.optimizers.protocol import Objective
from lambdaopt.optimizers.space import SearchSpace, mean_degree_cap
from lambdaopt.results.threshold_notes import why_zero


class ThresholdProblem(NamedTuple):
    """What `Optimizer.maximize` takes. The space leaves out degree 1 where that can only harm."""

    space: SearchSpace
    objective: Objective
    starts: list[Floats]


def threshold_problem(
    allowed: SearchSpace,
    constraints: Constraints | None,
    setting: AnalysisSetting,
    at_plr: float | None,
    grid_points: int | None,
) -> ThresholdProblem:
    """Set the problem up, and refuse one in which every allowed distribution has threshold 0."""
    if at_plr is not None:
        return _at_loss_rate(allowed, constraints, setting, at_plr)
    if grid_points is not None:
        objective = GridTestObjective(allowed.degrees, setting.delta, setting.curve, grid_points)
        return ThresholdProblem(allowed, objective, [_pure_degrees(allowed)[0]])
    return _without_loss(allowed, constraints, setting)


def least_loss(
    space: SearchSpace, constraints: Constraints | None, delta: float | None, curve: SlotCurve
) -> tuple[float, Floats]:
    """The lowest predicted loss rate at load 0 within all limits, and the weights that have it."""
    floors = node_terms(curve(0.0), np.array(space.degrees), delta)
    weights = cheapest(floors, space)
    if constraints is not None or space.distribution(weights) not in space:
        within_limits = LimitedMinimax(space, constraints).cheapest(floors)
        if within_limits is None:
            raise _infeasible(space)
        weights = within_limits
    return float(floors @ weights), weights


def has_positive_threshold(space: SearchSpace) -> bool:
    """Whether the space holds a distribution without degree 1."""
    return any(1 < degree <= mean_degree_cap(space) for degree in space.degrees)


def _at_loss_rate(
    space: SearchSpace, constraints: Constraints | None, setting: AnalysisSetting, at_plr: float
) -> ThresholdProblem:
    floor, safest = least_loss(space, constraints, setting.delta, setting.curve)
    if floor >= at_plr and setting.deployment is not None:
        raise UnreachableTargetError(
            f"the estimate is for a random network with as many stations in range, which loses at "
            f"least {floor:.3g} at any load. Yours leaves "
            f"{uncovered_share_of(setting.deployment):.3g} uncovered; for PLR {at_plr:g} in it, "
            f"use `lambdaopt design --target-plr {at_plr:g}`"
        )
    if floor >= at_plr:
        raise UnreachableTargetError(
            f"PLR {at_plr:g} is out of reach: every allowed distribution is predicted to lose "
            f"at least {floor:.3g} at any load; give an --at-plr above that"
        )
    objective = LossRateObjective(space.degrees, setting.delta, setting.curve, at_plr)
    starts = [safest]
    if constraints is None:
        starts += _pure_degrees(space)
    return ThresholdProblem(space, objective, sorted(starts, key=objective, reverse=True))


def _without_loss(
    allowed: SearchSpace, constraints: Constraints | None, setting: AnalysisSetting
) -> ThresholdProblem:
    if setting.curve.floor > 0:
        floor, _ = least_loss(allowed, constraints, setting.delta, setting.curve)
        fix = f"add --at-plr with a loss rate above {floor:.3g}"
        if setting.deployment is not None:
            fix += " for the estimate of a random network, or use `lambdaopt design` for yours"
        if floor >= 1:
            fix = "give a channel that decodes something"
        raise ValueError(f"every threshold is 0, because {why_zero(setting.curve.floor)}; {fix}")

    fix = "allow a higher degree and mean degree"
    if has_positive_threshold(allowed):
        space = dataclasses.replace(allowed, degrees=tuple(d for d in allowed.degrees if d > 1))
        start = _pure_degrees(space)[0] if constraints is None else _any_point(space, constraints)
        if start is not None:
            objective = ThresholdObjective(space.degrees, setting.delta, setting.curve)
            return ThresholdProblem(space, objective, [start])
        fix = "loosen them or apply them to weights[degrees > 1]"
    if constraints is not None and _any_point(allowed, constraints) is None:
        raise _infeasible(allowed)
    raise UnmetLimitsError(
        f"these limits force weight on degree 1, which makes the threshold 0; {fix}, add "
        "--at-plr, or use `lambdaopt design`"
    )


def _pure_degrees(space: SearchSpace) -> list[Floats]:
    """Each of the four lowest degrees alone, or as nearly as the space allows."""
    return [space.project(pure) for pure in np.eye(len(space.degrees))[:4]]


def _any_point(space: SearchSpace, constraints: Constraints) -> Floats | None:
    return LimitedMinimax(space, constraints).cheapest(np.zeros(len(space.degrees)))


def _infeasible(space: SearchSpace) -> UnmetLimitsError:
    limits = [f"degrees from {space.degrees[0]} to {space.degrees[-1]}"]
    for name in ("max_mean_degree", "max_terms", "resolution"):
        if getattr(space, name) is not None:
            limits.append(f"{name}={getattr(space, name):g}")
    return UnmetLimitsError(
        f"the constraints are infeasible: no distribution satisfies them with {', '.join(limits)}; "
        "loosen one of them, or allow more degrees"
    )
