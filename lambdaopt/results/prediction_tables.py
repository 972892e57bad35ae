"""A prediction as rows, for CSV, pandas and sweeps, and as the lines of a chart."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lambdaopt.common.records import Row, cells, column
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.age import LeastAge, least_age_row
from lambdaopt.results.chart import Chart, Formula
from lambdaopt.results.classes import name_for_everyone

if TYPE_CHECKING:
    from lambdaopt.results.prediction import PredictedPoint, Prediction


class Group(NamedTuple):
    """One class of users, or all of them. Without classes, the name is empty."""

    name: str
    share: float
    distribution: DegreeDistribution
    points: tuple["PredictedPoint", ...]
    least_age: LeastAge | None


def groups(prediction: "Prediction") -> list[Group]:
    """Each class, if there are any, and then all users together."""
    found = [
        Group(each.name, each.share, each.distribution, each.points, each.least_age)
        for each in prediction.classes or ()
    ]
    name = name_for_everyone(each.name for each in found) if found else ""
    found.append(Group(name, 1.0, prediction.distribution, prediction.points, prediction.least_age))
    return found


def point_rows(prediction: "Prediction") -> list[Row]:
    """One row for each point of each group."""
    return [row for group in groups(prediction) for row in _rows_of(group)]


def sweep_rows(prediction: "Prediction") -> list[Row]:
    """The rows of `point_rows`, each followed by the figures of the curve that it belongs to."""
    rows = []
    for group in groups(prediction):
        figures = main_figures(prediction)
        if prediction.population is not None:
            figures.update(least_age_row(group.least_age))
        rows += [row | figures for row in _rows_of(group)]
    return rows


def _rows_of(group: Group) -> list[Row]:
    about: Row = {}
    if group.name:
        about = {"class": group.name, "share": group.share, "distribution": group.distribution}
    return [about | cells(point) for point in group.points]


def main_figures(prediction: "Prediction") -> Row:
    """The figures of the curve as a whole."""
    return {
        "threshold": prediction.threshold,
        "threshold_lower_bound": prediction.threshold_lower_bound,
        "slope": prediction.slope,
        "slope_lower_bound": prediction.slope_lower_bound,
        **least_age_row(prediction.least_age),
    }


def main_column(prediction: "Prediction") -> str:
    """The loss rate that says most about a real frame."""
    if prediction.delta is None and "finite_plr" in prediction.kinds:
        return "finite_plr"
    if "plr" not in prediction.kinds and "plr_upper_bound" in prediction.kinds:
        return "plr_upper_bound"
    return "plr"


def chart(prediction: "Prediction") -> Chart:
    """A line for each kind of loss rate. A class has its best one, and leaves the bounds to all."""
    is_single = prediction.delta is None
    kinds = {"plr": "endless frames" if is_single else prediction.kinds.get("plr", "")}
    if is_single:
        kinds["finite_plr"] = f"exact for {prediction.slots} slots"
    kinds["plr_mean_area"] = "mean-area approximation"
    kinds["plr_lower_bound"] = "best case (bound)"
    kinds["plr_upper_bound"] = "worst case (bound)"

    *classes, everyone = groups(prediction)
    wanted = [(group, main_column(prediction)) for group in classes]
    wanted += [(everyone, key) for key in kinds]
    lines = [_line(group, key, kinds[key], prediction.slots) for group, key in wanted]
    return Chart(formulas=tuple(line for line in lines if not np.isnan(line.plr).all()))


def _line(group: Group, key: str, kind: str, slots: int) -> Formula:
    points = sorted(group.points, key=lambda point: point.load)
    is_finite = key == "finite_plr"
    has_ages = is_finite and any(point.mean_age is not None for point in points)
    return Formula(
        name=group.name,
        distribution=group.distribution,
        kind=kind,
        # The exact value is that of a whole number of users.
        load=column(points, "users") / slots if is_finite else column(points, "load"),
        plr=column(points, key),
        finite_frame=is_finite,
        share=group.share,
        update_rate=column(points, "update_rate") if has_ages else None,
        mean_age=column(points, "mean_age") if has_ages else None,
        least_age=group.least_age if has_ages else None,
    )
