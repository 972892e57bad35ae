"""The fields of a design and of its parts. Its views read these, and `Design` joins the two."""

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.classes import ClassCurve
from lambdaopt.results.curve import Peak
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.results.receiver import Basis
from lambdaopt.results.run_record import RunRecord
from lambdaopt.simulation.estimates import Point

# The names of the two baselines that are themselves found by a search.
ONE_FOR_ALL = "one for all"
ANALYTIC_OPTIMUM = "analytic optimum"


@result
class Measured(Peak):
    """The values of one distribution, which `Design` and `Baseline` share and both document."""

    distribution: DegreeDistribution
    mean_degree: float
    max_load: float | None = None
    max_load_low: float | None = None
    max_load_high: float | None = None
    max_users: int | None = None
    max_users_low: int | None = None
    max_users_high: int | None = None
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
        How much better the design is. For a load or a peak, it is the design's value over this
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
        The frames behind the goal's value; 0 if it is exact.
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
class DesignData(Measured, RunRecord):
    """The fields of `Design`, which documents them."""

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


def is_too_rare(measured: Measured) -> bool:
    """Whether the loss rate at the given load is less than the width of its own interval."""
    plr, low, high = measured.plr_at_users, measured.plr_at_users_low, measured.plr_at_users_high
    if plr is None or low is None or high is None:
        return False
    return plr < high - low


def fallback(design: DesignData) -> str | None:
    """Return the name of the baseline that is recommended because nothing beat it, if one is."""
    if design.improved:
        return None
    return next(each.name for each in design.baselines if each.distribution == design.distribution)
