"""What `predict` knows of a finite frame: its exact loss rates, and a population's mean age."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from lambdaopt.analysis import decoder_formulas
from lambdaopt.analysis.decoder_formulas import Formula
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import reporting
from lambdaopt.exact.frame import ExactFrame, LossCurve, frame_for
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.prediction.asymptotic import is_plain_aloha_without_cancellation
from lambdaopt.prediction.request import PredictRequest
from lambdaopt.results.age import LeastAge, exact_least_age


@dataclasses.dataclass(frozen=True)
class FiniteCurve:
    """The finite frame's formulas for all users, or for one class, and their least age."""

    formulas: dict[str, Formula] = dataclasses.field(default_factory=dict)
    least_age: LeastAge | None = None


@dataclasses.dataclass(frozen=True)
class FinitePart:
    """The curve of all users and then of each class, if there are any.

    Where the caller may expect them and there are none, `why_missing` is the note to give.
    """

    curves: Sequence[FiniteCurve] = ()
    why_missing: str = ""


def finite_part(request: PredictRequest, load: Floats) -> FinitePart:
    """Return what is known of the finite frame at these loads."""
    if not request.single_station:
        return _finite_network(request, load)
    if not request.wants_finite_frame:
        return FinitePart()
    try:
        return FinitePart(_single_station(request, load))
    except DeclinedError as error:
        note = f"no exact finite_plr for --slots {request.slots}, since {error}"
        return FinitePart(why_missing=note)


def _finite_network(request: PredictRequest, load: Floats) -> FinitePart:
    """The paper's formula for a square with a given number of stations and slots."""
    setting = request.setting
    if setting.delta is None or not is_plain_aloha_without_cancellation(request):
        return FinitePart()
    if setting.deployment is not None or request.carriers > 1:
        return FinitePart()
    formulas = decoder_formulas.finite_formulas(
        load, setting.delta, setting.stations, request.slots
    )
    if not formulas:
        return FinitePart()
    if request.traffic.random_counts:
        return FinitePart(why_missing="no finite_plr, since its formula needs --traffic fixed")
    if request.placement.summary.boundary == "torus":
        # The bounds allow for a border, and here every user is far from one.
        formulas = {"finite_plr": formulas["finite_plr"]}
    # The mixture is x, so every class is.
    return FinitePart([FiniteCurve(formulas)] * (1 + len(request.class_distributions)))


def _single_station(request: PredictRequest, load: Floats) -> list[FiniteCurve]:
    """The exact curves, or none if no load gives a user."""
    if request.steps is not None:
        raise DeclinedError("it does not hold with --steps, which caps the rounds")
    if request.carriers > 1:
        raise DeclinedError("it does not hold with --carriers")
    frame = frame_for(request.slots, request.setting.receiver, request.traffic, request.decoder)
    users = [request.users_at(each) for each in load.tolist()]
    if max(users) == 0:
        return []

    with reporting(request.progress) as report:
        curve = LossCurve(frame, request.distribution, request.class_distributions, report=report)
        if frame.traffic.population is None:
            curve.prepare(curve.most_to_compute(count for count in users if count > 0))
        else:
            # The least age is sought between the loads too, as far as anything gets through.
            curve.prepare(min(max(users), curve.hopeless_beyond))
        # Each group of users is a mixture of the classes: first everyone, then each class alone.
        if request.classes is None:
            groups = [np.ones(1)]
        else:
            groups = [np.array(request.classes.shares), *np.eye(len(request.classes))]
        return [_curve_of_group(frame, curve, shares, users) for shares in groups]


def _curve_of_group(
    frame: ExactFrame, curve: LossCurve, shares: Floats, users: list[int]
) -> FiniteCurve:
    """The values of a group with these shares of the classes. They are NaN at 0 users."""

    def plr_at(count: int) -> float:
        return min(float(shares @ curve.at(count)), 1.0) if count else np.nan

    def age_at(count: int) -> float:
        if count == 0:
            return np.nan
        in_group = shares > 0
        age = frame.mean_age(count, curve.at(count)[in_group].tolist(), shares[in_group].tolist())
        return np.nan if age is None else age

    how_many = "a mean of this many" if frame.traffic.random_counts else "this many"
    meaning = f"for frames of {frame.slots} slots, with {how_many} users"
    formulas = {"finite_plr": Formula("exact", meaning, np.array([plr_at(n) for n in users]))}
    if frame.traffic.population is None:
        return FiniteCurve(formulas)

    meaning = "the time since the newest reading that got through was taken, in slots"
    formulas["mean_age"] = Formula("exact", meaning, np.array([age_at(n) for n in users]))
    # The least age is resolved to one user, within the loads that were asked for.
    fewest = min(count for count in users if count)
    most = max(min(max(users), curve.hopeless_beyond), fewest)
    every_count = range(fewest, most + 1)
    least_age = exact_least_age(
        every_count,
        [frame.traffic.update_rate(count, frame.slots) or 0.0 for count in every_count],
        np.nan_to_num([age_at(count) for count in every_count], nan=np.inf).tolist(),
    )
    return FiniteCurve(formulas, least_age)
