"""The mean age of information of a finite population, from simulated loss rates.

The age rises with the loss rate, so the ends of a loss rate's interval give those of the age's. A
device keeps its class, so the age of several classes is the mean of their ages by share. Taking the
same mean of the ends errs on the wide side, however the classes' errors correlate.

Here `parts` are the curves whose users are meant: those of the classes, or a single one.
"""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.summary import NetworkSummary
from lambdaopt.results.age import LeastAge
from lambdaopt.simulation.estimates import Estimates, Point


def with_age(point: Point, parts: Sequence[Estimates], network: NetworkSummary) -> Point:
    """The point with its mean age and that age's interval. An age without a bound is None."""
    if not _has_age(network):
        return point
    users = [point.users]
    intervals = [part.interval(users) for part in parts]

    def age_from(rates: Sequence[Floats]) -> float | None:
        age = float(_mean_ages(users, rates, parts, network)[0])
        return age if math.isfinite(age) else None

    return dataclasses.replace(
        point,
        mean_age=age_from([part.plr(users) for part in parts]),
        mean_age_low=age_from([low for low, _ in intervals]),
        mean_age_high=age_from([high for _, high in intervals]),
    )


def least_age_of(parts: Sequence[Estimates], network: NetworkSummary) -> LeastAge | None:
    """Where the age is least, unless that cannot be told from an end of the span."""
    if not _has_age(network):
        return None
    users = parts[0].users.tolist()
    ages = _mean_ages(users, [part.plr(users) for part in parts], parts, network)

    ends = [users[0], users[-1]]
    lucky_rates = [part.plr(ends) - part.stderr(ends) for part in parts]
    if not ages.min() < _mean_ages(ends, lucky_rates, parts, network).min():
        return None

    best = with_age(parts[0].point(users[ages.argmin()]), parts, network)
    update_rate = network.update_rate(best.users)
    assert update_rate is not None and best.mean_age is not None
    return LeastAge(best.users, update_rate, best.mean_age, best.mean_age_low, best.mean_age_high)


def _has_age(network: NetworkSummary) -> bool:
    return network.mean_age(users=1, plr=0.0) is not None


def _mean_ages(
    users: Sequence[int],
    rates: Sequence[Floats],
    parts: Sequence[Estimates],
    network: NetworkSummary,
) -> Floats:
    """The age at each number of users, from each part's loss rates there."""
    ages = [
        [network.mean_age(count, plr) for count, plr in zip(users, own.tolist(), strict=True)]
        for own in rates
    ]
    shares = [part.share for part in parts]
    return np.average(np.array(ages, dtype=float), axis=0, weights=shares)
