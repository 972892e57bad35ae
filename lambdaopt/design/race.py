"""A race among plans, which spends frames only on those that are still in it.

A plan is one candidate: what the users send. It runs three heats of growing length, on the frames
that the leader ran. It drops out after a heat in which it trails the leader by more than that
heat's grace, and it takes the lead if it gets through all three.

A plan's *value* is what the frames show, such as the users that it carries at the target. Its
*merit* is what the goal makes of that value, and decides who leads. For most goals the two are the
same, but for the least energy the value only says whether a plan meets the target.

Frames are simulated only in a *window* of user counts, which is focused on where the leader's value
lies. It is widened for a plan whose value may lie outside it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from lambdaopt.design.goals.base import Score
from lambdaopt.design.plans import Plan
from lambdaopt.design.trials import Trials
from lambdaopt.simulation.estimates import Estimates


class Heat(NamedTuple):
    """One stage of the race.

    Attributes
    ----------
    share : float
        Its frames, as a share of those of a full evaluation.
    grace : float
        How far a plan may trail after it, in standard errors of the leader's score. The frames are
        the same, so a difference is much less noisy than that.
    """

    share: float
    grace: float


HEATS = (Heat(1 / 24, 0.4), Heat(2 / 24, 0.15), Heat(6 / 24, 0.0))


class AllowanceSpentError(Exception):
    """The race has done all the work that it was allowed."""


class Race:
    """Judges plans one at a time, and keeps the best.

    Parameters
    ----------
    trials : Trials
        Simulates them.
    allowance : float
        The work after which no new plan may enter, in full evaluations.
    report : callable
        Is told the race after each new plan.
    stream : str
        Names the frames of its heats. Races with different names meet different frames.

    Attributes
    ----------
    leader : Plan or None
        The best plan so far.
    values : dict of Plan to float
        The value of each plan's score. For one that dropped out, it is the leader's at the time,
        scaled by how the two compared in their last heat.
    estimates : dict of Plan to Estimates
        The frames of each plan's heats together.
    """

    def __init__(
        self,
        trials: Trials,
        allowance: float,
        report: Callable[["Race"], None],
        stream: str = "heat",
    ) -> None:
        self.leader: Plan | None = None
        self.values: dict[Plan, float] = {}
        self.estimates: dict[Plan, Estimates] = {}
        self._trials = trials
        self._goal = trials.goal
        self._allowance = allowance
        self._spent_before = trials.spent
        self._report = report
        self._stream = stream
        self._leading: list[Score] = []  # the leader's score after each heat

    @property
    def best(self) -> Score:
        """The leader's score."""
        return self._leading[-1]

    @property
    def done(self) -> float:
        """The share of the allowance that is spent."""
        return (self._trials.spent - self._spent_before) / self._allowance

    def enter(self, plan: Plan) -> float:
        """Race the plan unless it has run before, and return its merit."""
        if plan not in self.values:
            if self.done > 1:
                raise AllowanceSpentError
            self.values[plan] = self._run(plan)
            self._report(self)
        return self._goal.merit(plan, self.values[plan])

    def challenge(self, plan: Plan) -> float:
        """Do as `enter`, but spend no frames on a plan that no score could give the lead."""
        if self.leader is not None and plan not in self.values:
            at_best = self._goal.merit(plan, math.inf)
            if at_best < self._goal.merit(self.leader, self.best.value):
                return at_best
        return self.enter(plan)

    def ranking(self) -> list[Plan]:
        """Return all plans that have run, the best first."""
        return sorted(self.values, key=lambda plan: -self._goal.merit(plan, self.values[plan]))

    def _run(self, plan: Plan) -> float:
        trials = self._trials
        if self.leader is None:
            [scouted] = trials.run([plan], "scout", HEATS[0].share)
            trials.focus([self._goal.score(plan, scouted)])

        usual_window = trials.window
        value = self._run_heats(plan)
        # Each retry has a wider window, and `Trials` bounds a window at both ends.
        while value is None:
            value = self._run_heats(plan)

        if self.leader == plan:
            trials.focus(self._leading)
        else:
            trials.window = usual_window
        return value

    def _run_heats(self, plan: Plan) -> float | None:
        """Return the plan's value, or None if the window was widened and it must run again."""
        totals: list[Estimates] = []
        scores: list[Score] = []
        for number, heat in enumerate(HEATS):
            totals = self._trials.run([plan], f"{self._stream} {number}", heat.share, totals)
            self.estimates[plan] = totals[0]
            score = self._goal.score(plan, totals[0])
            scores.append(score)
            if self._trials.widen_upwards(score):
                return None
            if self._trails(plan, score, number):
                return self._scaled(score.value, number)
            # A value below the window matters only for a plan that is still in the race.
            if self._trials.widen_downwards(score):
                return None
        self.leader = plan
        self._leading = scores
        return self.best.value

    def _trails(self, plan: Plan, score: Score, heat: int) -> bool:
        """Return whether the plan is behind the leader after this heat, even with its grace."""
        if self.leader is None:
            return False
        if self._leading[heat].value == 0:
            return False  # No plan does worse than a leader that collected nobody.
        with_grace = score.value + HEATS[heat].grace * self._leading[heat].noise
        merit = self._goal.merit(plan, self._scaled(with_grace, heat))
        return merit < self._goal.merit(self.leader, self.best.value)

    def _scaled(self, value: float, heat: int) -> float:
        """Correct a value after a heat for the luck of its frames, which the leader shared."""
        return self.best.value * (value / self._leading[heat].value)
