"""The result of `predict`."""

import dataclasses
from typing import Any, ClassVar

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Plot, Result, Row, column, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.traffic import DEFAULT_TRAFFIC
from lambdaopt.results import prediction_tables, prediction_text
from lambdaopt.results.age import LeastAge
from lambdaopt.results.chart import Chart
from lambdaopt.results.classes import ClassCurve
from lambdaopt.results.receiver import dict_with_channel


@dataclasses.dataclass(frozen=True)
class PredictedPoint:
    """What theory says at one load. None stands where it gives nothing.

    Attributes
    ----------
    load : float
        The users of all classes, for each station and slot.
    plr : float or None
        The loss rate in a large network with endless frames.
    throughput : float or None
        The users collected at that rate, for each station and slot. A class counts only its own.
    plr_lower_bound, plr_upper_bound : float or None
        Bounds on the true loss rate of such a network.
    plr_mean_area : float or None
        The paper's approximation for non-cooperative decoding, with mean areas.
    finite_plr : float or None
        For a single station, the exact loss rate with `users`. With many stations, that of
        non-cooperative decoding in the finite network, for a user far from the border.
    finite_plr_lower_bound, finite_plr_upper_bound : float or None
        Bounds on the latter, over all users of the square.
    users : int or None
        The nearest whole number of users, for an exact value or a population. If a frame's count
        is random, this is its mean.
    update_rate : float or None
        With a population, each device's chance of a new reading in a slot.
    mean_age : float or None
        With a population, the mean age of information in slots, from the exact `finite_plr`. It is
        also None where next to nothing gets through.
    """

    load: float
    plr: float | None = None
    throughput: float | None = None
    plr_lower_bound: float | None = None
    plr_upper_bound: float | None = None
    plr_mean_area: float | None = None
    finite_plr: float | None = None
    finite_plr_lower_bound: float | None = None
    finite_plr_upper_bound: float | None = None
    users: int | None = None
    update_rate: float | None = None
    mean_age: float | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class PredictedClass(ClassCurve[PredictedPoint]):
    """What theory says of one class of users.

    Attributes
    ----------
    name : str
        The class's name.
    share : float
        Its share of the users.
    distribution : DegreeDistribution
        The distribution that its users draw their degrees from.
    points : tuple of PredictedPoint
        `load` and `users` count everyone. The loss rates, throughput and age are the class's own.
    least_age : LeastAge or None
        Where this class's mean age is least.
    """

    least_age: LeastAge | None = None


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

    _plot: ClassVar[Plot | None] = Plot.CURVES

    @property
    def load(self) -> Floats:
        """The points' loads."""
        return column(self.points, "load")

    @property
    def plr(self) -> Floats:
        """The points' loss rates in endless frames, with NaN where there is none."""
        return column(self.points, "plr")

    @property
    def throughput(self) -> Floats:
        """The points' throughputs in endless frames, with NaN where there is none."""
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

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns
        -------
        dict
            What ``--json`` prints. The channel's parameters stand under its name.
        """
        return dict_with_channel(self, self.channel)

    def __str__(self) -> str:
        return prediction_text.prediction_text(self)

    def _remarks(self) -> tuple[str, ...]:
        return (prediction_text.setting_sentence(self), *prediction_text.legend(self))

    def _rows(self) -> list[Row]:
        return prediction_tables.point_rows(self)

    def _sweep_rows(self) -> list[Row]:
        return prediction_tables.sweep_rows(self)

    def _main_figures(self) -> Row:
        return prediction_tables.main_figures(self)

    def _main_column(self) -> str:
        return prediction_tables.main_column(self)

    def _chart(self) -> Chart:
        return prediction_tables.chart(self)
