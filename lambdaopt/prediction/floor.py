"""The error floor and the uncovered share of a finite network, as `predict` reports them."""

import math
from collections.abc import Sequence

import numpy as np

from lambdaopt.analysis.decoder_formulas import Formula
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import reporting
from lambdaopt.exact.error_floor import PRECISION, ErrorFloor, check_floor_holds, error_floor
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.prediction.finite import FiniteCurve, FinitePart
from lambdaopt.prediction.request import PredictRequest


def floor_part(request: PredictRequest, load: Floats, exact: Sequence[FiniteCurve]) -> FinitePart:
    """Return the floor of all users and of each class. `exact` has their finite frame's values."""
    users = np.array([request.users_at(each) for each in load.tolist()])
    has_users = users > 0
    if not request.wants_finite_frame or not has_users.any():
        return FinitePart()
    try:
        check_floor_holds(request.setting.receiver, request.carriers, request.decoder)
        if exact:
            return FinitePart([_of_one_cell(curve.formulas["finite_plr"]) for curve in exact])
        with reporting(request.progress) as report:
            floor = error_floor(
                request.distribution,
                request.class_distributions,
                request.placement,
                request.slots,
                request.traffic,
                users[has_users].tolist(),
                report=report,
            )
    except DeclinedError as error:
        return FinitePart(why_missing=f"no error floor, since {error}")

    rates = np.full((len(load), floor.plr.shape[1]), np.nan)
    rates[has_users] = floor.plr
    meaning = _meaning(floor, load[has_users])
    # Random stations have theirs from a formula, and a log or devices from a count.
    is_measured = floor.is_sampled and request.placement.is_deployment and floor.uncovered > 0
    uncovered = _uncovered(floor.uncovered, "approximation" if is_measured else "exact")
    return FinitePart(
        [
            FiniteCurve({"error_floor": Formula("bound", meaning, own), "uncovered": uncovered})
            for own in rates.T
        ]
    )


def _of_one_cell(exact: Formula) -> FiniteCurve:
    floor = exact._replace(meaning="a single station is one cell, so this is finite_plr")
    return FiniteCurve({"error_floor": floor, "uncovered": _uncovered(0.0, "exact")})


def _uncovered(share: float, kind: str) -> Formula:
    return Formula(kind, "the share of this network's users whom no station hears", share)


def _meaning(floor: ErrorFloor, load: Floats) -> str:
    bound = "the loss rate is at least this"
    if floor.is_sampled:
        precision = f"{PRECISION:.0%}"
        half_width = floor.half_width.max(axis=1)
        if half_width.max() > PRECISION:
            first = load[half_width > PRECISION].min()
            worst = math.ceil(100 * half_width.max())
            precision += f" under load {first:.4g}, and to {worst}% from there"
            if first == load.min():
                precision = f"only {worst}%"
        bound += f". It is a sampled bound, good to {precision}"
    return (
        f"{bound}. It counts uncovered users, and stopping sets among users whom the same stations "
        "hear. It is close below the waterfall, and says nothing of the waterfall"
    )
