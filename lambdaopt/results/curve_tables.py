"""A simulated curve as rows, for CSV, pandas and sweeps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lambdaopt.common.records import Row, cells
from lambdaopt.results.age import least_age_row
from lambdaopt.results.classes import SimulatedClass, name_for_everyone
from lambdaopt.simulation.estimates import MaxLoad, Point

if TYPE_CHECKING:
    from lambdaopt.results.curve import Curve


def point_rows(curve: "Curve") -> list[Row]:
    """One row for each point: those of each class, if there are any, and then of all users."""
    rows = [row for each in curve.classes or () for row in _rows_of_class(each)]
    return rows + _rows_of_everyone(curve)


def sweep_rows(curve: "Curve") -> list[Row]:
    """The rows of `point_rows`, each followed by the figures of the curve that it belongs to."""
    of_everyone = main_figures(curve)
    rows: list[Row] = []
    for each in curve.classes or ():
        # The peak is that of all users; the targets and the age are the class's own.
        figures = of_everyone | _target_figures(each.max_loads) | least_age_row(each.least_age)
        rows += [row | figures for row in _rows_of_class(each)]
    return rows + [row | of_everyone for row in _rows_of_everyone(curve)]


def main_figures(curve: "Curve") -> Row:
    """The figures of the curve as a whole: its peak, its loads at the targets, its least age."""
    return {
        "peak_throughput": curve.peak_throughput,
        "peak_throughput_low": curve.peak_throughput_low,
        "peak_throughput_high": curve.peak_throughput_high,
        "peak_load": curve.peak_load,
        "peak_users": curve.peak_users,
        **_target_figures(curve.max_loads),
        **least_age_row(curve.least_age),
    }


def _rows_of_class(each: SimulatedClass) -> list[Row]:
    about: Row = {"class": each.name, "share": each.share, "distribution": each.distribution}
    return _rows(about, each.points, each.finite_plr)


def _rows_of_everyone(curve: "Curve") -> list[Row]:
    about: Row = {}
    if curve.classes:
        about = {"class": name_for_everyone(each.name for each in curve.classes), "share": 1.0}
    about["distribution"] = curve.distribution
    return _rows(about, curve.points, curve.finite_plr)


def _rows(about: Row, points: Sequence[Point], exact_plr: Sequence[float] | None) -> list[Row]:
    rows = [about | cells(point) for point in points]
    if exact_plr:
        for row, exact in zip(rows, exact_plr, strict=True):
            row["finite_plr"] = exact
    return rows


def _target_figures(max_loads: Sequence[MaxLoad]) -> Row:
    """`max_load` and `max_users` for one target; for several, `max_load_at_0.01` and so on."""
    row: Row = {}
    for found in max_loads:
        at = f"_at_{found.target_plr:g}" if len(max_loads) > 1 else ""
        row[f"max_load{at}"] = found.load
        row[f"max_load{at}_low"] = found.load_low
        row[f"max_load{at}_high"] = found.load_high
        row[f"max_users{at}"] = found.users
    return row
