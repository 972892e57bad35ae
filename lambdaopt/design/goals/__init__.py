"""The questions that `design` answers: one file for each, behind `Goal`."""

from lambdaopt.design.goals.base import Goal
from lambdaopt.design.goals.least_energy import LeastEnergy
from lambdaopt.design.goals.least_plr import LeastPlr
from lambdaopt.design.goals.max_load import MaxLoad
from lambdaopt.design.goals.peak import PeakThroughput
from lambdaopt.design.targets import Targets


def goal_for(users: int | None, targets: Targets | None) -> Goal:
    """Return the goal that is meant by giving a number of users, targets, both or neither."""
    if users is None:
        return PeakThroughput() if targets is None else MaxLoad(targets)
    return LeastPlr(users) if targets is None else LeastEnergy(users, targets)
