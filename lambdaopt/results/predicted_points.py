"""The points of a prediction, for all users and for each class."""

import dataclasses

from lambdaopt.results.age import LeastAge
from lambdaopt.results.classes import ClassCurve


@dataclasses.dataclass(frozen=True)
class PredictedPoint:
    """What theory says at one load. None stands where it gives nothing.

    Attributes
    ----------
    load : float
        The users of all classes, for each station and slot.
    plr : float or None
        The loss rate of a large network, asymptotically.
    throughput : float or None
        The users collected at that rate, for each station and slot. A class counts only its own.
    plr_lower_bound, plr_upper_bound : float or None
        Bounds on the true loss rate of such a network.
    plr_mean_area : float or None
        The paper's approximation for non-cooperative decoding, with mean areas.
    finite_plr : float or None
        For a single station, the exact loss rate with `users`. With many stations, that of
        non-cooperative decoding in the finite network, for a user far from the border.
    finite_plr_lower_bound, finite_plr_upper_bound : float or None
        Bounds on the latter, over all users of the square.
    users : int or None
        The nearest whole number of users, for an exact value, an error floor or a population. If a
        frame's count is random, this is its mean.
    update_rate : float or None
        With a population, each device's probability of a new reading in a slot.
    mean_age : float or None
        With a population, the mean age of information in slots, from the exact `finite_plr`. It is
        also None where next to nothing gets through.
    error_floor : float or None
        A lower bound on the loss rate of the finite network with `users`. It is close below the
        waterfall, and says nothing of the waterfall.
    uncovered : float or None
        The share of the finite network's users whom no station hears, which is part of that floor.
    """

    load: float
    plr: float | None = None
    throughput: float | None = None
    plr_lower_bound: float | None = None
    plr_upper_bound: float | None = None
    plr_mean_area: float | None = None
    finite_plr: float | None = None
    finite_plr_lower_bound: float | None = None
    finite_plr_upper_bound: float | None = None
    users: int | None = None
    update_rate: float | None = None
    mean_age: float | None = None
    error_floor: float | None = None
    uncovered: float | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class PredictedClass(ClassCurve[PredictedPoint]):
    """What theory says of one class of users.

    Attributes
    ----------
    name : str
        The class's name.
    share : float
        Its share of the users.
    distribution : DegreeDistribution
        The distribution that its users draw their degrees from.
    points : tuple of PredictedPoint
        `load` and `users` count everyone. The loss rates, throughput and age are the class's own.
    least_age : LeastAge or None
        Where this class's mean age is least.
    """

    least_age: LeastAge | None = None
