"""`predict`: the checks of its input, and the gathering of its formulas into a result."""

import logging
import math
from collections.abc import Mapping
from typing import cast

import numpy as np

from lambdaopt.analysis.decoder_formulas import Formula
from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.asymptotic.setting import checked_setting, note_unused_network
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import ProgressLike
from lambdaopt.common.task import checked_by
from lambdaopt.model import load_grid
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.classes import ClassesLike, DistributionsLike, checked_classes
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.traffic import Traffic, checked_traffic
from lambdaopt.prediction.advice import simulation_advice
from lambdaopt.prediction.asymptotic import default_loads, endless_formulas, has_tree, why_no_plr
from lambdaopt.prediction.finite import FiniteCurve, FinitePart, finite_part
from lambdaopt.prediction.request import PredictRequest
from lambdaopt.results.prediction import PredictedClass, PredictedPoint, Prediction

_MOST_STEPS = 10**6
# The iteration keeps every step at every load.
_MOST_ITERATES = 10**8

logger = logging.getLogger(__name__)


def check_predict(
    distribution: DistributionsLike,
    *,
    delta: float | None,
    radius: float | None,
    single_station: bool,
    stations: int | None,
    slots: int | None,
    channel: ChannelLike,
    traffic: str | None,
    population: int | None,
    classes: ClassesLike | None,
    loads: load_grid.Loads,
    users: load_grid.UserCounts,
    update_rates: load_grid.Loads,
    decoder: str,
    steps: int | None,
    progress: ProgressLike,
) -> PredictRequest:
    """Check the arguments of `predict`, and return them as a request."""
    if classes is None:
        by_class = None
        mixture = DegreeDistribution(cast(DistributionLike, distribution))
    else:
        by_class = checked_classes(classes).with_distributions(distribution)
        mixture = by_class.mixture
    iterates = has_tree(decoder, bool(single_station))

    receiver = checked_receiver(channel)
    why_no_slot_curve = receiver.without_slot_curve(bool(single_station))
    has_coverage = delta is not None or radius is not None or bool(single_station)
    if why_no_slot_curve:
        # This is refused below, with a command for which the rest must be checked. Such a channel
        # needs no coverage there.
        setting = checked_setting(
            delta if has_coverage else 1.0, radius, single_station, stations, "collision"
        )
        setting = setting._replace(receiver=receiver)
    else:
        setting = checked_setting(delta, radius, single_station, stations, channel)

    traffic_law = checked_traffic(traffic, population)
    frame_slots = checks.whole("slots", DEFAULT_SLOTS if slots is None else slots)
    asked = _checked_loads(loads, users, update_rates, traffic_law, frame_slots, setting.stations)
    if steps is not None:
        if not iterates:
            raise ValueError("--steps belongs to the and-or tree, which this decoder has none of")
        most_steps = min(_MOST_STEPS, _MOST_ITERATES // len(asked or [0]))
        steps = checks.whole("steps", steps, 0, most_steps)
    request = PredictRequest(
        distribution=mixture,
        classes=by_class,
        setting=setting,
        slots=frame_slots,
        traffic=traffic_law,
        loads=None if asked is None else tuple(asked),
        decoder=decoder,
        steps=steps,
        wants_finite_frame=slots is not None or population is not None,
    )
    if why_no_slot_curve:
        raise ValueError(f"{why_no_slot_curve}; {simulation_advice(request, has_coverage)}")
    return request


def _checked_loads(
    loads: load_grid.Loads,
    users: load_grid.UserCounts,
    update_rates: load_grid.Loads,
    traffic: Traffic,
    slots: int,
    stations: int,
) -> list[float] | None:
    """The loads from whichever of the three was given. They need not be those of whole users."""
    full_load = slots * stations
    if update_rates is None:
        asked = load_grid.checked_loads(loads, users, full_load)
        traffic.check_users(round(load * full_load) for load in asked or ())
        return asked
    if loads is not None or users is not None:
        other = "--users" if loads is None else "--load"
        raise ValueError(f"give --update-rate or {other}, not both")
    rates = checks.several("update rates", update_rates, load_grid.MAX_POINTS)
    return [traffic.users_at_update_rate(rate, slots) / full_load for rate in rates]


@checked_by(check_predict)
def predict(
    distribution: DistributionsLike,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    slots: int | None = None,
    channel: ChannelLike = "collision",
    traffic: str | None = None,
    population: int | None = None,
    classes: ClassesLike | None = None,
    loads: load_grid.Loads = None,
    users: load_grid.UserCounts = None,
    update_rates: load_grid.Loads = None,
    decoder: str = DEFAULT_DECODER,
    steps: int | None = None,
    progress: ProgressLike = False,
) -> Prediction:
    """Compute what theory says of the loss rate and the throughput.

    For a single station with `slots` or a `population`, each point also has the exact `finite_plr`
    of that frame, at the nearest whole number of users. Where there is no formula, the value is
    None, and the result's `notes` say why and give a `simulate` command.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The degree distribution. With `classes`, one for all, or one for each: in their order, or
        as a mapping from their names.
    delta : float, optional
        The mean number of stations that hear a user. Give this, `radius` or `single_station`.
    radius : float, optional
        How far a station hears, as a share of the square's side.
    single_station : bool
        Whether one station hears everyone.
    stations : int, optional
        The number of stations, 40 by default. It serves a radius, numbers of users and the formula
        for a finite network.
    slots : int, optional
        The slots of a frame, 40 by default. They serve numbers of users and the finite formulas.
    channel : str, Collision, Fading or object
        The channel, as in `threshold`: any object with a method ``slot_curve(y)`` will do.
    traffic : {"fixed", "poisson"}, optional
        The law of a frame's number of users. It is fixed by default.
    population : int, optional
        The number of devices, each of which sends in a frame or does not. Points then have an
        update rate and, for a single station, the exact mean age.
    classes : mapping of str to float, optional
        The names of 2 to 8 classes of users, with their shares of the traffic.
    loads : float or iterable of float, optional
        The loads, in users per station and slot. By default they pass the peak.
    users : int or iterable of int, optional
        The users of a frame, in place of `loads`.
    update_rates : float or iterable of float, optional
        With a `population`, each device's chance of a new reading in a slot, in place of `loads`.
        Each is rounded to whole users.
    decoder : {"spatio-temporal", "temporal", "spatial", "non-cooperative"}
        Where a decoded user is cancelled.
    steps : int, optional
        Stop the and-or iteration after this many steps, as the paper does after τ m. The default
        is its limit.
    progress : bool or callable
        True draws a bar while exact values are computed. A function is called with the share that
        is done and a message.

    Returns
    -------
    Prediction
        A point for each load, with `kinds` saying which values are exact, approximate or bounds.

    Raises
    ------
    ValueError
        If an argument is invalid, or the channel has no slot curve in this network.

    Examples
    --------
    >>> predict("x^2", delta=9, loads=[0.3, 0.36]).plr.round(3).tolist()
    [0.0, 0.966]
    >>> shares = {"alarms": 0.1, "meters": 0.9}
    >>> found = predict(["x^8", "x^2"], classes=shares, single_station=True, slots=100, users=40)
    >>> [f"{each.points[0].finite_plr:.2g}" for each in found.classes]
    ['6.6e-06', '0.019']
    """
    request = check_predict(
        distribution,
        delta=delta,
        radius=radius,
        single_station=single_station,
        stations=stations,
        slots=slots,
        channel=channel,
        traffic=traffic,
        population=population,
        classes=classes,
        loads=loads,
        users=users,
        update_rates=update_rates,
        decoder=decoder,
        steps=steps,
        progress=progress,
    )
    load = np.array(request.loads or default_loads(request))
    finite = finite_part(request, load, progress)
    prediction = _prediction(request, load, finite)
    for note in prediction.notes:
        logger.info("%s", note)

    # The stations and slots matter wherever loads become numbers of users.
    counts_users = users is not None or population is not None or bool(finite.curves)
    uses_stations = radius is not None or (counts_users and not request.single_station)
    note_unused_network(request.setting, stations is not None and not uses_stations, decoder)
    if slots is not None and not (counts_users or request.single_station or finite.why_missing):
        reason = "the formulas here are for endless frames, and finite_plr needs --single-station"
        checks.note_unused("slots", reason)
    traffic_matters = bool(finite.curves) or bool(finite.why_missing and not request.single_station)
    if request.traffic.random_counts and population is None and not traffic_matters:
        checks.note_unused("traffic", "in endless frames, Poisson traffic is as even as fixed")
    return prediction


def _prediction(request: PredictRequest, load: Floats, finite: FinitePart) -> Prediction:
    # These lists hold all users together, and then each class.
    endless = endless_formulas(request, load)
    curves = finite.curves or [FiniteCurve()] * len(endless)
    formulas = [own | curve.formulas for own, curve in zip(endless, curves, strict=True)]
    everyone = formulas[0]

    is_exact = request.single_station and request.wants_finite_frame and not finite.why_missing
    users: list[int | None] = [None] * len(load)
    if is_exact or request.traffic.population is not None:
        users = [request.users_at(each) or None for each in load.tolist()]
    notes = _notes_on_gaps(request, everyone, finite)
    if is_exact and None in users:
        note = f"finite_plr is missing at loads that give no user in {request.slots} slots"
        notes.insert(0, note)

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
    )


def _notes_on_gaps(
    request: PredictRequest, formulas: Mapping[str, Formula], finite: FinitePart
) -> list[str]:
    """Say what has no formula here, and then how to simulate it."""
    notes = []
    if finite.why_missing:
        notes.append(finite.why_missing)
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
        )
        points.append(point)
    return tuple(points)
