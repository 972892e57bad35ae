"""What every goal of a design is asked, by both searches and by the measurement.

A goal reads a plan's curve through one number, its *ratio*: the highest of the classes' loss rates
over their targets. Without a target, the ratio is the loss rate itself.

A new goal gives its `name` and the seven abstract methods, of which `GivenLoadGoal` has four. All
else has a default. It is chosen in `goal_for`, and has its words in `results/design_goals.py`.
"""

import abc
import dataclasses
import math
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

from lambdaopt.common.checks import Floats
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.targets import Targets
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.measuring.ranking import Figure
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.results.design_data import Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Point
from lambdaopt.simulation.job import Job

RatioAt: TypeAlias = Callable[[int], float]
"""Gives the exact ratio at a number of users. Larger numbers cost more."""

# This stands in for a loss of 0 where a logarithm or a positive value is needed.
LEAST_RATIO = 1e-300


class Score(NamedTuple):
    """What its exact curve says of a plan."""

    value: float  # More is better. It changes smoothly with the weights.
    users: int  # where the plan was judged; 0 if not even one user meets the targets
    ratio: float  # the ratio there, or with one user
    allowed: bool = True  # False if the plan misses a target that it must meet

    @property
    def rank(self) -> tuple[bool, float]:
        """A key that sorts plans from worst to best. Of those not allowed, the nearest is best."""
        return self.allowed, self.value if self.allowed else -self.ratio


class Reading(NamedTuple):
    """What a simulated or a fitted curve says of a plan.

    Unless the load is given, the value must be a number of users too, and at most `users`: a search
    simulates from the one to the other.
    """

    value: float  # More is better. It is not negative, and rises as the ratios fall.
    users: float  # where that value is reached


class Located(NamedTuple):
    """The users that a reported value is about, and their 95% interval. An open end is None."""

    users: int
    low: int | None = None
    high: int | None = None


class Miss(NamedTuple):
    """The class that is worst off under the plan that comes nearest to the targets."""

    class_index: int
    distribution: DegreeDistribution
    plr: float
    interval: tuple[float, float] | None = None  # of a simulated loss rate


@dataclasses.dataclass(frozen=True)
class Goal(abc.ABC):
    """What makes one plan better than another. The defaults suit a goal that must find its load."""

    targets: Targets

    name: ClassVar[str]
    # Whether a plan that meets the targets is improved by a lower mean degree, not a lower loss.
    saves_energy: ClassVar[bool] = False
    # The default for the measured value's relative half-width, and the most work that it may take
    # for the design and for a baseline. 2**20 takes about 5 ms on one core.
    precision: ClassVar[float] = 0.005
    most_work: ClassVar[int] = 2**30
    most_work_for_a_baseline: ClassVar[int] = 2**30
    # The measured curves reach this many times the users at which the winner has its value.
    curve_reach: ClassVar[float] = 1.2

    @property
    def given_users(self) -> list[int]:
        """The number of users that the design is for, if one was given."""
        return []

    def for_everyone(self) -> Self:
        """Return the same goal for one distribution, which must meet the strictest target."""
        return dataclasses.replace(self, targets=Targets((self.targets.strictest,)))

    def check_network(self, network: Network) -> None:  # noqa: B027
        """Raise `UnreachableTargetError` if it is plain that a search would find nothing."""

    # The exact search.

    @abc.abstractmethod
    def score(self, ratio_at: RatioAt, mean_degree: float, frame: ExactFrame) -> Score:
        """Return the score of a plan with this exact curve and mean degree."""

    @abc.abstractmethod
    def matches(self, score: Score, other: Score) -> bool:
        """Whether `score` is as good as `other`, or so nearly that a simpler plan is worth it."""

    def span(self, frame: ExactFrame) -> int:
        """Return the most users that a score is expected to look at."""
        # A slot yields one user at most, which caps the count at a target.
        lost_share = min(min(self.targets.asked, default=0.1), 0.5)
        return frame.traffic.capped(frame.slots + 2 + math.ceil(2 * lost_share * frame.slots))

    @property
    def needs_climb(self) -> bool:
        """Whether the best plan lies on a ridge, or has weights that differ by decades."""
        return self.targets.has_classes

    def users_to_improve(self, score: Score, frame: ExactFrame) -> int:
        """Return the number of users at which a lower ratio gives a better score."""
        return score.users

    def is_settled(self, log_ratio: float, gain: float) -> bool:
        """Whether a climb to a lower ratio may end early, after a step that gained this much."""
        return False

    def advice(self, plan: Plan, score: Score, highest: int, frame: ExactFrame) -> str | None:
        """Return a note if a degree above the `highest` that was allowed might do better."""
        return None

    # The search by simulation.

    @abc.abstractmethod
    def read(self, users: Floats, ratios: Floats) -> Reading:
        """Return what the ratios at these rising numbers of users say of a plan."""

    def merit(self, value: float, mean_degree: float) -> float:
        """Return what the search maximises. It never falls as the `value` of a reading rises."""
        return value

    def is_hopeless(self, best_start: Reading) -> bool:
        """Whether the best start is so far off that a search from it is a waste."""
        return False

    def describe(self, reading: Reading, network: Network) -> str:
        """Return the reading as text for a progress report: by default, per slot and station."""
        return f"{reading.value / network.checks:.4g}"

    # The measurement on fresh frames.

    @abc.abstractmethod
    def measured(self, run: Run) -> Figure:
        """Return the value that the precision is about; 0 if the run does not show it."""

    @abc.abstractmethod
    def locate(self, run: Run) -> Located | None:
        """Return the users that the measured value is about, if the run shows them."""

    @abc.abstractmethod
    def lies_beyond(self, whole: Run) -> bool:
        """Whether a whole curve ends before its value."""

    def narrowed(self, whole: Run) -> Job:
        """Return the part of a whole curve that further frames are to be spent on."""
        return whole.job

    def fine_enough(self, job: Job, precision: float) -> float:
        """Return a half-width that always suffices."""
        return 0.0

    def frames_for_a_miss(self) -> int:
        """Return the frames that show whether a target is met. A final run may always have them."""
        return math.ceil(100 / min(self.targets.asked, default=0.1))

    def frames_for_zero(self, job: Job) -> int:
        """Return the frames after which a measured value that is still 0 is taken to be so."""
        return self.frames_for_a_miss()

    def rank(self, run: Run) -> Figure:
        """Return what orders measured plans: more is better."""
        return self.measured(run)

    def beats(self, winner: Run, rival: Run) -> bool:
        """Whether the search's winner is to be recommended, and not its best rival."""
        own = self.rank(winner)
        other = self.rank(rival)
        return own.value > 0 >= other.value or own.beats(other)

    def is_missed(self, run: Run) -> bool:
        """Whether a measured plan is no answer, since it misses a target."""
        return False

    # The result.

    @abc.abstractmethod
    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share by which the design is better; None if the two cannot be compared."""

    def load_fields(self, found: Located, checks: int) -> dict[str, Any]:
        """Return the fields of a result that say at which load the goal is reached."""
        return {}

    def loss_fields(self, point: Point) -> dict[str, Any]:
        """Return the fields of a result, or of a class, that hold its point at that load."""
        return {}

    def refusal(self, miss: Miss, network: Network) -> str:
        """Return the error's text if even the best plan misses a target."""
        return (
            f"{self.targets.describe(miss.class_index)} is out of reach: even one user alone is "
            f"lost at a rate of {miss.plr:.3g} with the best distribution tried, "
            f"{miss.distribution:.4g}; loosen the target, allow higher degrees, or improve the "
            "coverage or the channel"
        )
