"""The result of `predict`."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Plot, Result, Row, cells, column, result
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.model.printing import printed
from lambdaopt.model.traffic import DEFAULT_TRAFFIC, checked_traffic
from lambdaopt.results.age import LeastAge, least_age_row
from lambdaopt.results.chart import FLOOR_LABEL, Chart, Formula
from lambdaopt.results.classes import name_for_everyone
from lambdaopt.results.predicted_points import PredictedClass, PredictedPoint
from lambdaopt.results.prediction_text import PredictionTables
from lambdaopt.results.receiver import dict_with_channel

_VALUES_OF_THE_CURVE = {
    "threshold": "Threshold",
    "threshold_lower_bound": "Threshold of a large network, at least",
    "slope": "Slope of the PLR at load 0",
    "slope_lower_bound": "Slope of the PLR at load 0, at least",
}


@result
class Prediction(Result):
    """The curves and bounds that theory gives for one setting.

    Attributes
    ----------
    channel : Collision, Fading or object
        The channel that was analysed, or the caller's own object with a slot curve.
    distribution : DegreeDistribution
        The degree distribution. With classes, it is their mixture.
    delta : float or None
        The mean number of stations that hear a user; None for a single station.
    stations, slots : int
        The size of the network, where a value depends on it.
    carriers : int
        The carriers that the slots are split into.
    boundary : str
        "square" or "torus".
    network : Network or None
        The station list or the log, if the prediction is for one.
    traffic : str
        The law of a frame's number of users: fixed, poisson or binomial.
    population : int or None
        The number of devices, if it is finite.
    decoder : str
        Where a decoded user is cancelled.
    steps : int or None
        The steps after which the and-or iteration was stopped; None for its limit.
    threshold : float or None
        The largest load at which every covered user is collected.
    threshold_lower_bound : float or None
        A lower bound on the true threshold of many stations.
    slope, slope_lower_bound : float or None
        The slope of the loss rate at load 0, or a lower bound on it.
    points : tuple of PredictedPoint
        One for each load, for all users together.
    classes : tuple of PredictedClass or None
        Each class's own curve, if the users have classes.
    least_age : LeastAge or None
        Where the mean age is least, to one user. It is None if that is at an end of the loads.
    notes : tuple of str
        Which values have no formula here, and the `simulate` command that measures them.
    kinds : dict of str to str
        For each key that has a value: "exact", "approximation" or "bound".
    meanings : dict of str to str
        For each such key, where its value holds, in words.
    version : str
        The version of lambdaopt that made the result.
    """

    channel: ChannelLike = "collision"
    distribution: DegreeDistribution
    delta: float | None
    stations: int
    slots: int
    carriers: int = 1
    boundary: str = "square"
    network: Network | None = None
    traffic: str = DEFAULT_TRAFFIC
    population: int | None = None
    decoder: str
    steps: int | None
    threshold: float | None = None
    threshold_lower_bound: float | None = None
    slope: float | None = None
    slope_lower_bound: float | None = None
    points: tuple[PredictedPoint, ...]
    classes: tuple[PredictedClass, ...] | None = None
    least_age: LeastAge | None = None
    notes: tuple[str, ...] = ()
    kinds: dict[str, str]
    meanings: dict[str, str]
    _is_finite: bool = False  # whether the caller gave the slots, or a network
    _why_no_floor: str = ""

    _plot: ClassVar[Plot | None] = Plot.CURVES

    @property
    def load(self) -> Floats:
        """The points' loads."""
        return column(self.points, "load")

    @property
    def plr(self) -> Floats:
        """The points' asymptotic loss rates, with NaN where there is none."""
        return column(self.points, "plr")

    @property
    def throughput(self) -> Floats:
        """The points' asymptotic throughputs, with NaN where there is none."""
        return column(self.points, "throughput")

    @property
    def plr_lower_bound(self) -> Floats:
        """The points' lower bounds on the loss rate, with NaN where there is none."""
        return column(self.points, "plr_lower_bound")

    @property
    def plr_upper_bound(self) -> Floats:
        """The points' upper bounds on the loss rate, with NaN where there is none."""
        return column(self.points, "plr_upper_bound")

    @property
    def finite_plr(self) -> Floats:
        """The points' loss rates in the finite frame, with NaN where there is none."""
        return column(self.points, "finite_plr")

    @property
    def error_floor(self) -> Floats:
        """The points' error floors, with NaN where there is none."""
        return column(self.points, "error_floor")

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns
        -------
        dict
            What ``--json`` prints. The channel's parameters stand under its name.
        """
        return dict_with_channel(self, self.channel)

    def __str__(self) -> str:
        setting = "\n".join(map(text.paragraph, self._setting()))
        if not self.kinds:
            return text.blocks(setting, text.paragraph(self._why_empty()))
        tables = [self._tables().of_group(group) for group in self._groups()]
        return text.blocks(setting, *tables, "\n".join(map(text.paragraph, self._legend())))

    def _remarks(self) -> tuple[str, ...]:
        return (*self._setting(), *self._legend())

    def _rows(self) -> list[Row]:
        return [row for group in self._groups() for row in _rows_of(group)]

    def _sweep_rows(self) -> list[Row]:
        """The rows of `_rows`, each followed by the values of the curve that it belongs to."""
        rows = []
        for group in self._groups():
            of_curve = self._main_figures() | least_age_row(group.least_age)
            if self._main_column() not in self.kinds and self.notes:
                of_curve[f"{self._main_column()}_reason"] = self.notes[0]
            rows += [row | of_curve for row in _rows_of(group)]
        return rows

    def _main_figures(self) -> Row:
        values: Row = {key: getattr(self, key) for key in _VALUES_OF_THE_CURVE}
        return values | least_age_row(self.least_age, "mean_age" in self.kinds)

    def _main_column(self) -> str:
        """The loss rate that says most about a real frame."""
        if self.network is not None:
            return "error_floor"
        if self.delta is None and "finite_plr" in self.kinds:
            return "finite_plr"
        best_first = ("plr", "error_floor", "plr_upper_bound")
        return next((key for key in best_first if key in self.kinds), "plr")

    def _answer_columns(self) -> Sequence[str]:
        if "mean_age" in self.kinds and len(self.points) > 1:
            return ("least_age",)
        if self.delta is not None and "error_floor" in self.kinds:
            return tuple(dict.fromkeys(["error_floor", self._main_column()]))
        return (self._main_column(),)

    def _latex_columns(self) -> Sequence[str]:
        finite = "finite_plr" if "finite_plr" in self.kinds else "error_floor"
        bounds = () if self._is_finite else ("plr_lower_bound", "plr_upper_bound")
        of_points = ["load", "users", finite, "plr", *bounds, "throughput"]
        ages = ["update_rate", "mean_age", "least_age", "least_age_update_rate"]
        return ["class", "distribution", *of_points, "threshold", *ages]

    def _chart(self) -> Chart:
        """A line for each kind of loss rate. A class leaves the bounds to all users together."""
        is_single = self.delta is None
        kinds = {"plr": "asymptotic" if is_single else self.kinds.get("plr", "")}
        if is_single and "finite_plr" in self.kinds:
            kinds["finite_plr"] = f"exact for {self.slots} slots"
        else:
            kinds["error_floor"] = FLOOR_LABEL
        kinds["plr_mean_area"] = "mean-area approximation"
        if not self._is_finite:
            kinds["plr_lower_bound"] = "best case (bound)"
            kinds["plr_upper_bound"] = "worst case (bound)"

        *classes, everyone = self._groups()
        of_a_class = [key for key in kinds if key in (self._main_column(), "error_floor")]
        wanted = [(group, key) for group in classes for key in of_a_class]
        wanted += [(everyone, key) for key in kinds]
        lines = [self._line(group, key, kinds[key]) for group, key in wanted]
        return Chart(formulas=tuple(line for line in lines if not np.isnan(line.plr).all()))

    def _line(self, group: PredictedClass, key: str, kind: str) -> Formula:
        points = sorted(group.points, key=lambda point: point.load)
        is_finite = key in ("finite_plr", "error_floor")
        has_ages = is_finite and any(point.mean_age is not None for point in points)
        # The values of a finite frame are those of a whole number of users.
        whole_load = column(points, "users") / (self.stations * self.slots)
        return Formula(
            name=group.name,
            distribution=group.distribution,
            kind=kind,
            load=whole_load if is_finite else column(points, "load"),
            plr=column(points, key),
            checks=self.stations * self.slots,
            is_deployment=self.network is not None,
            finite_frame=is_finite,
            is_floor=key == "error_floor",
            share=group.share,
            update_rate=column(points, "update_rate") if has_ages else None,
            mean_age=column(points, "mean_age") if has_ages else None,
            least_age=group.least_age if has_ages else None,
        )

    def _groups(self) -> list[PredictedClass]:
        """Each class, if there are any, and then all users. Without classes they have no name."""
        classes = self.classes or ()
        everyone = PredictedClass(
            name=name_for_everyone(each.name for each in classes) if classes else "",
            share=1.0,
            distribution=self.distribution,
            points=self.points,
            least_age=self.least_age,
        )
        return [*classes, everyone]

    def _tables(self) -> PredictionTables:
        return PredictionTables(self.kinds, self.delta is None, self._is_finite)

    def _setting(self) -> list[str]:
        """The distribution, the decoder and the network, and then the uncovered share."""
        subject = printed(self.distribution)
        if self.classes:
            subject = f"{len(self.classes)} classes, which mix to {subject},"
        sentences = [f"{subject} with {self.decoder} decoding; {self.network or self._parts()}."]
        if self.network is not None:
            sentences.append(self.network.summary.survey())
        shares = [point.uncovered for point in self.points if point.uncovered is not None]
        if shares and self.delta is not None:
            sentences.append(f"Uncovered share: {shares[0]:.4g} ({self.kinds['uncovered']}).")
        return sentences

    def _parts(self) -> str:
        phrases = [describe_delta(self.delta)]
        if self._is_finite and self.delta is not None:
            stations = text.counted(self.stations, "station")
            phrases[:0] = [f"{stations} on the {self.boundary}", text.counted(self.slots, "slot")]
        if self.carriers > 1:
            phrases.append(f"{self.carriers} carriers")
        phrases.append(str(checked_receiver(self.channel)))
        phrases.append(str(checked_traffic(self.traffic, self.population)))
        return ", ".join(filter(None, phrases))

    def _why_empty(self) -> str:
        if self.network is not None:
            return f"There is {self._why_no_floor or 'no user at these loads'}."
        is_plain = checked_receiver(self.channel).plain
        needed = "the distribution x (aloha)" if is_plain else "plain collisions"
        return f"The formulas here need {needed}."

    def _legend(self) -> list[str]:
        """A sentence for each column and each single value, which says how far to trust it."""
        sentences = self._tables().legend(self.points, self.meanings)
        for key, title in _VALUES_OF_THE_CURVE.items():
            value = getattr(self, key)
            says_nothing = key.endswith("_bound") and (value == 0 or self._is_finite)
            if value is not None and not says_nothing:
                sentences.append(f"{title}: {value:.6g} ({self.kinds[key]}).")
        is_plain = checked_receiver(self.channel).plain
        if self.threshold == 0 and not is_plain:
            sentences.append(
                "Some users are lost at any load, so the threshold is 0; `lambdaopt threshold "
                "--at-plr PLR` gives it at a loss rate."
            )
        if self._why_no_floor:
            sentences.append(f"There is {self._why_no_floor}.")
        has_floor = is_plain and reach_of(self.decoder).across_slots and self.delta is not None
        if has_floor and not self._is_finite:
            sentences.append("A finite network has an error floor; give --slots to get it.")
        return sentences


def _rows_of(group: PredictedClass) -> list[Row]:
    about: Row = {}
    if group.name:
        about = {"class": group.name, "share": group.share, "distribution": group.distribution}
    return [about | cells(point) for point in group.points]
