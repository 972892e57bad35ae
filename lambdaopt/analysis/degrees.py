"""How many stations hear a user, and how many users a check node holds, far from the border."""

from numpy.typing import ArrayLike

from lambdaopt.analysis.tree import users_per_check
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import checked_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike


def _disc_area(delta: float, stations: int) -> float:
    """π r² = δ / m."""
    share = checked_delta(delta) / checks.whole("stations", stations)
    return checks.between("delta / stations, the area of a disc,", share, 0, 1)


def user_degree_pmf(degree: ArrayLike, *, delta: float, stations: int | None = None) -> Floats:
    r"""Compute the probability that a given number of stations hear a user far from the border.

    .. math:: \mathrm{Binomial}(m, \pi r^2) \;\to\; \mathrm{Poisson}(\delta)

    The limit is that of many stations. See Jakovetić et al. (2015), Section III.

    Parameters
    ----------
    degree : array_like
        Numbers of stations.
    delta : float
        δ, the mean number of stations that hear a user.
    stations : int, optional
        The number of stations m. Without it, the limit is taken.

    Returns
    -------
    numpy.ndarray
        The probability of each of `degree`.

    Raises
    ------
    ValueError
        If δ is out of range, or above `stations`.

    Examples
    --------
    >>> float(user_degree_pmf(0, delta=1, stations=10).round(4))
    0.3487
    """
    from scipy.stats import binom, poisson

    if stations is None:
        return poisson.pmf(degree, checked_delta(delta))
    return binom.pmf(degree, stations, _disc_area(delta, stations))


def check_degree_pmf(
    distribution: DistributionLike,
    degree: ArrayLike,
    *,
    load: float,
    delta: float,
    stations: int | None = None,
    slots: int | None = None,
) -> Floats:
    r"""Compute the probability that a check node holds a given number of users.

    A check node is one slot at one station. With n = round(G τ m) users, the law is

    .. math::

        \mathrm{Binomial}(n, \pi r^2 \lambda / \tau) \;\to\; \mathrm{Poisson}(G \delta \lambda)

    The limit is taken unless `stations` and `slots` are given. See Jakovetić et al. (2015),
    Section III.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    degree : array_like
        Numbers of users.
    load : float
        The load G, in users per station per slot.
    delta : float
        δ, the mean number of stations that hear a user.
    stations : int, optional
        The number of stations m of a finite network.
    slots : int, optional
        The number of slots τ of a finite network.

    Returns
    -------
    numpy.ndarray
        The probability of each of `degree`.

    Raises
    ------
    ValueError
        If an argument is out of range, or only one of `stations` and `slots` is given.
    """
    from scipy.stats import binom, poisson

    distribution = DegreeDistribution(distribution)
    mean = users_per_check(distribution, load, delta)
    if stations is None and slots is None:
        return poisson.pmf(degree, mean)
    if stations is None or slots is None:
        raise ValueError("give both stations and slots for a finite network, or neither")
    slots = checks.whole("slots", slots, distribution.max_degree)
    probability = _disc_area(delta, stations) * distribution.mean_degree / slots
    return binom.pmf(degree, round(load * slots * stations), probability)
