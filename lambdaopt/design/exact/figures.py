"""The curves and figures that an exact design reports, in the form of simulated ones."""

import copy
import math
import time

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.design.exact.effort import Effort
from lambdaopt.design.exact.plan import Plan
from lambdaopt.design.exact.scoring import Score, Scoring
from lambdaopt.design.goals.base import Goal
from lambdaopt.design.targets import Targets
from lambdaopt.exact.frame import ExactFrame, LossCurve
from lambdaopt.model import load_grid
from lambdaopt.results.design import ClassDesign, Measured
from lambdaopt.simulation.estimates import Point


def reported_users(scoring: Scoring, at_least: float = 0) -> list[int]:
    """Return round numbers of users that pass a load of 1, the given load, and `at_least`."""
    frame = scoring.frame
    top = max(_past_usual_peaks(frame), scoring.goal.users or 0, at_least)
    users = load_grid.even_users(frame.traffic.capped(math.ceil(top)), frame.slots)
    return sorted({frame.traffic.capped(count) for count in users})


def _past_usual_peaks(frame: ExactFrame) -> int:
    return math.ceil(1.1 * frame.slots + 2)


class WholeCurve:
    """A plan's loss rates at all the loads that are reported. Making one computes them."""

    def __init__(self, plan: Plan, scoring: Scoring, effort: Effort) -> None:
        self.plan = plan
        self.frame = scoring.frame
        self.losses = LossCurve(self.frame, plan.mixture, plan.distributions)
        began = time.monotonic()
        most = self.losses.most_to_compute(reported_users(scoring))
        self.losses.prepare(most)
        self.losses.at(most)
        effort.note_speed(self.losses.work(most), time.monotonic() - began)
        self.peak_users = self._find_peak()

    def shared_by(self, plan: Plan) -> "WholeCurve":
        """Return this curve of one distribution as that of a plan which gives it to every class."""
        shared = copy.copy(self)
        shared.plan = plan
        return shared

    def class_losses(self, users: int) -> Floats:
        """Return each class's loss rate."""
        return np.broadcast_to(self.losses.at(users), len(self.plan.shares))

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


def measured(curve: WholeCurve, score: Score, goal: Goal, users: list[int]) -> Measured:
    """Return the figures of all users together, with a point at each of `users`."""
    frame = curve.frame
    max_users = _max_users(score, goal)
    max_load = None if max_users is None else max_users / frame.slots
    plr_at_users = None if goal.users is None else curve.plr(goal.users)
    peak = _point(frame, curve.peak_users, curve.plr(curve.peak_users))
    return Measured(
        distribution=curve.plan.mixture,
        mean_degree=curve.plan.mixture.mean_degree,
        max_load=max_load,
        max_load_low=max_load,
        max_load_high=max_load,
        max_users=max_users,
        max_users_low=max_users,
        max_users_high=max_users,
        plr_at_max_users=None if max_users is None else curve.plr(max_users),
        plr_at_users=plr_at_users,
        plr_at_users_low=plr_at_users,
        plr_at_users_high=plr_at_users,
        frames=0,
        points=tuple(_point_of_all(curve, count) for count in users),
        peak_throughput=peak.throughput,
        peak_throughput_low=peak.throughput,
        peak_throughput_high=peak.throughput,
        peak_load=peak.load,
        peak_users=peak.users,
    )


def class_designs(
    curve: WholeCurve, score: Score, goal: Goal, targets: Targets, users: list[int]
) -> tuple[ClassDesign, ...]:
    """Return each class's own figures, with a point at each of `users`."""

    def plr(index: int, count: int) -> float:
        return float(curve.class_losses(count)[index])

    max_users = _max_users(score, goal)
    designs = []
    for index, share in enumerate(targets.shares):
        plr_at_users = None if goal.users is None else plr(index, goal.users)
        design = ClassDesign(
            name=targets.names[index],
            share=share,
            distribution=curve.plan.distributions[index],
            points=tuple(_point(curve.frame, count, plr(index, count), share) for count in users),
            target_plr=targets.rates[index],
            plr_at_max_users=None if max_users is None else plr(index, max_users),
            plr_at_users=plr_at_users,
            plr_at_users_low=plr_at_users,
            plr_at_users_high=plr_at_users,
        )
        designs.append(design)
    return tuple(designs)


def _max_users(score: Score, goal: Goal) -> int | None:
    """The most users within the targets, if that is what the goal asks for and there are any."""
    if goal.targets is None or goal.users is not None or score.users == 0:
        return None
    return score.users


def _point_of_all(curve: WholeCurve, users: int) -> Point:
    """The age of all is the mean of the classes' ages, which is not the age at their mean loss."""
    frame = curve.frame
    age = frame.mean_age(users, curve.class_losses(users).tolist(), curve.plan.shares)
    return _point_with_age(frame, users, curve.plr(users), 1.0, age)


def _point(frame: ExactFrame, users: int, plr: float, share: float = 1.0) -> Point:
    return _point_with_age(frame, users, plr, share, frame.mean_age(users, [plr]))


def _point_with_age(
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
