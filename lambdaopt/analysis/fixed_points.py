"""The fixed points of the and-or tree, found without iterating.

A check node holds Poisson(y) unresolved replicas, and misses a given one with the probability p(y),
the slot curve. Then y is a fixed point at load G exactly when

    pressure(y) := Γ′(p(y)) / y = 1 / G.

The threshold is one over the highest pressure, and the limit of the iteration is the last y at
which the pressure reaches 1 / G. At a given loss rate, only those y count that lose more. The
narrow dips near p = 1 are about one unit of ln(1 − p) wide for every δ and degree, so the curve's
grid finds them all. The pressure and the loss are linear in Λ.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lambdaopt.analysis.slot_curves import COLLISIONS, ChannelLike, SlotCurve, slot_curve_of
from lambdaopt.analysis.tree import delta_exponent, delta_factor, node_polynomial, node_terms
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike


def pressure_terms(
    y: Floats, degrees: NDArray[np.int64], delta: float | None, curve: SlotCurve
) -> Floats:
    """The pressure of each pure degree (last axis) at each y. At y = 0 it is the limit."""
    factor = delta_factor(delta)
    exponent = delta_exponent(delta)
    y = np.where(y > 0, y, curve.near_zero)[..., None]
    log_p = curve.log(y)
    log_term = (degrees - 1) * log_p + exponent * np.expm1(degrees * log_p) - np.log(y)
    return factor * degrees * np.exp(log_term)


def local_maxima(values: Floats) -> NDArray[np.intp]:
    """The indices of the inner values that are above the one before, and not below the next."""
    inner = values[1:-1]
    return 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]))


class FixedPoints:
    """The tree of one distribution, coverage and receiver."""

    def __init__(
        self, distribution: DegreeDistribution, delta: float | None, curve: SlotCurve = COLLISIONS
    ) -> None:
        self.distribution = distribution
        self._delta = delta
        self._curve = curve
        self._degrees = distribution.degrees
        self._weights = distribution.weights

    def pressure(self, y: Floats) -> Floats:
        """Γ′(p(y)) / y, which is one over the load at which y is a fixed point."""
        return pressure_terms(y, self._degrees, self._delta, self._curve) @ self._weights

    def loss(self, y: ArrayLike) -> Floats:
        """Γ(p(y)). At y = 0 it is the least loss of any load."""
        return node_terms(self._curve(y), self._degrees, self._delta) @ self._weights

    def peaks(self, start: float = 0.0) -> tuple[Floats, Floats]:
        """The place and height of `start`, and of each local maximum of the pressure beyond it."""
        grid = self._curve.grid
        peaks = local_maxima(self.pressure(grid))
        y = grid[peaks]
        width = np.maximum(grid[peaks + 1] - y, y - grid[peaks - 1])
        # Each pass finds every peak's place to one more digit.
        for _ in range(6):
            trials = y[:, None] + width[:, None] * np.linspace(-1, 1, 21)
            y = trials[np.arange(len(peaks)), self.pressure(trials).argmax(axis=1)]
            width = width / 10
        y = np.append(start, y[y > start])
        return y, self.pressure(y)

    def tolerated(self, plr: float) -> float:
        """y*, the largest y that loses at most `plr`; 0 if there is none."""
        if self.loss(0.0) >= plr:
            return 0.0
        low, high = 1e-290, 20 * self._curve.grid[-1]
        # Each pass narrows it to one of 64 parts.
        for _ in range(10):
            trials = np.geomspace(low, high, 65)
            within = np.clip(np.count_nonzero(self.loss(trials) <= plr), 1, 64)
            low, high = trials[within - 1], trials[within]
        return float(low)

    def threshold(self, at_plr: float | None = None) -> float:
        """G• = inf of y / Γ′(p(y)), over all y or over those that lose `at_plr` and more."""
        if at_plr is None:
            start = 0.0
            is_zero = self._curve.floor > 0 or 1 in self.distribution
        else:
            start = self.tolerated(at_plr)
            is_zero = start == 0
        if is_zero:
            return 0.0
        _, heights = self.peaks(start)
        return float(1 / heights.max())

    def missed(self, load: Floats) -> Floats:
        """p, the probability that a check node misses a replica, at each load's last fixed point.

        Users who draw their degree from any Λ′ in this traffic are lost at the rate Γ′(p), which
        `node_polynomial` gives.
        """
        stuck = load > self.threshold()
        y = np.zeros(load.shape)
        y[stuck] = self._last_crossing(1 / load[stuck])
        return self._curve(y)

    def plr(self, load: Floats) -> Floats:
        """The predicted loss rate at each load."""
        return node_polynomial(self.distribution, self.missed(load), delta=self._delta)

    def loads_around_peak(self, count: int) -> Floats:
        """Loads over several decades, among which the predicted throughput has its peak."""
        return np.geomspace(1e-3, 60, count) * self._curve.scale / delta_factor(self._delta)

    def _last_crossing(self, height: Floats) -> Floats:
        """The largest y at which the pressure reaches each height, by bisection."""
        # With the peaks among the knots, the pressure has no maximum between two knots.
        peaks, _ = self.peaks()
        knots = np.unique(np.concatenate([self._curve.grid, peaks[1:], [1e-30]]))
        highest_beyond = np.maximum.accumulate(self.pressure(knots)[::-1])
        last = np.maximum(len(knots) - 1 - np.searchsorted(highest_beyond, height), 0)
        low = knots[last]
        high = np.append(knots, 30 * knots[-1])[last + 1]
        for _ in range(60):
            middle = np.sqrt(low * high)
            reached = self.pressure(middle) >= height
            low = np.where(reached, middle, low)
            high = np.where(reached, high, middle)
        return low


def and_or_plr(
    distribution: DistributionLike,
    load: ArrayLike,
    *,
    delta: float | None,
    channel: ChannelLike = "collision",
) -> Floats:
    r"""Compute the asymptotic loss rate that the and-or tree predicts.

    .. math:: \mathrm{PLR} \approx \Gamma(p), \qquad p = 1 - \chi\bigl(1 - \gamma(p)\bigr)

    This is equation (7) of Jakovetić et al. (2015), at the largest fixed point p, which is the
    limit of `and_or_iterates`. It is as accurate beside the threshold as anywhere else. At the
    threshold it is the limit from below, exp(−δ).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    load : array_like
        The load G, in users per station per slot.
    delta : float or None
        δ, the mean number of stations that hear a user, or None for a single station.
    channel : str, Collision, Fading or object, default "collision"
        The receiver, as in `threshold`.

    Returns
    -------
    numpy.ndarray
        The predicted loss rate at each load.

    Raises
    ------
    ValueError
        If the distribution cannot be read, an argument is out of range, or the channel has no slot
        curve.

    Examples
    --------
    >>> and_or_plr("x^2", [0.704, 0.705], delta=3).round(3).tolist()
    [0.05, 0.773]
    """
    tree = FixedPoints(DegreeDistribution(distribution), delta, slot_curve_of(channel, delta))
    return tree.plr(checks.load_array(load))


def stability_bounds(
    distribution: DegreeDistribution, delta: float | None
) -> tuple[float | None, float | None]:
    """e^δ / (δ (2Λ_2 + δΛ_1)) and the looser e^δ / (2 δ Λ_2); None where one is infinite.

    See Jakovetić et al. (2015), Section IV-D.
    """
    factor = delta_factor(delta)
    exponent = delta_exponent(delta)
    ones = distribution.get(1, 0.0)
    twos = distribution.get(2, 0.0)
    scale = factor * math.exp(-exponent)
    return _finite_inverse(scale * (2 * twos + exponent * ones)), _finite_inverse(scale * 2 * twos)


def _finite_inverse(value: float) -> float | None:
    if value == 0 or 1 / value == math.inf:
        return None
    return 1 / value
