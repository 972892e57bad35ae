"""Analytic curves and bounds for each decoder."""

import math
from typing import Any, NamedTuple

import numpy as np

from lambdaopt.analysis import bounds, noncooperative
from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.tree import and_or_iterates
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import ProgressLike
from lambdaopt.model.coverage import DEFAULT_SLOTS, radius_of
from lambdaopt.model.decoders import DEFAULT_DECODER, reach_of
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.traffic import DEFAULT_TRAFFIC, traffic_of
from lambdaopt.results.prediction import TITLES, PredictedPoint, Prediction
from lambdaopt.tasks import sweep
from lambdaopt.tasks.analysed import Subject, note_idle, note_idle_network, subject_of
from lambdaopt.tasks.finite import beside_prediction

_ALOHA = DegreeDistribution("aloha")


class _Formula(NamedTuple):
    kind: str
    meaning: str
    values: Any


def predict(
    distribution: DistributionLike,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    slots: int | None = None,
    channel: Any = "collision",
    traffic: str = DEFAULT_TRAFFIC,
    loads: sweep.Loads = None,
    users: sweep.UserCounts = None,
    decoder: str = DEFAULT_DECODER,
    steps: int | None = None,
    progress: ProgressLike = False,
) -> Prediction:
    """What theory says of the loss rate and throughput.

    `channel` is that of `threshold`. `stations` and `slots`, 40 each by default, serve a radius,
    user counts and the finite-network formula. `steps` stops the and-or iteration early, as the
    paper does at τ m; the default is its limit.

    For a single station with `slots`, each point also has the exact `finite_plr` of that frame, at
    the nearest whole number of users. Where there is none, `notes` says why.

    >>> predict("x^2", delta=9, loads=[0.3, 0.36]).plr.round(3).tolist()
    [0.0, 0.966]
    """
    distribution, reach = DegreeDistribution(distribution), reach_of(decoder)
    subject = subject_of(delta, radius, single_station, stations, channel)
    delta, plain, fixed = subject.delta, subject.receiver.plain, not traffic_of(traffic).spread
    frame = checks.whole("slots", DEFAULT_SLOTS if slots is None else slots)
    iterated = reach.across_slots and (delta is None or reach.across_stations)
    if steps is not None and not iterated:
        raise ValueError("--steps belongs to the and-or tree, which this decoder has none of")
    tree = FixedPoints(distribution, delta, subject.curve)
    asked = sweep.checked_loads(loads, users, subject.stations * frame)
    load = np.array(asked or sweep.even_loads(_top(tree, subject, iterated)))

    found = _tree(tree, load, subject, steps) if iterated else {}
    alone = not reach.across_slots and distribution == _ALOHA
    if delta is None:
        # A receiver without rounds may need to cancel within the slot.
        if alone and (reach.across_stations or subject.receiver.has_rounds):
            found["plr"] = _Formula("exact", "for endless frames", subject.curve(load))
    elif plain and reach.across_slots:
        found |= _temporal(distribution, load, delta)
    elif plain and alone and reach.across_stations:
        found |= _spatial(load, delta)
    elif plain and alone:
        found |= _noncooperative(load, delta)
        found |= _finite(load, delta, subject.stations, frame) if fixed else {}

    counts: list[int | None] = [None] * len(load)
    notes: tuple[str, ...] = ()
    if delta is None and slots is not None:
        setting = subject.receiver, traffic, decoder, steps
        counts, exact, notes = beside_prediction(distribution, load, frame, *setting, progress)
        meaning = f"for frames of {frame} slots, with {'a mean of ' * (not fixed)}this many users"
        found |= {"finite_plr": _Formula("exact", meaning, exact)} if any(counts) else {}

    sized = users is not None or "finite_plr" in found
    note_idle_network(subject, stations is not None and not (radius or (sized and delta)))
    if slots is not None and not (sized or notes):
        reason = "the formulas here are for endless frames, and finite_plr needs --single-station"
        note_idle("slots", reason)
    if not fixed and "finite_plr" not in found:
        note_idle("traffic", "in endless frames, Poisson traffic is as even as fixed")

    curves = {
        key: np.broadcast_to(f.values, load.shape) for key, f in found.items() if key in TITLES
    }
    kinds = {key: formula.kind for key, formula in found.items()}
    if "plr" in found:
        curves["throughput"], kinds["throughput"] = load * (1 - curves["plr"]), kinds["plr"]
    return Prediction(
        distribution=distribution,
        delta=delta,
        stations=subject.stations,
        slots=frame,
        channel=subject.channel,
        traffic=traffic,
        decoder=decoder,
        steps=steps,
        points=tuple(
            PredictedPoint(
                float(each),
                users=counts[i],
                **{key: _number(curve[i]) for key, curve in curves.items()},
            )
            for i, each in enumerate(load)
        ),
        notes=notes,
        kinds=kinds,
        meanings={key: formula.meaning for key, formula in found.items()},
        **{key: formula.values for key, formula in found.items() if key not in TITLES},
    )


def _number(value: float) -> Any:
    return None if math.isnan(value) else float(value)


def _top(tree: FixedPoints, subject: Subject, iterated: bool) -> float:
    """A load past the predicted peak."""
    if not iterated:
        return (2.0 + math.log1p(subject.delta or 0)) * subject.curve.scale / (subject.delta or 1)
    load = tree.loads_around_peak(500)
    return 1.6 * float(load[(load * (1 - tree.plr(load))).argmax()])


def _tree(
    tree: FixedPoints, load: Floats, subject: Subject, steps: int | None
) -> dict[str, _Formula]:
    kind, meaning = "approximation", "the and-or tree, a heuristic that errs both ways"
    if subject.delta is None:
        kind, meaning = "exact", "density evolution, for endless frames"
    if steps is None:
        plr = tree.plr(load)
    else:
        setting: dict[str, Any] = {"delta": subject.delta, "channel": subject.channel}
        plr = and_or_iterates(tree.distribution, load, steps=steps, **setting).plr[-1]
        meaning += f", after {steps} steps"
    name = "the largest load at which the and-or tree collects every covered user"
    return {
        "plr": _Formula(kind, meaning, plr),
        "threshold": _Formula(kind, name, tree.threshold()),
    }


def _floor(delta: float) -> _Formula:
    return _Formula("bound", "the uncovered share of a large network", math.exp(-delta))


def _temporal(distribution: DegreeDistribution, load: Floats, delta: float) -> dict[str, _Formula]:
    success = bounds.temporal_success_lower_bound(distribution, load, delta=delta)
    least = bounds.temporal_threshold_lower_bound(distribution, delta=delta)
    meaning = "from one station that decodes alone, in a large network with long frames"
    return {
        "plr_lower_bound": _floor(delta),
        "plr_upper_bound": _Formula("bound", meaning, np.maximum(1 - success, math.exp(-delta))),
        "threshold_lower_bound": _Formula("bound", "a lower bound on the true threshold", least),
    }


def _without_replicas(load: Floats, delta: float) -> dict[str, _Formula]:
    success = noncooperative.noncooperative_success_lower_bound(load, delta=delta)
    meaning = "from a user that no other disturbs at one station, in a large network"
    return {
        "plr_upper_bound": _Formula("bound", meaning, np.maximum(1 - success, math.exp(-delta))),
        "threshold": _Formula(
            "exact", "the largest load at which every covered user is collected", 0.0
        ),
    }


def _spatial(load: Floats, delta: float) -> dict[str, _Formula]:
    least = bounds.spatial_plr_lower_bound(load, delta=delta)
    slope = bounds.spatial_slope_lower_bound(delta)
    return {
        "plr_lower_bound": _Formula("bound", "from local stopping sets, in a large network", least),
        **_without_replicas(load, delta),
        "slope_lower_bound": _Formula("bound", "a lower bound on the slope at load 0", slope),
    }


def _noncooperative(load: Floats, delta: float) -> dict[str, _Formula]:
    found = {"plr_lower_bound": _floor(delta), **_without_replicas(load, delta)}
    if delta > noncooperative.MAX_DELTA:
        return found
    exact = 1 - noncooperative.noncooperative_success(load, delta=delta)
    rough = 1 - noncooperative.noncooperative_success_mean_area(load, delta=delta)
    slope = noncooperative.noncooperative_slope(delta)
    exact = np.clip(exact, math.exp(-delta), found["plr_upper_bound"].values)
    return {
        "plr": _Formula("exact", "for a large network, evaluated to about 0.001", exact),
        "plr_mean_area": _Formula("approximation", "the paper's series with mean areas", rough),
        **found,
        "slope": _Formula("exact", "the slope of the loss rate at load 0", slope),
    }


def _finite(load: Floats, delta: float, stations: int, slots: int) -> dict[str, _Formula]:
    radius = radius_of(delta, stations)
    if radius > noncooperative.MAX_FINITE_RADIUS * (1 + 1e-12) or delta > noncooperative.MAX_DELTA:
        return {}
    users = np.clip(np.round(load * stations * slots), 1, 1e18)
    network: dict[str, Any] = {"stations": stations, "slots": slots, "radius": min(radius, 0.25)}
    inner = noncooperative.noncooperative_success_finite(users, **network)
    low, high = noncooperative.noncooperative_success_finite_bounds(users, **network)
    where = f"{stations} stations and {slots} slots, for a user at least 2r from the border"
    return {
        "finite_plr": _Formula("exact", where, 1 - inner),
        "finite_plr_lower_bound": _Formula("bound", "over all users of that square", 1 - high),
        "finite_plr_upper_bound": _Formula("bound", "over all users of that square", 1 - low),
    }
