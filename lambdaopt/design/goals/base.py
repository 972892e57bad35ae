"""What every goal of a design can be asked."""

import abc
import dataclasses
from typing import ClassVar, NamedTuple, Self

from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.design.plans import Plan
from lambdaopt.design.targets import Targets
from lambdaopt.measuring.ranking import Figure
from lambdaopt.model.network import Network
from lambdaopt.results.design import Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates


class Score(NamedTuple):
    """What a search's frames say of a plan.

    Attributes
    ----------
    value : float
        A figure that is not negative, is smooth in the weights, and of which more is better.
    noise : float
        Its standard error.
    users : float
        The number of users at which it is reached.
    """

    value: float
    noise: float
    users: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class Effort:
    """How a simulated design spends its work, in full evaluations of one plan.

    Attributes
    ----------
    precision : float
        The default for the relative half-width of the goal's figure.
    work : float
        The work of a full evaluation at that precision. 2**20 takes about 5 ms on one core.
    per_call : float
        The full evaluations that the race may spend for each call of the optimiser's budget.
    survey : float
        Those spent on a survey around the race's leader, or with classes on a rematch.
    """

    precision: float
    work: float
    per_call: float
    survey: float


class Goal(abc.ABC):
    """What makes one distribution better than another. Each goal is a frozen dataclass.

    Attributes
    ----------
    name : str
        The goal's name in a result.
    effort : Effort
        How a simulated search for it spends its work.
    users : int or None
        The users in a frame, if the load is given.
    targets : Targets or None
        The loss rates to keep to, if there are any.
    """

    name: ClassVar[str]
    effort: ClassVar[Effort]
    users: int | None
    targets: Targets | None

    @property
    def strictest_target(self) -> float | None:
        """The lowest loss rate that any user must keep to."""
        return None if self.targets is None else self.targets.strictest

    @property
    def has_classes(self) -> bool:
        """Whether each class of users gets a distribution of its own."""
        return self.targets is not None and self.targets.has_classes

    def for_everyone(self) -> Self:
        """Return the same goal for one distribution, which must meet the strictest target."""
        if self.targets is None:
            return self
        return dataclasses.replace(self, targets=self.targets.for_everyone())  # type: ignore[type-var]

    def check_network(self, network: Network) -> None:  # noqa: B027
        """Raise `UnreachableTargetError` if it is plain that a search would find nothing."""

    @abc.abstractmethod
    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share by which the design is better; None if the two cannot be compared."""

    # The rest serves the search by simulation.

    @abc.abstractmethod
    def score(self, plan: Plan, estimates: Estimates) -> Score:
        """Return what the frames of a search say of the plan."""

    def merit(self, plan: Plan, value: float) -> float:
        """Return what a search maximises. It never falls as the `value` of the score rises."""
        return value

    @abc.abstractmethod
    def window(self, score: Score) -> tuple[float, float]:
        """Return the fewest and the most users at which to look for a score near this one."""

    def is_hopeless(self, best_start: Score) -> bool:
        """Return whether the best start is so far off that a search from it is a waste."""
        return False

    @abc.abstractmethod
    def describe(self, score: Score, network: Network) -> str:
        """Return the score as a figure for a progress report."""

    @abc.abstractmethod
    def figure(self, run: Run) -> Figure:
        """Return what ranks a measured plan: more is better, and above 0 it meets the targets."""

    def refusal(self, runs: list[Run]) -> UnreachableTargetError | None:
        """Return the error to raise if even the best of the measured plans has no figure."""
        return None
