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
    """Compute e^(−H), the success rate of one station without cancellation, in endless frames.

    Parameters
    ----------
    load : array_like
        The load H, in users per slot.

    Returns
    -------
    numpy.ndarray
        The chance that a user is collected, at each load.

    Raises
    ------
    ValueError
        If a load is negative or not finite.
    """
    return np.exp(-checks.load_array(load))


def irsa_success(distribution: DistributionLike, load: ArrayLike) -> Floats:
    """Compute ρ(H), the success rate of one station with cancellation, in endless frames.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    load : array_like
        The load H, in users per slot.

    Returns
    -------
    numpy.ndarray
        The chance that a user is collected, at each load.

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
    """Bound the success rate of spatial decoding with Λ = x from above, in a large network.

    The bound is 1 − e^(−δ) − (1 − e^(−δ/4)) e^(−2δ) (1 − e^(−Gδ/4)).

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
    """Bound from below how fast the loss of spatial decoding with Λ = x rises from load 0.

    The bound is δ e^(−2δ) (1 − e^(−δ/4)) / 4. It is positive, so the threshold is 0.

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
    """Bound the success rate of temporal decoding from below, in a large network.

    The bound is (1 − e^(−δ)) ρ(4δG), where ρ is `irsa_success`. It holds for spatio-temporal
    decoding too.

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
    """Bound the true threshold of temporal and of spatio-temporal decoding from below.

    The bound is H* / (4δ), where H* is the distribution's threshold at a single station.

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
    """Compute ln(1/ε), the least δ that covers a share 1 − ε of the users far from the border.

    Parameters
    ----------
    epsilon : float
        ε, the share of users that may be uncovered; above 0 and below 1.

    Returns
    -------
    float
        δ, the mean number of stations that must hear a user.

    Raises
    ------
    ValueError
        If ε is not above 0 and below 1.

    Examples
    --------
    >>> round(delta_for_coverage(0.01), 3)
    4.605
    """
    return -math.log(checks.fraction("epsilon", epsilon))


def noncooperative_peak_lower_bound(epsilon: float) -> float:
    """Bound the best peak throughput of non-cooperative decoding from below, at a coverage.

    At coverage 1 − ε the bound is (1 − ε) / (e ln(1/ε)).

    Parameters
    ----------
    epsilon : float
        ε, the share of users that may be uncovered; above 0 and below 1.

    Returns
    -------
    float
        The bound, in users collected per station per slot.

    Raises
    ------
    ValueError
        If ε is not above 0 and below 1.
    """
    return 1 / delta_for_coverage(epsilon) * (1 - epsilon) / math.e


def temporal_peak_lower_bound(distribution: DistributionLike, epsilon: float) -> float:
    """Bound the best peak throughput of temporal decoding from below, at a coverage.

    At coverage 1 − ε the bound is H* (1 − ε) / (4 ln(1/ε)), where H* is the distribution's
    threshold at a single station.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    epsilon : float
        ε, the share of users that may be uncovered; above 0 and below 1.

    Returns
    -------
    float
        The bound, in users collected per station per slot.

    Raises
    ------
    ValueError
        If the distribution cannot be read, or ε is not above 0 and below 1.
    """
    delta = delta_for_coverage(epsilon)
    return temporal_threshold_lower_bound(distribution, delta=delta) * (1 - epsilon)
