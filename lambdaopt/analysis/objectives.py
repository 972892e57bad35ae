"""The threshold estimate as a function of the weights, in the form that optimisers take.

The threshold is one over the highest *pressure* Γ′(p(y)) / y, which is linear in the weights;
`fixed_points` derives it.
"""

import math
from collections.abc import Sequence

import numpy as np

from lambdaopt.analysis.finite_grid import checked_grid_points
from lambdaopt.analysis.fixed_points import FixedPoints, local_maxima, pressure_terms
from lambdaopt.analysis.slot_curves import COLLISIONS, SlotCurve
from lambdaopt.analysis.tree import delta_factor, node_terms
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution

# A peak moves a little with each solution, so rows at these distances from it save several solves.
_AROUND_PEAK = np.array([-3e-2, -1e-2, -3e-3, -1e-3, 0, 1e-3, 3e-3, 1e-2, 3e-2])


class _TreeObjective:
    """What the objectives share: the and-or tree over a fixed list of degrees."""

    def __init__(self, degrees: Sequence[int], delta: float | None, curve: SlotCurve) -> None:
        self._degrees = np.array(degrees)
        self._delta = delta
        self._curve = curve

    def rows(self, places: Floats) -> Floats:
        """One row for each place y. Its product with the weights is the pressure there."""
        return pressure_terms(places, self._degrees, self._delta, self._curve)

    def _tree(self, weights: Floats) -> FixedPoints:
        distribution = DegreeDistribution(dict(zip(self._degrees, weights, strict=True)))
        return FixedPoints(distribution, self._delta, self._curve)


class ThresholdObjective(_TreeObjective):
    """G• for degrees of 2 and more. A call reads it off a fixed grid, to about 1e-4 relative."""

    def __init__(self, degrees: Sequence[int], delta: float | None, curve: SlotCurve) -> None:
        super().__init__(degrees, delta, curve)
        self._grid_rows = self.rows(curve.grid)

    def __call__(self, weights: Floats) -> float:
        return float(1 / (self._grid_rows @ weights).max())

    def first_rows(self) -> Floats:
        """About 200 rows, over the whole range of y."""
        return self._grid_rows[::10]

    def tightest_rows(self, weights: Floats) -> Floats:
        """The rows at and around each peak of these weights' pressure."""
        peaks, _ = self._tree(weights).peaks()
        places = np.unique(peaks[:, None] + _AROUND_PEAK)
        return self.rows(np.where(places < self._curve.near_zero, 0.0, places))


class LossRateObjective(_TreeObjective):
    """G•(PLR*), read off a fixed grid. Where it is 0, a negative score says how far off that is.

    Only the pressure from y* on counts, where y* is the place at which the loss reaches PLR*.
    """

    def __init__(
        self, degrees: Sequence[int], delta: float | None, curve: SlotCurve, plr: float
    ) -> None:
        super().__init__(degrees, delta, curve)
        self._plr = plr
        self._y = _loss_rate_grid(curve, plr)
        self._grid_rows = self.rows(self._y)
        # Each degree's loss rate at y = 0, and what each place of the grid adds to that.
        self._floors = node_terms(curve(0.0), self._degrees, delta)
        self._rises = node_terms(curve(self._y), self._degrees, delta) - self._floors
        self.end = float(self._y[-1])

    def __call__(self, weights: Floats) -> float:
        allowed_rise = self._plr - self._floors @ weights
        if allowed_rise <= 0:
            return float(allowed_rise / self._plr)
        rise = self._rises @ weights
        pressure = self._grid_rows @ weights
        after = int(np.searchsorted(rise, allowed_rise, "right"))
        after = min(max(after, 1), len(rise) - 1)
        before = after - 1

        # y* lies between these two neighbours, where both curves are nearly powers of y.
        width = _log(rise[after]) - _log(rise[before])
        share = (math.log(allowed_rise) - _log(rise[before])) / width if width > 0 else 0.0
        log_before = _log(pressure[before])
        log_at_start = log_before + share * (_log(pressure[after]) - log_before)
        at_start = math.exp(min(log_at_start, 700))
        return float(1 / max(at_start, pressure[after:].max()))

    def exact(self, weights: Floats) -> float:
        """G•(PLR*) with no grid."""
        return self._tree(weights).threshold(self._plr)

    def limit(self, place: float) -> Floats:
        """A row whose product with the weights is at most 0 if they lose at most PLR* here."""
        losses = node_terms(self._curve(place), self._degrees, self._delta)
        return (losses - self._plr) / (self._plr - self._floors.min())

    def first_places(self) -> Floats:
        """About 100 places, over the whole range of y."""
        return self._curve.grid[::20]

    def peak_places(self, weights: Floats) -> Floats:
        """Each peak of these weights' pressure: its place on the grid, and a finer one."""
        peaks = local_maxima(self._grid_rows @ weights)
        trials = np.linspace(self._y[peaks - 1], self._y[peaks + 1], 33).T
        highest = (self.rows(trials) @ weights).argmax(axis=1)
        return np.append(trials[np.arange(len(peaks)), highest], self._y[peaks])


def _loss_rate_grid(curve: SlotCurve, plr: float) -> Floats:
    """The curve's grid, made finer and longer at small y, where a small loss rate is reached."""
    lowest = min(1e-7, plr / 100)
    low = np.geomspace(lowest, 1e-4, 8 * round(math.log(1e-4 / lowest)), endpoint=False)
    middle = np.geomspace(1e-4, 1, 400, endpoint=False)
    # Any other curve may have a step below y = 1, which only its own grid resolves.
    own = curve.grid[curve.grid >= 1] if curve is COLLISIONS else curve.grid
    return np.unique(np.concatenate([low, middle, own, [20 * curve.grid[-1]]]))


def _log(value: float) -> float:
    return math.log(max(value, 1e-300))


class GridTestObjective(_TreeObjective):
    """The threshold under the paper's finite grid test.

    The test at q fails from the load at which γ reaches q, so one inversion of γ replaces the
    bisection.
    """

    def __init__(
        self, degrees: Sequence[int], delta: float | None, curve: SlotCurve, points: int
    ) -> None:
        super().__init__(degrees, delta, curve)
        points = checked_grid_points(points)
        self._q = np.arange(1, points) / points
        self._factor = delta_factor(delta)
        # The product of these rows with the weights is λ γ(p(y)) on the curve's grid.
        self._edge_rows = self.rows(curve.grid) * curve.grid[:, None] / self._factor

    def __call__(self, weights: Floats) -> float:
        heights = self._q * (self._degrees @ weights)
        y = np.interp(heights, self._edge_rows @ weights, self._curve.grid, left=0.0)
        return float((y / heights).min() / self._factor)
