"""The curves that an exact design reports, in the form of simulated ones."""

import math
import time

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.designing.exact.clock import Clock
from lambdaopt.designing.findings import PlanCurves
from lambdaopt.designing.goals.base import Goal, Located, Score
from lambdaopt.designing.plan import Plan
from lambdaopt.exact.frame import ExactFrame, LossCurve
from lambdaopt.model import load_grid
from lambdaopt.results.curve import Peak
from lambdaopt.simulation.estimates import Point


def reported_users(goal: Goal, frame: ExactFrame, at_least: float = 0) -> list[int]:
    """Return round numbers of users that pass a load of 1, the given load, and `at_least`."""
    top = max(_past_usual_peaks(frame), *goal.given_users, at_least)
    users = load_grid.even_users(frame.traffic.capped(math.ceil(top)), frame.slots)
    return sorted({frame.traffic.capped(count) for count in users})


def _past_usual_peaks(frame: ExactFrame) -> int:
    return math.ceil(1.1 * frame.slots + 2)


class WholeCurve:
    """A plan's loss rates at all the loads that are reported. Making one computes them."""

    def __init__(self, plan: Plan, goal: Goal, frame: ExactFrame, clock: Clock) -> None:
        self.plan = plan
        self.frame = frame
        self.losses = LossCurve(self.frame, plan.mixture, plan.distributions)
        began = time.monotonic()
        most = self.losses.most_to_compute(reported_users(goal, frame))
        self.losses.prepare(most)
        self.losses.at(most)
        clock.note_speed(self.losses.work(most), time.monotonic() - began)
        self.peak_users = self._find_peak()

    def class_losses(self, users: int, classes: int) -> Floats:
        """Return the loss rate of each of so many classes, which the plan need not tell apart."""
        return np.broadcast_to(self.losses.at(users), classes)

    def report(self, score: Score, shares: tuple[float, ...], users: list[int]) -> PlanCurves:
        """Return all that is known of the plan, for classes with these shares."""

        def class_point(index: int, count: int) -> Point:
            plr = float(self.class_losses(count, len(shares))[index])
            return _point(self.frame, count, plr, shares[index], self.frame.mean_age(count, [plr]))

        peak = self._point_of_all(self.peak_users)
        return PlanCurves(
            plan=self.plan,
            users=users,
            point=self._point_of_all,
            class_point=class_point,
            peak=Peak(
                peak_throughput=peak.throughput,
                peak_throughput_low=peak.throughput,
                peak_throughput_high=peak.throughput,
                peak_load=peak.load,
                peak_users=peak.users,
            ),
            found=Located(score.users, score.users, score.users) if score.users else None,
            frames=0,
        )

    def _point_of_all(self, users: int) -> Point:
        """The age of all is the mean of the classes' ages, and not the age at their mean loss."""
        age = self.frame.mean_age(users, self.losses.at(users).tolist(), self.plan.shares)
        return _point(self.frame, users, self.plr(users), 1.0, age)

    def plr(self, users: int) -> float:
        """Return the loss rate of all users together."""
        losses = self.losses.at(users)
        if len(losses) == 1:
            return float(losses[0])
        return min(float(self.plan.shares @ losses), 1.0)

    def _find_peak(self) -> int:
        """The number of users of whom most are collected, or the whole population if that is."""
        top = self.frame.traffic.capped(_past_usual_peaks(self.frame))
        while True:
            collected = [users * (1 - self.plr(users)) for users in range(1, top + 1)]
            peak = 1 + int(np.argmax(collected))
            if peak < top or top == self.frame.traffic.population:
                return peak
            top = self.frame.traffic.capped(math.ceil(1.5 * top))


def _point(
    frame: ExactFrame, users: int, plr: float, share: float, mean_age: float | None
) -> Point:
    load = users / frame.slots
    return Point(
        load=load,
        users=users,
        frames=0,
        lost=None,
        plr=plr,
        plr_low=plr,
        plr_high=plr,
        plr_stderr=0.0,
        throughput=share * load * (1 - plr),
        uncovered=0.0,
        update_rate=frame.traffic.update_rate(users, frame.slots),
        mean_age=mean_age,
        mean_age_low=mean_age,
        mean_age_high=mean_age,
    )
