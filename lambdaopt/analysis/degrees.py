"""How many stations hear a user, and how many users a check holds, far from the border."""

from numpy.typing import ArrayLike

from lambdaopt.analysis.tree import users_per_check
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import checked_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike


def _disc(delta: float, stations: int) -> float:
    """π r² = δ / m."""
    share = checked_delta(delta) / checks.whole("stations", stations)
    return checks.between("delta / stations, the area of a disc,", share, 0, 1)


def user_degree_pmf(degree: ArrayLike, *, delta: float, stations: int | None = None) -> Floats:
    """The chance that `degree` stations hear a user: Binomial(m, π r²), or Poisson(δ) in the limit.

    >>> float(user_degree_pmf(0, delta=1, stations=10).round(4))
    0.3487
    """
    from scipy.stats import binom, poisson

    if stations is None:
        return poisson.pmf(degree, checked_delta(delta))
    return binom.pmf(degree, stations, _disc(delta, stations))


def check_degree_pmf(
    distribution: DistributionLike,
    degree: ArrayLike,
    *,
    load: float,
    delta: float,
    stations: int | None = None,
    slots: int | None = None,
) -> Floats:
    """The chance that a check holds `degree` users: Poisson(G δ λ) in the limit.

    With `stations` and `slots` it is Binomial(n, π r² λ / τ), where n = round(G τ m).
    """
    from scipy.stats import binom, poisson

    distribution, mean = (
        DegreeDistribution(distribution),
        users_per_check(distribution, load, delta),
    )
    if stations is None and slots is None:
        return poisson.pmf(degree, mean)
    if stations is None or slots is None:
        raise ValueError("give both stations and slots for a finite network, or neither")
    slots = checks.whole("slots", slots, distribution.max_degree)
    chance = _disc(delta, stations) * distribution.mean_degree / slots
    return binom.pmf(degree, round(load * slots * stations), chance)
