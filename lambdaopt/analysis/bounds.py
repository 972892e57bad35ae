"""The paper's large-network bounds, and the single-station baselines."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.analysis.fixed_points import FixedPoints, and_or_plr
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import checked_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike

_HIGHEST_LOAD = 1e15


def aloha_success(load: ArrayLike) -> Floats:
    """Compute the asymptotic success probability of slotted ALOHA at a single station.

    Each user sends once, and nothing is cancelled:

    .. math:: P = e^{-H}

    See Jakovetić et al. (2015), Section II-B.

    Parameters
    ----------
    load : array_like
        The load H, in users per slot.

    Returns
    -------
    numpy.ndarray
        The probability that a user is collected, at each load.

    Raises
    ------
    ValueError
        If a load is negative or not finite.
    """
    return np.exp(-checks.load_array(load))


def irsa_success(distribution: DistributionLike, load: ArrayLike) -> Floats:
    r"""Compute the asymptotic success probability of IRSA at a single station.

    The station uses successive interference cancellation (SIC) across its slots. With p the largest
    fixed point of density evolution,

    .. math:: P_1(H) = 1 - \Lambda(p), \qquad p = 1 - e^{-H \Lambda'(p)}

    The analysis is that of Liva (2011). Jakovetić et al. (2015), Section II-B, call it ρ(H).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    load : array_like
        The load H, in users per slot.

    Returns
    -------
    numpy.ndarray
        The probability that a user is collected, at each load.

    Raises
    ------
    ValueError
        If the distribution cannot be read, or a load is negative or not finite.

    Examples
    --------
    >>> irsa_success("irsa", [0.9, 1.0]).round(2).tolist()
    [1.0, 0.19]
    """
    return 1 - and_or_plr(distribution, load, delta=None)


def spatial_plr_lower_bound(load: ArrayLike, *, delta: float) -> Floats:
    """1 − `spatial_success_upper_bound`, without the rounding of that subtraction."""
    delta = checked_delta(delta)
    stuck = np.expm1(-checks.load_array(load) * delta / 4) * math.expm1(-delta / 4)
    return math.exp(-delta) + stuck * math.exp(-2 * delta)


def spatial_success_upper_bound(load: ArrayLike, *, delta: float) -> Floats:
    r"""Bound the success probability of spatial decoding with Λ = x from above, asymptotically.

    .. math:: P \le 1 - e^{-\delta} - (1 - e^{-\delta/4})\, e^{-2\delta}\, (1 - e^{-G\delta/4})

    This is Lemma 4, equation (6), of Jakovetić et al. (2015).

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
    return 1 - spatial_plr_lower_bound(load, delta=delta)


def spatial_slope_lower_bound(delta: float) -> float:
    r"""Bound from below how fast the loss of spatial decoding with Λ = x rises from load 0.

    .. math::

        \left.\frac{d\,\mathrm{PLR}}{dG}\right|_{G=0}
        \ge \frac{\delta}{4}\, e^{-2\delta}\, (1 - e^{-\delta/4})

    The bound is positive, so the threshold is 0. This is Corollary 5 of Jakovetić et al. (2015).

    Parameters
    ----------
    delta : float
        δ, the mean number of stations that hear a user.

    Returns
    -------
    float
        The least slope of the loss rate at G = 0.

    Raises
    ------
    ValueError
        If δ is out of range.
    """
    delta = checked_delta(delta)
    return -delta * math.exp(-2 * delta) * math.expm1(-delta / 4) / 4


def temporal_success_lower_bound(
    distribution: DistributionLike, load: ArrayLike, *, delta: float
) -> Floats:
    r"""Bound the success probability of temporal decoding from below, asymptotically.

    .. math:: P \ge (1 - e^{-\delta})\, P_1(4 \delta G)

    Here P₁ is `irsa_success`. This is Theorem 6 of Jakovetić et al. (2015), and it holds for
    spatio-temporal decoding too.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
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
        If the distribution cannot be read, a load is negative or not finite, or δ is out of range.
    """
    delta = checked_delta(delta)
    single_station_load = np.minimum(4 * delta * checks.load_array(load), _HIGHEST_LOAD)
    return -math.expm1(-delta) * irsa_success(distribution, single_station_load)


def temporal_threshold_lower_bound(distribution: DistributionLike, *, delta: float) -> float:
    r"""Bound the true threshold of temporal and of spatio-temporal decoding from below.

    .. math:: G^\star \ge \frac{H^\star}{4 \delta}

    Here `H*` is the distribution's threshold at a single station. This is Corollary 7 of Jakovetić
    et al. (2015).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    delta : float
        δ, the mean number of stations that hear a user.

    Returns
    -------
    float
        The bound, in users per station per slot.

    Raises
    ------
    ValueError
        If the distribution cannot be read, or δ is out of range.
    """
    single_station = FixedPoints(DegreeDistribution(distribution), delta=None).threshold()
    return single_station / (4 * checked_delta(delta))


def delta_for_coverage(epsilon: float) -> float:
    r"""Compute the least δ at which at most a share U is uncovered, far from the border.

    .. math:: \delta = \ln(1/U)

    This is the coverage requirement of Jakovetić et al. (2015), Section II-C.

    Parameters
    ----------
    epsilon : float
        U, the share of users that may be uncovered; above 0 and below 1.

    Returns
    -------
    float
        δ, the mean number of stations that must hear a user.

    Raises
    ------
    ValueError
        If `epsilon` is not above 0 and below 1.

    Examples
    --------
    >>> round(delta_for_coverage(0.01), 3)
    4.605
    """
    return -math.log(checks.fraction("epsilon", epsilon))


def noncooperative_peak_lower_bound(epsilon: float) -> float:
    r"""Bound the best peak throughput of non-cooperative decoding from below, at a coverage.

    Over all δ that leave at most a share U of the users uncovered,

    .. math:: T^\star \ge \frac{1 - U}{e \ln(1/U)}

    This is Corollary 2 of Jakovetić et al. (2015).

    Parameters
    ----------
    epsilon : float
        U, the share of users that may be uncovered; above 0 and below 1.

    Returns
    -------
    float
        The bound, in users collected per station per slot.

    Raises
    ------
    ValueError
        If `epsilon` is not above 0 and below 1.
    """
    return 1 / delta_for_coverage(epsilon) * (1 - epsilon) / math.e


def temporal_peak_lower_bound(distribution: DistributionLike, epsilon: float) -> float:
    r"""Bound the best peak throughput of temporal decoding from below, at a coverage.

    Over all δ that leave at most a share U of the users uncovered,

    .. math:: T^\star \ge \frac{H^\star (1 - U)}{4 \ln(1/U)}

    Here `H*` is the distribution's threshold at a single station. This is Corollary 8 of Jakovetić
    et al. (2015).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    epsilon : float
        U, the share of users that may be uncovered; above 0 and below 1.

    Returns
    -------
    float
        The bound, in users collected per station per slot.

    Raises
    ------
    ValueError
        If the distribution cannot be read, or `epsilon` is not above 0 and below 1.
    """
    delta = delta_for_coverage(epsilon)
    return temporal_threshold_lower_bound(distribution, delta=delta) * (1 - epsilon)
