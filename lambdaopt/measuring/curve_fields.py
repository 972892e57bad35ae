"""From a run's counts to the fields of a curve, for a new run and a stored one alike."""

import dataclasses
from collections.abc import Sequence
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from lambdaopt.measuring.ages import least_age_of, with_age
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.summary import NetworkSummary
from lambdaopt.results.age import LeastAge
from lambdaopt.results.classes import SimulatedClass
from lambdaopt.results.curve import max_load_of, peak_of
from lambdaopt.simulation.estimates import Estimates, MaxLoad, Point, UserCounts


class CurveFields(TypedDict):
    """The fields of `Curve` that come from the counts."""

    frames: int
    points: tuple[Point, ...]
    max_loads: tuple[MaxLoad, ...]
    peak_throughput: float | None
    peak_throughput_low: float | None
    peak_throughput_high: float | None
    peak_load: float | None
    peak_users: int | None
    least_age: LeastAge | None
    classes: tuple[SimulatedClass, ...] | None


def curve_fields(
    estimates: Estimates,
    users: Sequence[int],
    targets: Sequence[float],
    network: NetworkSummary,
    classes: ClassDistributions | None = None,
) -> CurveFields:
    """The points at `users`, the loads at `targets`, the peak, the least age and the classes."""
    population = network.traffic_law.population
    parts = class_estimates(estimates, classes)
    peak = peak_of(estimates, population)
    return {
        "frames": estimates.counts.frames,
        "points": tuple(point_at(estimates, count, network, classes) for count in users),
        "max_loads": tuple(max_load_of(estimates, target, population) for target in targets),
        "peak_throughput": peak.peak_throughput,
        "peak_throughput_low": peak.peak_throughput_low,
        "peak_throughput_high": peak.peak_throughput_high,
        "peak_load": peak.peak_load,
        "peak_users": peak.peak_users,
        "least_age": least_age_of(parts or [estimates], network),
        "classes": _class_curves(parts, users, targets, network, classes) if classes else None,
    }


def point_at(
    estimates: Estimates,
    users: int,
    network: NetworkSummary,
    classes: ClassDistributions | None = None,
) -> Point:
    """One point with its update rate and its age, which for all users comes from their classes'."""
    point = estimates.point(users)
    update_rate = network.update_rate(users)
    if update_rate is None:
        return point
    parts = class_estimates(estimates, classes) or [estimates]
    point = with_age(dataclasses.replace(point, update_rate=update_rate), parts, network)
    if saw_no_user(estimates, users):
        return dataclasses.replace(point, mean_age=None)
    return point


def class_estimates(estimates: Estimates, classes: ClassDistributions | None) -> list[Estimates]:
    """The curve of each class, or none without classes."""
    if classes is None:
        return []
    return [estimates.of_class(index, share) for index, share in enumerate(classes.shares)]


def saw_no_user(own: Estimates, users: UserCounts) -> NDArray[np.bool_]:
    """Where a tiny class had no user in any frame, so that its loss rate of 0 says nothing."""
    _, high = own.interval(users)
    return (own.plr(users) == 0) & (high == 1)


def _class_max_load(own: Estimates, target: float, population: int | None) -> MaxLoad:
    if saw_no_user(own, own.most):
        return MaxLoad(target, reason="no user of this class was drawn; simulate more frames")
    return max_load_of(own, target, population)


def _class_curves(
    parts: Sequence[Estimates],
    users: Sequence[int],
    targets: Sequence[float],
    network: NetworkSummary,
    classes: ClassDistributions,
) -> tuple[SimulatedClass, ...]:
    population = network.traffic_law.population
    return tuple(
        SimulatedClass(
            name=name,
            share=own.share,
            distribution=distribution,
            points=tuple(point_at(own, count, network) for count in users),
            max_loads=tuple(_class_max_load(own, target, population) for target in targets),
            least_age=least_age_of([own], network),
        )
        for name, distribution, own in zip(classes.names, classes.distributions, parts, strict=True)
    )
