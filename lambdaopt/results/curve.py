"""A simulated curve as data: its points, its peak and the loads that meet targets."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Plot, Result, Row, cells, column, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.load_grid import DEFAULT_TARGETS
from lambdaopt.model.network import Network, summary_of
from lambdaopt.results.age import LeastAge, least_age_row
from lambdaopt.results.chart import Chart, Series
from lambdaopt.results.classes import SimulatedClass, name_for_everyone
from lambdaopt.simulation.estimates import Estimates, MaxLoad, Point


@result
class Peak:
    """The highest throughput with its 95% interval; all None if it is outside the span."""

    peak_throughput: float | None = None
    peak_throughput_low: float | None = None
    peak_throughput_high: float | None = None
    peak_load: float | None = None
    peak_users: int | None = None


def peak_of(estimates: Estimates, population: int | None = None) -> Peak:
    """The peak of a simulated curve. No load lies above a population, so it may be there."""
    users = estimates.peak_users()
    if users is None and estimates.most == population:
        collected = estimates.collected()
        noise = estimates.fewest * estimates.stderr(estimates.fewest)
        if estimates.fewest == 1 or collected.max() > collected[0] + noise:
            users = int(estimates.users[collected.argmax()])
    if users is None:
        return Peak()
    point = estimates.point(users)
    return Peak(
        peak_throughput=point.throughput,
        peak_throughput_low=point.load * (1 - point.plr_high),
        peak_throughput_high=point.load * (1 - point.plr_low),
        peak_load=point.load,
        peak_users=users,
    )


def max_load_of(estimates: Estimates, target: float, population: int | None = None) -> MaxLoad:
    """The largest load that meets a target. No load lies above a population, so it may be that."""
    found = estimates.max_load(target)
    if estimates.most != population:
        return found
    full_load = estimates.most / estimates.checks
    if estimates.last_within(target) == population:
        _, highs = estimates.interval(estimates.users)
        surely_within = estimates.users[highs <= target]
        found = MaxLoad(target, load=full_load, users=population)
        if len(surely_within) > 0:
            low = int(surely_within[-1])
            found = dataclasses.replace(found, users_low=low, load_low=low / estimates.checks)
    if found.users is not None and found.users_high is None:
        return dataclasses.replace(found, users_high=population, load_high=full_load)
    return found


def users_to_look_at(max_loads: Iterable[MaxLoad], peak_users: int | None, otherwise: int) -> int:
    """Where a curve is worth a closer look: at the first target that it meets, or at its peak."""
    for found in max_loads:
        if found.users is not None:
            return found.users
    return otherwise if peak_users is None else peak_users


@result
class Curve(Peak, Result):
    """The fields that `Simulation` and `StoredRun` share, which both document."""

    distribution: DegreeDistribution
    network: Network | dict[str, Any]
    decoder: str
    frames: int
    points: tuple[Point, ...]
    max_loads: tuple[MaxLoad, ...]
    max_rounds: int | None = None
    finite_plr: tuple[float, ...] | None = None
    least_age: LeastAge | None = None
    classes: tuple[SimulatedClass, ...] | None = None

    _plot: ClassVar[Plot | None] = Plot.CURVES

    @property
    def load(self) -> Floats:
        """The load of each point."""
        return column(self.points, "load")

    @property
    def users(self) -> NDArray[np.int64]:
        """The users per frame of each point."""
        return column(self.points, "users").astype(np.int64)

    @property
    def plr(self) -> Floats:
        """The loss rate of each point."""
        return column(self.points, "plr")

    @property
    def plr_low(self) -> Floats:
        """The lower end of each loss rate's 95% interval."""
        return column(self.points, "plr_low")

    @property
    def plr_high(self) -> Floats:
        """The upper end of each loss rate's 95% interval."""
        return column(self.points, "plr_high")

    @property
    def throughput(self) -> Floats:
        """The throughput of each point, in packets per station per slot."""
        return column(self.points, "throughput")

    @property
    def uncovered(self) -> Floats:
        """The share of the users whom no station hears, at each point."""
        return column(self.points, "uncovered")

    @property
    def update_rate(self) -> Floats:
        """The update rate of each point, or NaN without a finite population."""
        return column(self.points, "update_rate")

    @property
    def mean_age(self) -> Floats:
        """The mean age of each point in slots, or NaN where there is none."""
        return column(self.points, "mean_age")

    @property
    def error_floor(self) -> Floats:
        """The error floor of each point, or NaN where there is none."""
        return column(self.points, "error_floor")

    def _rows(self) -> list[Row]:
        """One row for each point: those of each class, if there are any, and then of all users."""
        rows = [row for each in self.classes or () for row in _rows_of_class(each)]
        return rows + _rows_of_everyone(self)

    def _main_figures(self) -> Row:
        return {
            "peak_throughput": self.peak_throughput,
            "peak_throughput_low": self.peak_throughput_low,
            "peak_throughput_high": self.peak_throughput_high,
            "peak_throughput_reason": "outside the loads simulated",
            "peak_load": self.peak_load,
            "peak_users": self.peak_users,
            **_target_values(self.max_loads),
            **least_age_row(self.least_age, self._has_ages()),
        }

    def _main_column(self) -> str | None:
        return "plr"

    def _answer_columns(self) -> Sequence[str]:
        if len({point.users for point in self.points}) == 1:
            return ("plr",)
        # A real network's capacity is in users.
        key = "max_users" if summary_of(self.network).placement.is_deployment else "max_load"
        at_targets = [key + _at_target(found, self.max_loads) for found in self.max_loads]
        if at_targets and tuple(found.target_plr for found in self.max_loads) != DEFAULT_TARGETS:
            return at_targets
        return ("least_age",) if self._has_ages() else ("peak_throughput", *at_targets)

    def _latex_columns(self) -> Sequence[str]:
        of_points = ["load", "users", "plr", "finite_plr", "throughput"]
        if not self.finite_plr:
            of_points.insert(3, "error_floor")
        of_curve = [*self._answer_columns(), "peak_throughput"]
        ages = ["update_rate", "mean_age", "least_age", "least_age_update_rate"]
        return ["class", "distribution", *of_points, *of_curve, *ages]

    def _sweep_rows(self) -> list[Row]:
        """The rows of `_rows`, each followed by the values of the curve that it belongs to."""
        of_everyone = Curve._main_figures(self)
        rows: list[Row] = []
        for each in self.classes or ():
            # The peak is that of all users; the targets and the age are the class's own.
            own = _target_values(each.max_loads) | least_age_row(each.least_age, self._has_ages())
            rows += [row | of_everyone | own for row in _rows_of_class(each)]
        return rows + [row | of_everyone for row in _rows_of_everyone(self)]

    def _has_ages(self) -> bool:
        return any(point.mean_age is not None for point in self.points)

    def _chart(self) -> Chart:
        targets = tuple(found.target_plr for found in self.max_loads) if self.classes else ()
        return Chart(series=series_of(self), targets=targets)


def series_of(curve: Curve, name: str = "") -> tuple[Series, ...]:
    """What a plot draws of a curve: each class, if it has any, and then all users together."""
    classes = curve.classes or ()

    def named(class_name: str) -> str:
        return f"{name}, {class_name}" if name else class_name

    of_classes = [
        Series(
            name=named(each.name),
            distribution=each.distribution,
            points=each.points,
            network=curve.network,
            decoder=curve.decoder,
            max_rounds=curve.max_rounds,
            mixture=curve.distribution,
            share=each.share,
            least_age=each.least_age,
        )
        for each in classes
    ]
    of_everyone = Series(
        name=named(name_for_everyone(each.name for each in classes)) if classes else name,
        distribution=curve.distribution,
        points=curve.points,
        network=curve.network,
        decoder=curve.decoder,
        max_rounds=curve.max_rounds,
        least_age=curve.least_age,
    )
    return (*of_classes, of_everyone)


def _rows_of_class(each: SimulatedClass) -> list[Row]:
    about: Row = {"class": each.name, "share": each.share, "distribution": each.distribution}
    return _point_rows(about, each.points, each.finite_plr)


def _rows_of_everyone(curve: Curve) -> list[Row]:
    about: Row = {}
    if curve.classes:
        about = {"class": name_for_everyone(each.name for each in curve.classes), "share": 1.0}
    about["distribution"] = curve.distribution
    return _point_rows(about, curve.points, curve.finite_plr)


def _point_rows(
    about: Row, points: Sequence[Point], exact_plr: Sequence[float] | None
) -> list[Row]:
    rows = [about | cells(point) for point in points]
    if exact_plr:
        for row, exact in zip(rows, exact_plr, strict=True):
            row["finite_plr"] = exact
    return rows


def _target_values(max_loads: Sequence[MaxLoad]) -> Row:
    """`max_load` and `max_users` for one target; for several, `max_load_at_0.01` and so on."""
    row: Row = {}
    for found in max_loads:
        at = _at_target(found, max_loads)
        row[f"max_load{at}"] = found.load
        row[f"max_load{at}_low"] = found.load_low
        row[f"max_load{at}_high"] = found.load_high
        row[f"max_users{at}"] = found.users
        row[f"max_users{at}_low"] = found.users_low
        row[f"max_users{at}_high"] = found.users_high
        row[f"max_load{at}_reason"] = row[f"max_users{at}_reason"] = found.reason
    return row


def _at_target(found: MaxLoad, max_loads: Sequence[MaxLoad]) -> str:
    return f"_at_{found.target_plr:g}" if len(max_loads) > 1 else ""
