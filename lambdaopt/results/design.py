"""The result of `design`, as data. Its views are in `design_text` and `design_tables`."""

from typing import ClassVar

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Plot, Result, Row, column, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results import design_tables, design_text
from lambdaopt.results.chart import Chart
from lambdaopt.results.classes import ClassCurve
from lambdaopt.results.curve import Peak
from lambdaopt.results.design_text import ANALYTIC_OPTIMUM as ANALYTIC_OPTIMUM
from lambdaopt.results.design_text import ONE_FOR_ALL as ONE_FOR_ALL
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.results.map_choice import MapChoice
from lambdaopt.results.receiver import Basis
from lambdaopt.results.simulation import RunRecord
from lambdaopt.simulation.estimates import Point


@result
class Measured(Peak):
    """The figures of one distribution, which `Design` and `Baseline` share and both document."""

    distribution: DegreeDistribution
    mean_degree: float
    max_load: float | None
    max_load_low: float | None
    max_load_high: float | None
    max_users: int | None
    max_users_low: int | None
    max_users_high: int | None
    plr_at_max_users: float | None = None
    plr_at_users: float | None = None
    plr_at_users_low: float | None = None
    plr_at_users_high: float | None = None
    frames: int
    points: tuple[Point, ...]

    @property
    def load(self) -> Floats:
        """The load of each point."""
        return column(self.points, "load")

    @property
    def plr(self) -> Floats:
        """The loss rate of each point."""
        return column(self.points, "plr")

    @property
    def throughput(self) -> Floats:
        """The throughput of each point, in packets per station per slot."""
        return column(self.points, "throughput")


@result
class Baseline(Measured):
    """A distribution that a design is compared with, judged in the same way as the design.

    The properties `load`, `plr` and `throughput` give the points' fields as arrays.

    Attributes
    ----------
    name : str
        crdsa, x^3, irsa or analytic optimum. With classes, "one for all" is the best design that
        gives everyone the same distribution, and every baseline is held to the strictest target.
    distribution : DegreeDistribution
        The distribution of all users.
    mean_degree : float
        Its mean degree, which is the energy that a packet takes.
    gain : float or None
        How much better the design is. For a load or a peak, it is the design's figure over this
        one's, less 1. At a given load, it is the share of this one's loss, or of its energy, that
        the design saves. It is None if this one misses the target, or if a loss is too rare to
        measure.
    max_load, max_load_low, max_load_high : float or None
        For the goal max_load, the largest load that meets the target, and its 95% interval.
    max_users, max_users_low, max_users_high : int or None
        The same in users per frame.
    plr_at_max_users : float or None
        The loss rate there.
    plr_at_users, plr_at_users_low, plr_at_users_high : float or None
        For a design at a given load, the loss rate there, and its 95% interval.
    peak_throughput, peak_throughput_low, peak_throughput_high : float or None
        The highest throughput and its 95% interval, or None if the points do not show it.
    peak_load : float or None
        The load at that peak.
    peak_users : int or None
        The users per frame at that peak.
    points : tuple of Point
        The curve.
    frames : int
        The frames behind the goal's figure; 0 if it is exact.
    """

    name: str
    gain: float | None

    def __repr__(self) -> str:
        return f"<Baseline {self.name}: {self.distribution:.6g}>"


@result
class ClassDesign(ClassCurve[Point]):
    """What one class of users is to send, and what it then loses.

    Attributes
    ----------
    name : str
        The class's name.
    share : float
        Its share of the users.
    distribution : DegreeDistribution
        The distribution to deploy in this class.
    points : tuple of Point
        Its curve. `load` and `users` count everyone, while `plr` and `throughput` are its own.
    target_plr : float
        The loss rate that it must keep to.
    plr_at_max_users : float or None
        For the goal max_load, its loss rate at the design's `max_users`, which is among `points`.
    plr_at_users, plr_at_users_low, plr_at_users_high : float or None
        For a design at a given load, its loss rate there, and the 95% interval.
    table : tuple of int or None
        With a resolution N, the N degrees from which a device of this class picks one.
    """

    target_plr: float
    plr_at_max_users: float | None = None
    plr_at_users: float | None = None
    plr_at_users_low: float | None = None
    plr_at_users_high: float | None = None
    table: tuple[int, ...] | None = None

    def __repr__(self) -> str:
        return f"<ClassDesign {self.name}: {self.distribution:.6g}>"


@result
class Design(Measured, RunRecord, Result):
    """The distribution to deploy, with its figures beside those of the baselines.

    Simulated figures come from frames that the search never saw. Exact ones have intervals without
    width. The properties `load`, `plr` and `throughput` give the points' fields as arrays.

    Attributes
    ----------
    distribution : DegreeDistribution
        The recommendation. With classes it is their mixture, and `classes` holds what to deploy.
    mean_degree : float
        Its mean degree, which is the energy that a packet takes.
    table : tuple of int or None
        With a resolution N, the N degrees from which a device picks one. With classes, each of
        them has its own, and this is None.
    classes : tuple of ClassDesign or None
        Each class's distribution and figures. All other figures are about all users together.
    goal : str
        What was sought: peak_throughput, max_load, least_plr or least_energy.
    target_plr : float or None
        The loss rate to keep to. With classes, each of them has its own, and this is None.
    users : int or None
        The users per frame that were given, for the goals least_plr and least_energy.
    max_load, max_load_low, max_load_high : float or None
        For the goal max_load, the largest load that meets every target, and its 95% interval.
    max_users, max_users_low, max_users_high : int or None
        The same in users per frame.
    plr_at_max_users : float or None
        The loss rate there.
    plr_at_users, plr_at_users_low, plr_at_users_high : float or None
        The loss rate at `users`, and its 95% interval.
    peak_throughput, peak_throughput_low, peak_throughput_high : float or None
        The highest throughput and its 95% interval, or None if the points do not show it.
    peak_load : float or None
        The load at that peak.
    peak_users : int or None
        The users per frame at that peak.
    points : tuple of Point
        The curve. Points away from the goal's figure may rest on fewer frames.
    frames : int
        The frames behind the goal's figure; 0 if it is exact.
    baselines : tuple of Baseline
        The standard distributions within the limits, and the analytic optimum.
    improved : bool
        False if nothing beat the best baseline, which is then the recommendation.
    by_hearing : LossesByHearing or None
        For a real network, the losses by the number of stations that hear a user.
    estimate : Basis or None
        The `channel` and the loss rate `at_plr` that the analytic optimum was found for.
    evaluation : str
        How distributions were judged: exact or simulation.
    method : str
        The optimiser's name.
    algorithm : str or None
        The nevergrad algorithm, if one was named.
    budget : int
        The most calls that the optimiser was allowed.
    evaluated : int
        How many distributions were tried.
    degrees : tuple of int
        The degrees that were allowed.
    max_mean_degree : float or None
        The cap on the mean degree.
    max_terms : int or None
        The cap on the number of degrees with weight.
    resolution : int or None
        Every weight is a multiple of 1 over this.
    network : Network
        The network that the design is for.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    seed : int
        The seed of the random numbers.
    precision : float or None
        The relative half-width that was sought, or None for a number of frames or exact figures.
    max_time : float or None
        The time cap in seconds.
    stopped_by : str
        What ended the work: frames, precision, time, interrupt, store or scheduler.
    version : str
        The version of lambdaopt.
    """

    target_plr: float | None
    improved: bool
    baselines: tuple[Baseline, ...]
    method: str
    algorithm: str | None
    budget: int
    evaluated: int
    degrees: tuple[int, ...]
    max_mean_degree: float | None
    estimate: Basis | None = None
    evaluation: str = "simulation"
    by_hearing: LossesByHearing | None = None
    goal: str = "peak_throughput"
    users: int | None = None
    max_terms: int | None = None
    resolution: int | None = None
    table: tuple[int, ...] | None = None
    classes: tuple[ClassDesign, ...] | None = None

    _plot: ClassVar[Plot | None] = Plot.DESIGN

    def __str__(self) -> str:
        return design_text.design_text(self)

    def _rows(self) -> list[Row]:
        return design_tables.comparison_rows(self, shared=Measured.__dataclass_fields__)

    def _main_figures(self) -> Row:
        return design_tables.main_figures(self)

    def _main_column(self) -> str | None:
        return design_tables.main_column(self)

    def _sweep_rows(self) -> list[Row]:
        return design_tables.sweep_rows(self)

    def _remarks(self) -> tuple[str, ...]:
        return design_text.remarks(self)

    def _cautions(self) -> tuple[str, ...]:
        return design_text.cautions(self)

    def _chart(self) -> Chart:
        return design_tables.chart(self)

    def _map_choice(self) -> MapChoice:
        users = self.users or self.max_users or self.peak_users or self.points[-1].users
        return MapChoice(self.distribution, users)
