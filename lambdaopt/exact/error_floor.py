"""The error floor of a finite network: a lower bound on its loss rate, summed over cells.

Removing a user never stops another from being decoded, and a cell on its own is a single station.
So with Pr(S) the probability that exactly the stations S hear a user, and PLR₁(k) the exact loss
rate of k users at a single station,

    PLR ≥ Pr(∅) + Σ_S Pr(S) Σ_k Pr(k others in the cell) PLR₁(k + 1).

A placement gives its cells, or independent samples of them. Their spread says when to stop.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import Report, silent
from lambdaopt.exact.cell_losses import cell_losses, most_in_a_frame
from lambdaopt.exact.frame import CHEAP_WORK, MAX_WORK, ExactFrame, LossCurve
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.model.channels import Receiver
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.placements.base import Placement
from lambdaopt.model.placements.cells import CellFinder, Cells
from lambdaopt.model.traffic import PoissonTraffic, Traffic

# The relative half-width of the 95% interval of a sampled bound.
PRECISION = 0.02
_FEWEST_SAMPLES = 6
_MOST_SAMPLED_USERS = 2**22


class Effort(NamedTuple):
    """What an error floor may cost. Seconds are those of `CellFinder`, and no clock is read."""

    # Pairs of a precision and seconds. Sampling goes on while one of them has reached neither.
    aims: tuple[tuple[float, float], ...]
    most_seconds: float  # a floor whose fewest samples, or whose sum, takes longer is declined
    most_work: float  # of the exact recursion


# While samples are quick they go beyond `PRECISION`, so that hardly any value is off by that much.
ASKED_FOR = Effort(((PRECISION / 4, 0.6), (PRECISION, 5)), most_seconds=20, most_work=MAX_WORK)
IN_PASSING = Effort(((PRECISION / 2, 0.35),), most_seconds=0.35, most_work=CHEAP_WORK)


class ErrorFloor(NamedTuple):
    """The bound, with a row for each number of users. Its columns are all users and each class."""

    plr: Floats
    half_width: Floats  # of each value's 95% interval, relative; 0 unless cells are sampled
    uncovered: float
    is_sampled: bool


def check_floor_holds(receiver: Receiver, carriers: int, decoder: str) -> None:
    """Raise a `DeclinedError` that says why, unless the bound holds here."""
    if not receiver.plain:
        raise DeclinedError(f"it holds for plain collisions, not for {receiver}")
    if carriers > 1:
        raise DeclinedError("it does not hold with --carriers")
    if not reach_of(decoder).across_slots:
        raise DeclinedError(f"it needs SIC across slots, which --decoder {decoder} lacks")


def error_floor(
    mixture: DegreeDistribution,
    classes: Sequence[DegreeDistribution],
    placement: Placement,
    slots: int,
    traffic: Traffic,
    users: Sequence[int],
    effort: Effort = ASKED_FOR,
    report: Report = silent,
) -> ErrorFloor:
    """Return the bound at these numbers of users. A `DeclinedError` says that it is too costly."""
    # A cell's count has a tail no heavier than Poisson's, which so says how far to compute.
    frame = ExactFrame(slots, traffic=PoissonTraffic())
    one_station = LossCurve(frame, mixture, [mixture, *classes], work_limit=effort.most_work)
    finder = placement.cell_finder(most_in_a_frame(traffic, max(users)))
    count = _FEWEST_SAMPLES if finder.is_sampled else 1
    _check_cost(finder, count, effort)

    distinct, row_of_each = np.unique(users, return_inverse=True)
    samples: list[Cells] = []
    while len(samples) < count:
        for number in range(len(samples), count):
            samples.append(finder.find(number))
            report(len(samples) / count, "sampling the cells of the error floor")
        values = _of_each_sample(samples, finder, one_station, traffic, distinct.tolist(), effort)
        plr = values.mean(axis=0)
        half_width = np.zeros_like(plr)
        if finder.is_sampled:
            half_width = _relative_half_width(values)
            count = _samples_wanted(count, float(half_width.max()), finder, effort)

    uncovered = float(np.mean([cells.uncovered for cells in samples]))
    plr = np.clip(plr, uncovered, 1)
    return ErrorFloor(plr[row_of_each], half_width[row_of_each], uncovered, finder.is_sampled)


def _check_cost(finder: CellFinder, samples: int, effort: Effort) -> None:
    is_too_large = (finder.counted_among or 0) > _MOST_SAMPLED_USERS
    if is_too_large or samples * finder.seconds > effort.most_seconds:
        raise DeclinedError(
            "finding the cells of so many stations and users would take too long; take fewer "
            "stations, or lower loads"
        )


def _of_each_sample(
    samples: Sequence[Cells],
    finder: CellFinder,
    one_station: LossCurve,
    traffic: Traffic,
    users: Sequence[int],
    effort: Effort,
) -> Floats:
    """The sum over cells, indexed by sample, number of users and group of users."""
    shares = np.unique(np.concatenate([cells.shares for cells in samples]))
    weights = np.zeros((len(samples), len(shares)))
    for row, cells in zip(weights, samples, strict=True):
        row[np.searchsorted(shares, cells.shares)] = cells.weights

    rates = one_station.of_fixed_counts(math.ceil(max(users) * shares.max(initial=0)))
    losses = cell_losses(shares, finder.counted_among, traffic, users, rates, effort.most_seconds)
    uncovered = np.array([cells.uncovered for cells in samples])
    return uncovered[:, None, None] + np.tensordot(weights, losses, axes=(1, 1))


def _relative_half_width(values: Floats) -> Floats:
    from scipy.special import stdtrit

    count = len(values)
    half_width = stdtrit(count - 1, 0.975) * values.std(axis=0, ddof=1) / math.sqrt(count)
    mean = values.mean(axis=0)
    return np.divide(half_width, mean, out=np.zeros_like(mean), where=mean > 0)


def _samples_wanted(count: int, half_width: float, finder: CellFinder, effort: Effort) -> int:
    """How many samples to have next, which is no more than `count` when it is time to stop."""
    for precision, seconds in effort.aims:
        affordable = int(seconds / finder.seconds)
        if half_width > precision and count < affordable:
            growth = min(1.2 * (half_width / precision) ** 2, 4)
            return min(math.ceil(count * growth), affordable)
    return count
