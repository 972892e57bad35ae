"""The threshold estimate as a function of the weights, in the form that optimisers take."""

import math
from collections.abc import Sequence

import numpy as np

from lambdaopt.analysis.finite_grid import checked_grid_points
from lambdaopt.analysis.fixed_points import FixedPoints, pressure_terms
from lambdaopt.analysis.slot_curves import SlotCurve
from lambdaopt.analysis.tree import node_terms, rates
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution


class _OnGrid:
    def __init__(self, degrees: Sequence[int], delta: float | None, curve: SlotCurve) -> None:
        self._degrees, self._delta, self._curve = np.array(degrees), delta, curve

    def rows(self, places: Floats) -> Floats:
        return pressure_terms(places, self._degrees, self._delta, self._curve)

    def _tree(self, weights: Floats) -> FixedPoints:
        distribution = DegreeDistribution(dict(zip(self._degrees, weights, strict=True)))
        return FixedPoints(distribution, self._delta, self._curve)


class ThresholdObjective(_OnGrid):
    """G• for degrees of 2 and more. A call reads it off a fixed grid, to about 1e-4 relative."""

    def __init__(self, degrees: Sequence[int], delta: float | None, curve: SlotCurve) -> None:
        super().__init__(degrees, delta, curve)
        self._terms = self.rows(curve.grid)

    def __call__(self, weights: Floats) -> float:
        return float(1 / (self._terms @ weights).max())

    def first_rows(self) -> Floats:
        return self._terms[::10]

    def tightest_rows(self, weights: Floats) -> Floats:
        peaks, _ = self._tree(weights).peaks()
        # A peak moves a little with each solution; its neighbours save several rounds.
        offsets = np.array([-3e-2, -1e-2, -3e-3, -1e-3, 0, 1e-3, 3e-3, 1e-2, 3e-2])
        places = np.unique(peaks[:, None] + offsets)
        return self.rows(np.where(places < self._curve.least, 0.0, places))


class LossRateObjective(_OnGrid):
    """G•(P), read off a fixed grid. Where it is 0, a negative score says how far off P is."""

    def __init__(
        self, degrees: Sequence[int], delta: float | None, curve: SlotCurve, plr: float
    ) -> None:
        super().__init__(degrees, delta, curve)
        lowest = min(1e-7, plr / 100)
        low = np.geomspace(lowest, 1e-4, 8 * round(math.log(1e-4 / lowest)), endpoint=False)
        middle = np.geomspace(1e-4, 1, 400, endpoint=False)
        self._y = np.concatenate([low, middle, curve.grid[curve.grid >= 1], [20 * curve.grid[-1]]])
        self._y = np.union1d(self._y, [] if curve.least == 0 else curve.grid)
        self._plr, self._terms = plr, self.rows(self._y)
        self._floors = node_terms(curve(0.0), self._degrees, delta)
        self._rises = node_terms(curve(self._y), self._degrees, delta) - self._floors
        self.end = float(self._y[-1])

    def __call__(self, weights: Floats) -> float:
        if (room := self._plr - self._floors @ weights) <= 0:
            return float(room / self._plr)
        rises, pressure = self._rises @ weights, self._terms @ weights
        first = min(max(int(np.searchsorted(rises, room, "right")), 1), len(rises) - 1)
        # Between two neighbours, both are nearly powers of y.
        low, high, before, after = (
            math.log(max(x[i], 1e-300)) for x in (rises, pressure) for i in (first - 1, first)
        )
        share = (math.log(room) - low) / (high - low) if high > low else 0.0
        start = math.exp(min(before + share * (after - before), 700))
        return float(1 / max(start, pressure[first:].max()))

    def exact(self, weights: Floats) -> float:
        return self._tree(weights).threshold(self._plr)

    def limit(self, place: float) -> Floats:
        losses = node_terms(self._curve(place), self._degrees, self._delta)
        return (losses - self._plr) / (self._plr - self._floors.min())

    def first_places(self) -> Floats:
        return self._curve.grid[::20]

    def peak_places(self, weights: Floats) -> Floats:
        y, pressure = self._y, self._terms @ weights
        i = 1 + np.flatnonzero((pressure[1:-1] > pressure[:-2]) & (pressure[1:-1] >= pressure[2:]))
        trials = np.linspace(y[i - 1], y[i + 1], 33).T
        tops = trials[np.arange(len(i)), (self.rows(trials) @ weights).argmax(axis=1)]
        return np.append(tops, y[i])


class GridTestObjective(_OnGrid):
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
        self._factor = rates(delta)[0]
        self._terms = self.rows(curve.grid) * curve.grid[:, None] / self._factor

    def __call__(self, weights: Floats) -> float:
        levels = self._q * (self._degrees @ weights)
        y = np.interp(levels, self._terms @ weights, self._curve.grid, left=0.0)
        return float((y / levels).min() / self._factor)
