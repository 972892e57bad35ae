"""Each decoder's closed forms for many stations, by the keys of `predict`, with what they are."""

import math
from typing import Any, NamedTuple

import numpy as np

from lambdaopt.analysis import bounds, noncooperative
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import radius_of
from lambdaopt.model.distribution import DegreeDistribution


class Formula(NamedTuple):
    """`kind` is exact, approximation or bound. `values` has one value, or one for each load."""

    kind: str
    meaning: str
    values: Any


def _floor(delta: float) -> Formula:
    return Formula("bound", "the uncovered share of a large network", math.exp(-delta))


def temporal_formulas(
    distribution: DegreeDistribution, load: Floats, delta: float
) -> dict[str, Formula]:
    success = bounds.temporal_success_lower_bound(distribution, load, delta=delta)
    least = bounds.temporal_threshold_lower_bound(distribution, delta=delta)
    meaning = "from one station that decodes alone, in a large network with long frames"
    return {
        "plr_lower_bound": _floor(delta),
        "plr_upper_bound": Formula("bound", meaning, np.maximum(1 - success, math.exp(-delta))),
        "threshold_lower_bound": Formula("bound", "a lower bound on the true threshold", least),
    }


def _without_replicas(load: Floats, delta: float) -> dict[str, Formula]:
    success = noncooperative.noncooperative_success_lower_bound(load, delta=delta)
    meaning = "from a user that no other disturbs at one station, in a large network"
    return {
        "plr_upper_bound": Formula("bound", meaning, np.maximum(1 - success, math.exp(-delta))),
        "threshold": Formula(
            "exact", "the largest load at which every covered user is collected", 0.0
        ),
    }


def spatial_formulas(load: Floats, delta: float) -> dict[str, Formula]:
    least = bounds.spatial_plr_lower_bound(load, delta=delta)
    slope = bounds.spatial_slope_lower_bound(delta)
    return {
        "plr_lower_bound": Formula("bound", "from local stopping sets, in a large network", least),
        **_without_replicas(load, delta),
        "slope_lower_bound": Formula("bound", "a lower bound on the slope at load 0", slope),
    }


def noncooperative_formulas(load: Floats, delta: float) -> dict[str, Formula]:
    found = {"plr_lower_bound": _floor(delta), **_without_replicas(load, delta)}
    if delta > noncooperative.MAX_DELTA:
        return found
    exact = 1 - noncooperative.noncooperative_success(load, delta=delta)
    rough = 1 - noncooperative.noncooperative_success_mean_area(load, delta=delta)
    slope = noncooperative.noncooperative_slope(delta)
    exact = np.clip(exact, math.exp(-delta), found["plr_upper_bound"].values)
    return {
        "plr": Formula("exact", "for a large network, evaluated to about 0.001", exact),
        "plr_mean_area": Formula("approximation", "the paper's series with mean areas", rough),
        **found,
        "slope": Formula("exact", "the slope of the loss rate at load 0", slope),
    }


def finite_formulas(load: Floats, delta: float, stations: int, slots: int) -> dict[str, Formula]:
    radius = radius_of(delta, stations)
    if radius > noncooperative.MAX_FINITE_RADIUS * (1 + 1e-12) or delta > noncooperative.MAX_DELTA:
        return {}
    users = np.clip(np.round(load * stations * slots), 1, 1e18)
    network: dict[str, Any] = {"stations": stations, "slots": slots, "radius": min(radius, 0.25)}
    inner = noncooperative.noncooperative_success_finite(users, **network)
    low, high = noncooperative.noncooperative_success_finite_bounds(users, **network)
    where = f"{stations} stations and {slots} slots, for a user at least 2r from the border"
    return {
        "finite_plr": Formula("exact", where, 1 - inner),
        "finite_plr_lower_bound": Formula("bound", "over all users of that square", 1 - high),
        "finite_plr_upper_bound": Formula("bound", "over all users of that square", 1 - low),
    }
