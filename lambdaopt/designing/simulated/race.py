"""Racing on common random numbers, which spends frames only on plans that may still win.

A mixture runs three heats of growing length, on the frames that the leader ran. It drops out after
a heat in which it trails the leader by more than that heat's grace, and it takes the lead if it
gets through all three. With classes, it is judged as if it were shared out among them in the best
way.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lambdaopt.designing.goals.base import Goal, Reading
from lambdaopt.designing.sharing import worst_ratio
from lambdaopt.designing.simulated.trials import Trials
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.running.runner import Run


class Heat(NamedTuple):
    """One stage of the race."""

    evaluations: float
    # How far a plan may trail after it, in standard errors of the leader's value. The frames are
    # the same, so a difference is much less noisy than that.
    grace: float


HEATS = (Heat(1 / 24, 0.4), Heat(2 / 24, 0.15), Heat(6 / 24, 0.0))


class Standing(NamedTuple):
    """A mixture's frames in the heats so far, what they say, and the standard error of that."""

    run: Run
    reading: Reading
    noise: float


class AllowanceSpentError(Exception):
    """The race has done all the work that it was allowed."""


class Race:
    """Judges mixtures one at a time, until the trials have spent `allowance` evaluations.

    `after_each` is called when a new mixture has run.
    """

    def __init__(self, trials: Trials, allowance: float, after_each: Callable[[], None]) -> None:
        self.standings: list[Standing] = []  # the leader's standing after each heat
        self._merits: dict[DegreeDistribution, float] = {}
        self._trials = trials
        self._goal = trials.goal
        self._allowance = allowance
        self._after_each = after_each

    @property
    def best(self) -> Standing:
        """The leader's standing after its last heat."""
        return self.standings[-1]

    def enter(self, mixture: DegreeDistribution) -> float:
        """Race the mixture unless it has run before or cannot win, and return its merit."""
        at_best = self._goal.merit(math.inf, mixture.mean_degree)
        if mixture not in self._merits and at_best >= self._merit_to_beat():
            if self._trials.spent > self._allowance:
                raise AllowanceSpentError
            self._merits[mixture] = self._goal.merit(self._run(mixture), mixture.mean_degree)
            self._after_each()
        return self._merits.get(mixture, at_best)

    def _merit_to_beat(self) -> float:
        if not self.standings:
            return 0.0
        leader = self.best
        return self._goal.merit(leader.reading.value, leader.run.job.distribution.mean_degree)

    def _run(self, mixture: DegreeDistribution) -> float:
        trials = self._trials
        if not self.standings:
            [scouted] = trials.run([(mixture, "scout")], HEATS[0].evaluations)
            self._focus([_standing(self._goal, scouted)])

        value = self._run_heats(mixture)
        # Each retry has a wider window, and `Trials` bounds a window at both ends.
        while value is None:
            value = self._run_heats(mixture)
        self._focus(self.standings)
        return value

    def _run_heats(self, mixture: DegreeDistribution) -> float | None:
        """Return the mixture's value, or None if the window was widened and it must run again."""
        standings: list[Standing] = []
        for number, heat in enumerate(HEATS):
            [run] = self._trials.run([(mixture, f"heat {number}")], heat.evaluations)
            if standings:
                run.add(standings[-1].run.estimates.counts)
            standings.append(_standing(self._goal, run))
            reading = standings[-1].reading
            if self._trials.widen_upwards(reading):
                return None
            if self._trails(mixture, reading.value, number):
                return self._scaled(reading.value, number)
            # A value below the window matters only for a plan that is still in the race.
            if self._trials.widen_downwards(reading):
                return None
        self.standings = standings
        return self.best.reading.value

    def _trails(self, mixture: DegreeDistribution, value: float, heat: int) -> bool:
        """Return whether the mixture is behind the leader after this heat, even with its grace."""
        if not self.standings or self.standings[heat].reading.value == 0:
            return False  # No plan does worse than a leader that collected nobody.
        with_grace = self._scaled(value + HEATS[heat].grace * self.standings[heat].noise, heat)
        return self._goal.merit(with_grace, mixture.mean_degree) < self._merit_to_beat()

    def _scaled(self, value: float, heat: int) -> float:
        """Correct a value after a heat for the luck of its frames, which the leader shared."""
        return self.best.reading.value * (value / self.standings[heat].reading.value)

    def _focus(self, standings: list[Standing]) -> None:
        """Look where a plan that rivals these has its value. None collects more than its users."""
        fewest = min(each.reading.value - 1.5 * each.noise for each in standings)
        most = max(each.reading.users + 1.5 * each.noise for each in standings)
        self._trials.focus(0.99 * fewest, 1.02 * most)


def _standing(goal: Goal, run: Run) -> Standing:
    targets = goal.targets
    estimates = run.estimates
    users = estimates.users
    plr = estimates.plr(users)
    if targets.has_classes:
        by_degree = estimates.plr_by_degree(users).T
        ratios = worst_ratio(run.job.distribution.weights, by_degree, targets.shares, targets.rates)
    else:
        ratios = plr / targets.strictest

    # The losses that a ratio of 1 stands for, in the class that may have the fewest.
    allowed = np.min(np.multiply(targets.shares, targets.rates)) * users * estimates.counts.frames
    # Frames that lose nobody count as losing half a user. In a window they also count as meeting
    # the targets, since a load must be found there.
    least = 0.5 / allowed
    ratios = np.maximum(ratios, least if len(users) == 1 else np.minimum(least, 0.5))
    # A few losses say little about their own spread, which is at least that of a count.
    of_everyone = np.divide(estimates.stderr(users), plr, out=np.zeros_like(plr), where=plr > 0)
    error = 1 + np.maximum(of_everyone, 1 / np.sqrt(ratios * allowed + 1))

    levels = users.astype(float)
    reading = goal.read(levels, ratios)
    return Standing(run, reading, goal.read(levels, ratios / error).value - reading.value)
