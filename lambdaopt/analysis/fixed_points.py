"""The fixed points of the and-or tree, found without iterating.

Write y = −ln(1 − p) = G δ λ q. Then p is a fixed point at load G exactly when

    pressure(y) := δ λ γ(p) / y = 1 / G.

The threshold is one over the highest pressure, and the limit of the iteration is the last y at
which the pressure reaches 1 / G. In y, the narrow dips near p = 1 are about one unit wide for
every δ and degree, so one grid finds them all. The pressure is linear in Λ.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lambdaopt.analysis.tree import node_polynomial, rates
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike

# A peak lies near y = ln(δ s) + ln(y), which stays under 35 for all δ and degrees allowed.
GRID = np.concatenate([np.geomspace(1e-7, 0.1, 100, endpoint=False), np.arange(0.1, 36, 0.02)])


def pressure_terms(y: Floats, degrees: NDArray[np.int64], delta: float | None) -> Floats:
    """The pressure of each pure degree (last axis) at each y. At y = 0 it is the limit."""
    factor, exponent = rates(delta)
    y = np.maximum(y, 1e-300)[..., None]
    # Each form of ln(p) keeps its precision on its own side.
    log_p = np.where(y < 1, np.log(-np.expm1(-y)), np.log1p(-np.exp(-np.maximum(y, 1))))
    log_term = (degrees - 1) * log_p + exponent * np.expm1(degrees * log_p) - np.log(y)
    return factor * degrees * np.exp(log_term)


def _pressure(distribution: DegreeDistribution, y: Floats, delta: float | None) -> Floats:
    return pressure_terms(y, distribution.degrees, delta) @ distribution.weights


def pressure_peaks(distribution: DegreeDistribution, delta: float | None) -> tuple[Floats, Floats]:
    """The place and height of each local maximum of the pressure, and of y = 0."""
    on_grid = _pressure(distribution, GRID, delta)
    peaks = 1 + np.flatnonzero((on_grid[1:-1] > on_grid[:-2]) & (on_grid[1:-1] >= on_grid[2:]))
    rows = np.arange(len(peaks))
    y, width = GRID[peaks], GRID[peaks + 1] - GRID[peaks]
    for _ in range(6):
        trials = y[:, None] + width[:, None] * np.linspace(-1, 1, 21)
        y, width = trials[rows, _pressure(distribution, trials, delta).argmax(axis=1)], width / 10
    y = np.append(0.0, y)
    return y, _pressure(distribution, y, delta)


def exact_threshold(distribution: DegreeDistribution, delta: float | None) -> float:
    """G• = inf over p of −ln(1 − p) / (δ λ γ(p))."""
    return 0.0 if 1 in distribution else float(1 / pressure_peaks(distribution, delta)[1].max())


def and_or_plr(distribution: DistributionLike, load: ArrayLike, *, delta: float | None) -> Floats:
    """The loss rate that the and-or tree predicts in the limit: Γ at the largest fixed point.

    It is as accurate beside the threshold as anywhere else. At the threshold it is the limit from
    below, e^(−δ).

    >>> and_or_plr("x^2", [0.704, 0.705], delta=3).round(3).tolist()
    [0.05, 0.773]
    """
    distribution = DegreeDistribution(distribution)
    load = checks.load_array(load)
    stuck = load > exact_threshold(distribution, delta)
    y = np.zeros(load.shape)
    y[stuck] = _last_crossing(distribution, 1 / load[stuck], delta)
    return node_polynomial(distribution, -np.expm1(-y), delta=delta)


def _last_crossing(distribution: DegreeDistribution, level: Floats, delta: float | None) -> Floats:
    # With the peaks among the knots, the pressure has no maximum between two knots.
    knots = np.unique(np.concatenate([GRID, pressure_peaks(distribution, delta)[0][1:], [1e-30]]))
    highest_beyond = np.maximum.accumulate(_pressure(distribution, knots, delta)[::-1])
    last = np.maximum(len(knots) - 1 - np.searchsorted(highest_beyond, level), 0)
    low, high = knots[last], np.append(knots, 1e3)[last + 1]
    for _ in range(60):
        middle = np.sqrt(low * high)
        reached = _pressure(distribution, middle, delta) >= level
        low, high = np.where(reached, middle, low), np.where(reached, high, middle)
    return low


def stability_bounds(distribution: DegreeDistribution, delta: float | None) -> tuple[float, float]:
    """e^δ / (δ (2Λ_2 + δΛ_1)) and the looser e^δ / (2 δ Λ_2); infinite where they do not bind."""
    factor, exponent = rates(delta)
    ones, twos = distribution.get(1, 0.0), distribution.get(2, 0.0)
    scale = factor * math.exp(-exponent)
    tight, loose = scale * (2 * twos + exponent * ones), scale * 2 * twos
    return (1 / tight if tight else math.inf, 1 / loose if loose else math.inf)
