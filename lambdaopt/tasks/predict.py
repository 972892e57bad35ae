"""Analytic curves and bounds for each decoder."""

import logging
import math
from typing import Any

import numpy as np

from lambdaopt.analysis import labelled
from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.labelled import Formula
from lambdaopt.analysis.tree import and_or_iterates
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats, note_idle
from lambdaopt.common.progress import ProgressLike
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.decoders import DEFAULT_DECODER, reach_of
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.traffic import DEFAULT_TRAFFIC, traffic_of
from lambdaopt.results.prediction import TITLES, PredictedPoint, Prediction
from lambdaopt.tasks import load_grid
from lambdaopt.tasks.analysed import Subject, note_idle_network, subject_of
from lambdaopt.tasks.finite import beside_prediction

_ALOHA = DegreeDistribution("aloha")

logger = logging.getLogger(__name__)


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
    loads: load_grid.Loads = None,
    users: load_grid.UserCounts = None,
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
    asked = load_grid.checked_loads(loads, users, subject.stations * frame)
    load = np.array(asked or load_grid.even_loads(_top(tree, subject, iterated)))

    found = _tree(tree, load, subject, steps) if iterated else {}
    notes: tuple[str, ...] = ()
    alone = not reach.across_slots and distribution == _ALOHA
    if delta is None:
        # A receiver without rounds may need to cancel within the slot.
        if alone and (reach.across_stations or subject.receiver.has_rounds):
            found["plr"] = Formula("exact", "for endless frames", subject.curve(load))
    elif plain and reach.across_slots:
        found |= labelled.temporal_formulas(distribution, load, delta)
    elif plain and alone and reach.across_stations:
        found |= labelled.spatial_formulas(load, delta)
    elif plain and alone:
        found |= labelled.noncooperative_formulas(load, delta)
        finite = labelled.finite_formulas(load, delta, subject.stations, frame)
        if finite and not fixed:
            finite, notes = {}, ("no finite_plr, since its formula needs --traffic fixed",)
        found |= finite

    counts: list[int | None] = [None] * len(load)
    if delta is None and slots is not None:
        setting = subject.receiver, traffic, decoder, steps
        counts, exact, notes = beside_prediction(distribution, load, frame, *setting, progress)
        meaning = f"for frames of {frame} slots, with {'a mean of ' * (not fixed)}this many users"
        found |= {"finite_plr": Formula("exact", meaning, exact)} if any(counts) else {}

    for note in notes:
        logger.info("%s", note)
    sized = users is not None or "finite_plr" in found
    note_idle_network(subject, stations is not None and not (radius or (sized and delta)), decoder)
    if slots is not None and not (sized or notes):
        reason = "the formulas here are for endless frames, and finite_plr needs --single-station"
        note_idle("slots", reason)
    if not (fixed or "finite_plr" in found or (notes and delta)):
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
) -> dict[str, Formula]:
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
        "plr": Formula(kind, meaning, plr),
        "threshold": Formula(kind, name, tree.threshold()),
    }
