"""What each goal makes of an exact curve.

Every goal reads a curve through one number, its *ratio*: the highest of the classes' loss rates
over their targets. Without a target, the ratio is the loss rate itself.
"""

import abc
import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from lambdaopt.design.goals.base import Goal
from lambdaopt.design.goals.least_energy import LeastEnergy
from lambdaopt.design.goals.least_plr import LeastPlr
from lambdaopt.design.goals.max_load import MaxLoad
from lambdaopt.design.goals.peak import PeakThroughput
from lambdaopt.exact.frame import ExactFrame

RatioAt: TypeAlias = Callable[[int], float]
"""Gives the ratio at a number of users. Larger numbers cost more."""

# This stands in for a ratio of 0, that of one user alone, where a logarithm is needed.
LEAST_RATIO = 1e-300


class Score(NamedTuple):
    """How good a plan is.

    Attributes
    ----------
    value : float
        Higher is better. It changes smoothly with the weights, so that a search can follow it.
    users : int
        The number of users at which the plan was judged. It is 0 if not even one meets the targets.
    ratio : float
        The ratio there, or with one user.
    allowed : bool
        False if the plan misses a target that it must meet. Any allowed plan is then better.
    """

    value: float
    users: int
    ratio: float
    allowed: bool = True

    @property
    def rank(self) -> tuple[bool, float]:
        """A key that sorts plans from worst to best. Of those not allowed, the nearest is best."""
        return self.allowed, self.value if self.allowed else -self.ratio


class Scoring(abc.ABC):
    """The exact side of one goal.

    Attributes
    ----------
    shares, targets : ndarray
        Those of each class. Without a target, there is one class with a target of 1.
    span : int
        The most users that a score is expected to look at.
    saves_energy : bool
        Whether a plan that meets the targets is improved by a lower mean degree, not a lower loss.
    """

    saves_energy: ClassVar[bool] = False

    def __init__(self, goal: Goal, frame: ExactFrame) -> None:
        self.goal = goal
        self.frame = frame
        self.shares = (1.0,) if goal.targets is None else goal.targets.shares
        self.targets = np.array((1.0,) if goal.targets is None else goal.targets.rates)
        # A slot yields one user at most, which caps the count at a target.
        lost_share = min(goal.strictest_target or 0.1, 0.5)
        most_users = frame.slots + 2 + math.ceil(2 * lost_share * frame.slots)
        self.span = frame.traffic.capped(goal.users or most_users)

    @abc.abstractmethod
    def score(self, ratio_at: RatioAt, mean_degree: float) -> Score:
        """Return the score of a plan with this curve and mean degree."""

    @abc.abstractmethod
    def matches(self, score: Score, other: Score) -> bool:
        """Whether `score` is as good as `other`, or so nearly that a simpler plan is worth it."""

    def users_to_improve(self, score: Score) -> int:
        """Return the number of users at which a lower ratio gives a better score."""
        return score.users

    def is_settled(self, log_ratio: float, gain: float) -> bool:
        """Whether a search for a lower ratio may end early, after a step that gained this much."""
        return False


class PeakScoring(Scoring):
    """The value is the most users that a frame collects on average."""

    _TOLERANCE = 1e-4

    def score(self, ratio_at: RatioAt, mean_degree: float) -> Score:
        peak = Score(0.0, 1, 1.0)
        users = 1
        while users == self.frame.traffic.capped(users):
            plr = ratio_at(users)
            collected = users * (1 - plr)
            if collected <= 0.9 * peak.value:
                break
            if collected > peak.value:
                peak = Score(collected, users, plr)
            users += 1
        return peak

    def matches(self, score: Score, other: Score) -> bool:
        return score.value >= other.value * (1 - self._TOLERANCE)


class MaxLoadScoring(Scoring):
    """The value is the number of users at which the ratio passes 1, between whole numbers."""

    def score(self, ratio_at: RatioAt, mean_degree: float) -> Score:
        users = 0
        ratio = 0.0
        while users != self.frame.traffic.population:
            next_ratio = ratio_at(users + 1)
            if next_ratio > 1:
                value = users + _share_of_next_user(ratio, next_ratio)
                return Score(value, users, ratio if users else next_ratio)
            users += 1
            ratio = next_ratio
        # The whole population meets the targets, so what is left to gain is a margin.
        return Score(users + 1 - ratio, users, ratio)

    def matches(self, score: Score, other: Score) -> bool:
        if other.users == 0:
            # The design will be refused, with the loss that came nearest.
            return score.ratio <= other.ratio
        return score.users >= other.users

    def users_to_improve(self, score: Score) -> int:
        return self.frame.traffic.capped(score.users + 1)

    def is_settled(self, log_ratio: float, gain: float) -> bool:
        # All that counts is the side of 1 that the ratio ends on, and small steps do not cross it.
        # Below 1, the search goes on with more users anyway.
        return gain < (0.05 * log_ratio if log_ratio > 0 else -0.5 * log_ratio)


def _share_of_next_user(ratio: float, next_ratio: float) -> float:
    """Interpolate in the logarithm. Without a ratio to start from, say how near the next came."""
    overshoot = math.log(next_ratio)
    if ratio == 0:
        return min(1 / (1 + overshoot), 1 - 1e-9)
    share = 1 - overshoot / (overshoot - math.log(ratio))
    return min(max(share, 0.0), 1 - 1e-9)


class LeastPlrScoring(Scoring):
    """The value is minus the logarithm of the loss rate at the given load."""

    _TOLERANCE = 2e-3

    def score(self, ratio_at: RatioAt, mean_degree: float) -> Score:
        plr = ratio_at(self.span)
        return Score(-math.log(max(plr, LEAST_RATIO)), self.span, plr)

    def matches(self, score: Score, other: Score) -> bool:
        # Where nearly all are lost, what counts is the few that get through.
        return score.ratio <= other.ratio + self._TOLERANCE * min(other.ratio, 1 - other.ratio)


class LeastEnergyScoring(Scoring):
    """The value is minus the mean degree, less a penalty for missing a target at the load."""

    saves_energy = True
    # In replicas. Lowering a loss rate by a factor of e mostly takes well under one.
    _PENALTY = 2.0
    _TOLERANCE = 2e-3

    def score(self, ratio_at: RatioAt, mean_degree: float) -> Score:
        ratio = ratio_at(self.span)
        penalty = self._PENALTY * math.log(max(ratio, 1.0))
        return Score(-mean_degree - penalty, self.span, ratio, allowed=ratio <= 1)

    def matches(self, score: Score, other: Score) -> bool:
        if not other.allowed:
            return score.ratio <= other.ratio * (1 + self._TOLERANCE)
        return score.allowed and score.value >= other.value - self._TOLERANCE

    def is_settled(self, log_ratio: float, gain: float) -> bool:
        # Once the targets are met, the search can turn to the energy.
        return log_ratio <= 0


_SCORINGS: dict[type[Goal], type[Scoring]] = {
    PeakThroughput: PeakScoring,
    MaxLoad: MaxLoadScoring,
    LeastPlr: LeastPlrScoring,
    LeastEnergy: LeastEnergyScoring,
}


def scoring_for(goal: Goal, frame: ExactFrame) -> Scoring:
    """Return the way to score plans for a goal in this frame."""
    return _SCORINGS[type(goal)](goal, frame)
