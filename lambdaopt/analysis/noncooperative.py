"""Non-cooperative decoding with Λ = x: the chance that a user is collected.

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


def _moderate(delta: float) -> float:
    """Beyond this, V matters on a finer scale than its table has, and the series is too long."""
    return checks.between("delta, for this formula,", checked_delta(delta), 0, MAX_DELTA)


def _given_interferers(success: Callable[[Floats], Floats]) -> Floats:
    """E[success(V)] for each number of interferers in the table.

    Each interferer spares a point with chance 3/4, so E[V] is known, and corrects the sampling.
    """
    table, free = free_area_table(), np.arange(SPOTS + 1) / SPOTS
    values = success(free)
    mean, mean_free = table @ values, table @ free
    variance = table @ free**2 - mean_free**2
    covariance = table @ (values * free) - mean * mean_free
    slope = np.divide(
        covariance, variance, np.full(len(table), values[1] * SPOTS), where=variance > 0
    )
    return np.clip(mean + slope * (0.75 ** np.arange(len(table)) - mean_free), 0, values[-1])


def noncooperative_success(load: ArrayLike, *, delta: float) -> Floats:
    """The large-network probability E[1 − exp(−δV)], with Poisson(4δG) interferers.

    The formula is exact, and is evaluated to within 0.001 for δ up to 30; δ may be up to 100.

    >>> float(noncooperative_success(0.2, delta=9).round(2))
    0.5
    """
    from scipy.special import gammaln, xlogy

    delta, load = _moderate(delta), checks.load_array(load)
    given = _given_interferers(lambda free: -np.expm1(-delta * free))
    k, mean = np.arange(len(given)), 4 * delta * load[..., None]
    estimate = np.exp(xlogy(k, mean) - mean - gammaln(k + 1)) @ given
    return np.clip(estimate, noncooperative_success_lower_bound(load, delta=delta), given[0])


def noncooperative_success_lower_bound(load: ArrayLike, *, delta: float) -> Floats:
    """(1 − e^(−δ)) e^(−δG), in a large network."""
    delta = checked_delta(delta)
    return -math.expm1(-delta) * np.exp(-delta * checks.load_array(load))


def noncooperative_success_mean_area(load: ArrayLike, *, delta: float) -> Floats:
    """The paper's approximation Σ (−1)^(k−1) δ^k/k! exp(−δ G ᾱ_k), clipped to [0, 1].

    It is summed in extended precision, and runs high: by 10% at δ = 9 and G = 0.2.

    >>> float(noncooperative_success_mean_area(0.2, delta=9).round(6))
    0.551428
    """
    import mpmath

    delta, load = _moderate(delta), checks.load_array(load)
    exact = mpmath.MPContext()
    exact.dps = 25 + int(delta)
    # The quadrature's own error is smooth in k, so it is harmless. Rounding each ᾱ_k would not be.
    overlap, weights = ([exact.mpf(value) for value in part.tolist()] for part in overlap_rule())
    missed, whole, factor, terms = weights, exact.fsum(weights), exact.mpf(-1), []
    for k in range(1, math.ceil(5 * delta) + 30):
        missed = [value * (1 - share) for value, share in zip(missed, overlap, strict=True)]
        factor = -factor * delta / k
        terms.append((factor, (exact.fsum(missed) - whole) * delta))
    sums = [
        float(exact.fsum(factor * exact.exp(rate * each) for factor, rate in terms))
        for each in load.ravel().tolist()
    ]
    return np.clip(sums, 0, 1).reshape(load.shape)


def noncooperative_slope(delta: float) -> float:
    """The size of the slope at G = 0: δ Σ (−1)^(k−1) ᾱ_k δ^k/k!.

    It is computed as δ ∫₀² (e^(−δ(1−L)) − e^(−δ)) 2x dx, which has no cancellation.

    >>> round(noncooperative_slope(3), 6)
    1.079835
    """
    delta, (overlap, weights) = _moderate(delta), overlap_rule()
    return float(delta * math.exp(-delta) * np.expm1(delta * overlap) @ weights)


def noncooperative_success_finite(
    users: ArrayLike, *, stations: int, slots: int, radius: float
) -> Floats:
    """P° = E[1 − (1 − π r² V)^m] for a user at least 2r from the border, with r ≤ 1/4.

    The interferers are Binomial(n − 1, 4π r²/τ). The accuracy is that of `noncooperative_success`.
    """
    from scipy.stats import binom

    stations, slots = checks.whole("stations", stations), checks.whole("slots", slots)
    radius = checks.between("the radius, for this formula,", radius, 0, MAX_FINITE_RADIUS)
    disc = math.pi * radius**2
    _moderate(stations * disc)
    others = np.round(checks.array_between("users", users, 1, 1e18)) - 1
    given = _given_interferers(lambda free: -np.expm1(stations * np.log1p(-disc * free)))
    chances = binom.pmf(np.arange(len(given)), others[..., None], 4 * disc / slots)
    return np.minimum(chances @ given, given[0])


def noncooperative_success_finite_bounds(
    users: ArrayLike, *, stations: int, slots: int, radius: float
) -> tuple[Floats, Floats]:
    """Over all users of the square: P° (1 − 4r)² ≤ P ≤ P° (1 − 4r)² + 8r − 16r²."""
    inner = noncooperative_success_finite(users, stations=stations, slots=slots, radius=radius)
    share = (1 - 4 * radius) ** 2
    return inner * share, inner * share + (1 - share)
