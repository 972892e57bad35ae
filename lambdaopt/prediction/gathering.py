"""The gathering of a request's formulas into a `Prediction`."""

import logging
import math
from collections.abc import Mapping

import numpy as np

from lambdaopt.analysis.decoder_formulas import Formula
from lambdaopt.common.checks import Floats
from lambdaopt.prediction.advice import simulation_advice
from lambdaopt.prediction.asymptotic import asymptotic_formulas, default_loads, why_no_plr
from lambdaopt.prediction.finite import FiniteCurve, FinitePart, finite_part
from lambdaopt.prediction.floor import floor_part
from lambdaopt.prediction.request import PredictRequest
from lambdaopt.results.predicted_points import PredictedClass, PredictedPoint
from lambdaopt.results.prediction import Prediction

logger = logging.getLogger(__name__)


def prediction_of(request: PredictRequest) -> Prediction:
    """Evaluate every formula that holds, and log a note on each that does not."""
    load = np.array(request.loads or default_loads(request))
    finite = finite_part(request, load)
    floor = floor_part(request, load, finite.curves)
    # These lists hold all users together, and then each class.
    asymptotic = asymptotic_formulas(request, load)
    curves = finite.curves or [FiniteCurve()] * len(asymptotic)
    floors = floor.curves or [FiniteCurve()] * len(asymptotic)
    formulas = [
        own | curve.formulas | of_floor.formulas
        for own, curve, of_floor in zip(asymptotic, curves, floors, strict=True)
    ]
    everyone = formulas[0]

    is_exact = request.single_station and request.wants_finite_frame and not finite.why_missing
    users: list[int | None] = [None] * len(load)
    if is_exact or floor.curves or request.traffic.population is not None:
        users = [request.users_at(each) or None for each in load.tolist()]
    notes = _notes_on_gaps(request, everyone, finite, floor)
    if (is_exact or floor.curves) and None in users:
        key = "finite_plr" if is_exact else "error_floor"
        notes.insert(0, f"{key} is missing at loads that give no user in {request.slots} slots")
    for note in notes:
        logger.info("%s", note)

    classes = None
    if request.classes is not None:
        classes = tuple(
            PredictedClass(
                name=request.classes.names[index],
                share=share,
                distribution=request.classes.distributions[index],
                points=_points(request, load, users, formulas[1 + index], share),
                least_age=curves[1 + index].least_age,
            )
            for index, share in enumerate(request.classes.shares)
        )
    kinds = {key: formula.kind for key, formula in everyone.items()}
    if "plr" in kinds:
        kinds["throughput"] = kinds["plr"]
    return Prediction(
        distribution=request.distribution,
        delta=request.setting.delta,
        stations=request.setting.stations,
        slots=request.slots,
        carriers=request.carriers,
        boundary=request.placement.summary.boundary,
        network=request.setting.deployment,
        channel=request.setting.channel,
        traffic=request.traffic.name,
        population=request.traffic.population,
        decoder=request.decoder,
        steps=request.steps,
        threshold=_single_value(everyone, "threshold"),
        threshold_lower_bound=_single_value(everyone, "threshold_lower_bound"),
        slope=_single_value(everyone, "slope"),
        slope_lower_bound=_single_value(everyone, "slope_lower_bound"),
        points=_points(request, load, users, everyone, share=1.0),
        classes=classes,
        least_age=curves[0].least_age,
        notes=tuple(notes),
        kinds=kinds,
        meanings={key: formula.meaning for key, formula in everyone.items()},
        _is_finite=request.has_slots,
        _why_no_floor=floor.why_missing,
    )


def _notes_on_gaps(
    request: PredictRequest, formulas: Mapping[str, Formula], finite: FinitePart, floor: FinitePart
) -> list[str]:
    """Say what has no formula here, and then how to simulate it."""
    notes = []
    if finite.why_missing:
        notes.append(finite.why_missing)
    # The text says this too, which is enough beside an exact value or the note on one.
    if floor.why_missing and not (request.single_station or finite.curves):
        notes.append(floor.why_missing)
    if "plr" not in formulas:
        notes.append(f"the loss rate has no formula {why_no_plr(request)}")
    if request.traffic.population is not None and "mean_age" not in formulas:
        notes.append(
            "there is no mean age, since predict takes it only from the exact finite_plr of a "
            "single station"
        )
    if notes:
        notes.append(simulation_advice(request))
    return notes


def _single_value(formulas: Mapping[str, Formula], key: str) -> float | None:
    return float(formulas[key].values) if key in formulas else None


def _points(
    request: PredictRequest,
    load: Floats,
    users: list[int | None],
    formulas: Mapping[str, Formula],
    share: float,
) -> tuple[PredictedPoint, ...]:
    """The points of a group of users that makes up this `share` of the load."""
    columns = {key: np.broadcast_to(each.values, load.shape) for key, each in formulas.items()}

    def value(key: str, index: int) -> float | None:
        if key not in columns or math.isnan(columns[key][index]):
            return None
        return float(columns[key][index])

    points = []
    for index, count in enumerate(users):
        own_load = float(load[index])
        plr = value("plr", index)
        update_rate = None if count is None else request.traffic.update_rate(count, request.slots)
        point = PredictedPoint(
            load=own_load,
            plr=plr,
            throughput=None if plr is None else share * own_load * (1 - plr),
            plr_lower_bound=value("plr_lower_bound", index),
            plr_upper_bound=value("plr_upper_bound", index),
            plr_mean_area=value("plr_mean_area", index),
            finite_plr=value("finite_plr", index),
            finite_plr_lower_bound=value("finite_plr_lower_bound", index),
            finite_plr_upper_bound=value("finite_plr_upper_bound", index),
            users=count,
            update_rate=update_rate,
            mean_age=value("mean_age", index),
            error_floor=value("error_floor", index),
            uncovered=value("uncovered", index),
        )
        points.append(point)
    return tuple(points)
