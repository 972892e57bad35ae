"""The paper's large-network bounds, and the single-station baselines."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.analysis.fixed_points import FixedPoints, and_or_plr
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import checked_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike


def aloha_success(load: ArrayLike) -> Floats:
    """e^(−H): one station without cancellation, in long frames."""
    return np.exp(-checks.load_array(load))


def irsa_success(distribution: DistributionLike, load: ArrayLike) -> Floats:
    """ρ(H): one station with cancellation, in long frames.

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
    """1 − e^(−δ) − (1 − e^(−δ/4)) e^(−2δ) (1 − e^(−Gδ/4)), for spatial decoding with Λ = x."""
    return 1 - spatial_plr_lower_bound(load, delta=delta)


def spatial_slope_lower_bound(delta: float) -> float:
    """δ e^(−2δ) (1 − e^(−δ/4)) / 4, for the size of the slope at G = 0. So the threshold is 0."""
    delta = checked_delta(delta)
    return -delta * math.exp(-2 * delta) * math.expm1(-delta / 4) / 4


def temporal_success_lower_bound(
    distribution: DistributionLike, load: ArrayLike, *, delta: float
) -> Floats:
    """(1 − e^(−δ)) ρ(4δG), for temporal and so for spatio-temporal decoding."""
    delta = checked_delta(delta)
    alone = np.minimum(4 * delta * checks.load_array(load), 1e15)
    return -math.expm1(-delta) * irsa_success(distribution, alone)


def temporal_threshold_lower_bound(distribution: DistributionLike, *, delta: float) -> float:
    """H* / (4δ), for the true threshold of temporal and of spatio-temporal decoding."""
    return FixedPoints(DegreeDistribution(distribution), None).threshold() / (
        4 * checked_delta(delta)
    )


def delta_for_coverage(epsilon: float) -> float:
    """ln(1/ε), the least δ that covers a share 1 − ε of the users far from the border.

    >>> round(delta_for_coverage(0.01), 3)
    4.605
    """
    return -math.log(checks.fraction("epsilon", epsilon))


def noncooperative_peak_lower_bound(epsilon: float) -> float:
    """(1 − ε) / (e ln(1/ε)), for the best peak throughput at coverage 1 − ε."""
    return 1 / delta_for_coverage(epsilon) * (1 - epsilon) / math.e


def temporal_peak_lower_bound(distribution: DistributionLike, epsilon: float) -> float:
    """H* (1 − ε) / (4 ln(1/ε)), for the best peak throughput at coverage 1 − ε."""
    delta = delta_for_coverage(epsilon)
    return temporal_threshold_lower_bound(distribution, delta=delta) * (1 - epsilon)
