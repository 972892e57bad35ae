"""Each decoder's closed forms for many stations, under the keys that `predict` reports."""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.analysis import bounds, noncooperative
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import radius_of
from lambdaopt.model.distribution import DegreeDistribution


class Formula(NamedTuple):
    """What one formula gives, and how far it can be trusted."""

    kind: str  # exact, approximation or bound
    meaning: str  # where it holds, in words
    values: float | Floats  # one value, or one for each load


def temporal_formulas(
    distribution: DegreeDistribution, load: Floats, delta: float
) -> dict[str, Formula]:
    """Bounds for any decoder that cancels across slots."""
    success = bounds.temporal_success_lower_bound(distribution, load, delta=delta)
    threshold = bounds.temporal_threshold_lower_bound(distribution, delta=delta)
    meaning = "from one station that decodes alone, in a large network with long frames"
    return {
        "plr_lower_bound": _uncovered_share(delta),
        "plr_upper_bound": Formula("bound", meaning, np.maximum(1 - success, math.exp(-delta))),
        "threshold_lower_bound": Formula("bound", "a lower bound on the true threshold", threshold),
    }


def spatial_formulas(load: Floats, delta: float) -> dict[str, Formula]:
    """Bounds for spatial decoding with Λ = x."""
    least = bounds.spatial_plr_lower_bound(load, delta=delta)
    slope = bounds.spatial_slope_lower_bound(delta)
    return {
        "plr_lower_bound": Formula("bound", "from local stopping sets, in a large network", least),
        **_one_replica_formulas(load, delta),
        "slope_lower_bound": Formula("bound", "a lower bound on the slope at load 0", slope),
    }


def noncooperative_formulas(load: Floats, delta: float) -> dict[str, Formula]:
    """Bounds for non-cooperative decoding with Λ = x, and its loss rate if δ is not too large."""
    limits = {"plr_lower_bound": _uncovered_share(delta), **_one_replica_formulas(load, delta)}
    if delta > noncooperative.MAX_DELTA:
        return limits
    exact = 1 - noncooperative.noncooperative_success(load, delta=delta)
    exact = np.clip(exact, math.exp(-delta), limits["plr_upper_bound"].values)
    mean_area = 1 - noncooperative.noncooperative_success_mean_area(load, delta=delta)
    slope = noncooperative.noncooperative_slope(delta)
    return {
        "plr": Formula("exact", "for a large network, evaluated to about 0.001", exact),
        "plr_mean_area": Formula("approximation", "the paper's series with mean areas", mean_area),
        **limits,
        "slope": Formula("exact", "the slope of the loss rate at load 0", slope),
    }


def finite_formulas(load: Floats, delta: float, stations: int, slots: int) -> dict[str, Formula]:
    """Non-cooperative decoding with Λ = x in a finite square; empty if the discs are too large."""
    radius = radius_of(delta, stations)
    if radius > noncooperative.MAX_FINITE_RADIUS * (1 + 1e-12) or delta > noncooperative.MAX_DELTA:
        return {}
    radius = min(radius, noncooperative.MAX_FINITE_RADIUS)
    users = np.clip(np.round(load * stations * slots), 1, 1e18)
    inner = noncooperative.noncooperative_success_finite(
        users, stations=stations, slots=slots, radius=radius
    )
    low, high = noncooperative.noncooperative_success_finite_bounds(
        users, stations=stations, slots=slots, radius=radius
    )
    where = f"{stations} stations and {slots} slots, for a user at least 2r from the border"
    return {
        "finite_plr": Formula("exact", where, 1 - inner),
        "finite_plr_lower_bound": Formula("bound", "over all users of that square", 1 - high),
        "finite_plr_upper_bound": Formula("bound", "over all users of that square", 1 - low),
    }


def _uncovered_share(delta: float) -> Formula:
    return Formula("bound", "the uncovered share of a large network", math.exp(-delta))


def _one_replica_formulas(load: Floats, delta: float) -> dict[str, Formula]:
    """What holds for Λ = x, with or without cooperation."""
    success = noncooperative.noncooperative_success_lower_bound(load, delta=delta)
    meaning = "from a user that no other disturbs at one station, in a large network"
    return {
        "plr_upper_bound": Formula("bound", meaning, np.maximum(1 - success, math.exp(-delta))),
        "threshold": Formula(
            "exact", "the largest load at which every covered user is collected", 0.0
        ),
    }
