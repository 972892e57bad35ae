"""The questions that `design` answers: one file for each, behind `Goal`."""

from lambdaopt.designing.goals.base import Goal
from lambdaopt.designing.goals.least_energy import LeastEnergy
from lambdaopt.designing.goals.least_plr import LeastPlr
from lambdaopt.designing.goals.max_load import MaxLoad
from lambdaopt.designing.goals.peak import PeakThroughput
from lambdaopt.designing.targets import Targets


def goal_for(users: int | None, targets: Targets) -> Goal:
    """Return the goal that is meant by giving a number of users, targets, both or neither."""
    if users is None:
        return MaxLoad(targets) if targets.asked else PeakThroughput(targets)
    return LeastEnergy(targets, users) if targets.asked else LeastPlr(targets, users)
