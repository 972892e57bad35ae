"""The curve of one class of users, as a part of a result."""

import dataclasses
from collections.abc import Iterable
from typing import Generic, TypeVar

from lambdaopt.model.classes import UserClass
from lambdaopt.results.age import LeastAge
from lambdaopt.simulation.estimates import MaxLoad, Point

AnyPoint = TypeVar("AnyPoint")


@dataclasses.dataclass(frozen=True, kw_only=True)
class ClassCurve(UserClass, Generic[AnyPoint]):
    """The loss rate of one class of users, against the load of all users.

    Attributes
    ----------
    name : str
        The class's name.
    share : float
        Its share of the users.
    distribution : DegreeDistribution
        The distribution that its users draw their degrees from.
    points : tuple
        Points of the same kind as the result's own. `load` and `users` count everyone, while
        `plr`, `throughput` and `mean_age` are the class's own.
    """

    points: tuple[AnyPoint, ...]


@dataclasses.dataclass(frozen=True, kw_only=True)
class SimulatedClass(ClassCurve[Point]):
    """The simulated curve of one class of users, against the load of all users.

    Attributes
    ----------
    name : str
        The class's name.
    share : float
        Its share of the users.
    distribution : DegreeDistribution
        The distribution that its users draw their degrees from.
    points : tuple of Point
        `load` and `users` count everyone, while `plr`, `throughput` and `mean_age` are the class's
        own. `lost` is None, since each user counts for every class with a weight.
    max_loads : tuple of MaxLoad
        For each target, the largest load of all users at which this class meets it.
    least_age : LeastAge or None
        Where this class's mean age is least, for a finite population.
    finite_plr : tuple of float or None
        This class's exact loss rate at each point, for a single station where that is cheap.
    """

    max_loads: tuple[MaxLoad, ...]
    least_age: LeastAge | None = None
    finite_plr: tuple[float, ...] | None = None


def name_for_everyone(class_names: Iterable[str]) -> str:
    """What a table or a legend calls all users together: "all", unless a class has that name."""
    taken = set(class_names)
    name = "all"
    while name in taken:
        name = f"({name})"
    return name
