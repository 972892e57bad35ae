"""Non-cooperative decoding with Λ = x: the probability that a user is collected.

The paper's alternating series lose every digit as δ grows. Here a user is collected when a
station lies in V, the part of its disc that no interferer covers, which is stable for any δ.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.analysis.unions import SPOTS, free_area_table, overlap_rule
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import checked_delta

MAX_DELTA = 100.0
MAX_FINITE_RADIUS = 0.25


def _checked_moderate_delta(delta: float) -> float:
    """Check δ. Past the limit V matters on a finer scale than its table, and the series is long."""
    return checks.between("delta, for this formula,", checked_delta(delta), 0, MAX_DELTA)


def _success_by_interferers(success: Callable[[Floats], Floats]) -> Floats:
    """E[success(V)] for each number of interferers in the table.

    Each interferer spares a point with probability 3/4, so E[V] is known and corrects the sampling.
    """
    table = free_area_table()
    free = np.arange(SPOTS + 1) / SPOTS
    values = success(free)
    mean = table @ values
    mean_free = table @ free
    variance = table @ free**2 - mean_free**2
    covariance = table @ (values * free) - mean * mean_free
    slope = np.divide(
        covariance, variance, np.full(len(table), values[1] * SPOTS), where=variance > 0
    )
    true_mean_free = 0.75 ** np.arange(len(table))
    return np.clip(mean + slope * (true_mean_free - mean_free), 0, values[-1])


def noncooperative_success(load: ArrayLike, *, delta: float) -> Floats:
    r"""Compute the asymptotic success probability of non-cooperative decoding with Λ = x.

    .. math::

        P = \sum_{k \ge 1} (-1)^{k-1} \frac{\delta^k}{k!}\, \mathbb{E}[e^{-\delta G \alpha_k}]
        = \mathbb{E}[1 - e^{-\delta V}]

    The series is Theorem 1(b), equation (5), of Jakovetić et al. (2015). It loses every digit as δ
    grows, so the second form is evaluated, to within 0.001 for δ up to 30. There V is the part of a
    user's disc that none of Poisson(4δG) interferers covers.

    Parameters
    ----------
    load : array_like
        The load G, in users per station per slot.
    delta : float
        δ, the mean number of stations that hear a user; at most 100.

    Returns
    -------
    numpy.ndarray
        The probability that a user is collected, at each load.

    Raises
    ------
    ValueError
        If a load is negative or not finite, or δ is out of range.

    Examples
    --------
    >>> float(noncooperative_success(0.2, delta=9).round(2))
    0.5
    """
    from scipy.special import gammaln, xlogy

    delta = _checked_moderate_delta(delta)
    load = checks.load_array(load)
    given = _success_by_interferers(lambda free: -np.expm1(-delta * free))
    interferers = np.arange(len(given))
    mean = 4 * delta * load[..., None]
    probabilities = np.exp(xlogy(interferers, mean) - mean - gammaln(interferers + 1))
    least = noncooperative_success_lower_bound(load, delta=delta)
    return np.clip(probabilities @ given, least, given[0])


def noncooperative_success_lower_bound(load: ArrayLike, *, delta: float) -> Floats:
    r"""Bound the asymptotic success probability of non-cooperative decoding with Λ = x from below.

    .. math:: P \ge (1 - e^{-\delta})\, e^{-\delta G}

    This is the bound in Theorem 1(b), equation (5), of Jakovetić et al. (2015).

    Parameters
    ----------
    load : array_like
        The load G, in users per station per slot.
    delta : float
        δ, the mean number of stations that hear a user.

    Returns
    -------
    numpy.ndarray
        The bound at each load.

    Raises
    ------
    ValueError
        If a load is negative or not finite, or δ is out of range.
    """
    delta = checked_delta(delta)
    return -math.expm1(-delta) * np.exp(-delta * checks.load_array(load))


def noncooperative_success_mean_area(load: ArrayLike, *, delta: float) -> Floats:
    r"""Compute the paper's approximation of `noncooperative_success`, which takes mean areas.

    .. math::

        P \approx \sum_{k \ge 1} (-1)^{k-1} \frac{\delta^k}{k!}\, e^{-\delta G \bar\alpha_k}

    The areas are those of `mean_union_area`. The series follows Theorem 1 in Jakovetić et al.
    (2015). It is summed in extended precision, and runs high: by 10% at δ = 9 and G = 0.2.

    Parameters
    ----------
    load : array_like
        The load G, in users per station per slot.
    delta : float
        δ, the mean number of stations that hear a user; at most 100.

    Returns
    -------
    numpy.ndarray
        The approximation at each load, clipped to the range from 0 to 1.

    Raises
    ------
    ValueError
        If a load is negative or not finite, or δ is out of range.

    Examples
    --------
    >>> float(noncooperative_success_mean_area(0.2, delta=9).round(6))
    0.551428
    """
    import mpmath

    delta = _checked_moderate_delta(delta)
    load = checks.load_array(load)
    exact = mpmath.MPContext()
    exact.dps = 25 + int(delta)
    # The quadrature's own error is smooth in k, so it is harmless. Rounding each ᾱ_k would not be.
    overlap, weights = overlap_rule()
    overlaps = [exact.mpf(value) for value in overlap.tolist()]
    # After k steps these are the rule's weights times (1 − L)^k, and ᾱ_k is what their sum lost.
    uncovered = [exact.mpf(value) for value in weights.tolist()]
    whole_area = exact.fsum(uncovered)
    factor = exact.mpf(-1)
    terms = []
    for k in range(1, math.ceil(5 * delta) + 30):
        uncovered = [value * (1 - share) for value, share in zip(uncovered, overlaps, strict=True)]
        mean_area = whole_area - exact.fsum(uncovered)
        factor = -factor * delta / k
        terms.append((factor, -mean_area * delta))
    sums = [
        float(exact.fsum(factor * exact.exp(rate * each) for factor, rate in terms))
        for each in load.ravel().tolist()
    ]
    return np.clip(sums, 0, 1).reshape(load.shape)


def noncooperative_slope(delta: float) -> float:
    r"""Compute how fast the loss of non-cooperative decoding with Λ = x rises from load 0.

    .. math::

        \delta \sum_{k \ge 1} (-1)^{k-1}\, \bar\alpha_k \frac{\delta^k}{k!}
        = \delta \int_0^2 \bigl(e^{-\delta (1 - L(x))} - e^{-\delta}\bigr)\, 2x\, dx

    The series is Corollary 3 of Jakovetić et al. (2015). The integral is evaluated, since it loses
    no digits. L(x) is the overlap of two unit-area discs x radii apart.

    Parameters
    ----------
    delta : float
        δ, the mean number of stations that hear a user; at most 100.

    Returns
    -------
    float
        The slope of the loss rate at G = 0, in a large network.

    Raises
    ------
    ValueError
        If δ is out of range.

    Examples
    --------
    >>> round(noncooperative_slope(3), 6)
    1.079835
    """
    delta = _checked_moderate_delta(delta)
    overlap, weights = overlap_rule()
    return float(delta * math.exp(-delta) * np.expm1(delta * overlap) @ weights)


def noncooperative_success_finite(
    users: ArrayLike, *, stations: int, slots: int, radius: float
) -> Floats:
    r"""Compute the success probability of non-cooperative decoding with Λ = x, in a finite network.

    For a user at least 2r from the border,

    .. math:: P^\circ = \mathbb{E}\bigl[1 - (1 - \pi r^2 V)^m\bigr]

    V is the part of that user's disc that none of Binomial(n − 1, 4π r²/τ) interferers covers. This
    is a stable form of Theorem 1(a), equation (4), of Jakovetić et al. (2015). The accuracy is that
    of `noncooperative_success`.

    Parameters
    ----------
    users : array_like
        The number of users n in a frame, at least 1.
    stations : int
        The number of stations m.
    slots : int
        The number of slots τ in a frame.
    radius : float
        The stations' range r, as a share of the square's side; at most 1/4.

    Returns
    -------
    numpy.ndarray
        P° for each number of users.

    Raises
    ------
    ValueError
        If an argument is out of range, or δ = m π r² is above 100.
    """
    from scipy.stats import binom

    stations = checks.whole("stations", stations)
    slots = checks.whole("slots", slots)
    radius = checks.between("the radius, for this formula,", radius, 0, MAX_FINITE_RADIUS)
    disc = math.pi * radius**2
    _checked_moderate_delta(stations * disc)
    others = np.round(checks.array_between("users", users, 1, 1e18)) - 1
    given = _success_by_interferers(lambda free: -np.expm1(stations * np.log1p(-disc * free)))
    probabilities = binom.pmf(np.arange(len(given)), others[..., None], 4 * disc / slots)
    return np.minimum(probabilities @ given, given[0])


def noncooperative_success_finite_bounds(
    users: ArrayLike, *, stations: int, slots: int, radius: float
) -> tuple[Floats, Floats]:
    r"""Bound the success probability of non-cooperative decoding over all users of a square.

    .. math:: P^\circ (1 - 4r)^2 \le P \le P^\circ (1 - 4r)^2 + 8r - 16r^2

    Here P° is `noncooperative_success_finite`. This is Theorem 1(a) of Jakovetić et al. (2015).

    Parameters
    ----------
    users : array_like
        The number of users n in a frame, at least 1.
    stations : int
        The number of stations m.
    slots : int
        The number of slots τ in a frame.
    radius : float
        The stations' range r, as a share of the square's side; at most 1/4.

    Returns
    -------
    low : numpy.ndarray
        The lower bound for each number of users.
    high : numpy.ndarray
        The upper bound for each.

    Raises
    ------
    ValueError
        If an argument is out of range, or δ = m π r² is above 100.
    """
    inner = noncooperative_success_finite(users, stations=stations, slots=slots, radius=radius)
    share = (1 - 4 * radius) ** 2
    return inner * share, inner * share + (1 - share)
