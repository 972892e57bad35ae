"""The threshold estimate as a function of the weights, in the form that optimisers take."""

from collections.abc import Sequence

import numpy as np

from lambdaopt.analysis.finite_grid import checked_grid_points
from lambdaopt.analysis.fixed_points import GRID, pressure_peaks, pressure_terms
from lambdaopt.analysis.tree import rates
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution


class ThresholdObjective:
    """G• for degrees of 2 and more. A call reads it off a fixed grid, to about 1e-4 relative."""

    def __init__(self, degrees: Sequence[int], delta: float | None) -> None:
        self._degrees = np.array(degrees)
        self._delta = delta
        self._terms = pressure_terms(GRID, self._degrees, delta)

    def __call__(self, weights: Floats) -> float:
        return float(1 / (self._terms @ weights).max())

    def first_rows(self) -> Floats:
        return self._terms[::10]

    def tightest_rows(self, weights: Floats) -> Floats:
        distribution = DegreeDistribution(dict(zip(self._degrees, weights, strict=True)))
        peaks, _ = pressure_peaks(distribution, self._delta)
        # A peak moves a little with each solution; its neighbours save several rounds.
        offsets = np.array([-3e-2, -1e-2, -3e-3, -1e-3, 0, 1e-3, 3e-3, 1e-2, 3e-2])
        return pressure_terms(np.unique(peaks[:, None] + offsets), self._degrees, self._delta)


class GridTestObjective:
    """The threshold under the paper's finite grid test.

    The test at q fails from the load at which γ reaches q, so one inversion of γ replaces the
    bisection.
    """

    def __init__(self, degrees: Sequence[int], delta: float | None, points: int) -> None:
        points = checked_grid_points(points)
        self._degrees = np.array(degrees)
        self._q = np.arange(1, points) / points
        self._factor = rates(delta)[0]
        self._terms = pressure_terms(GRID, self._degrees, delta) * GRID[:, None] / self._factor

    def __call__(self, weights: Floats) -> float:
        levels = self._q * (self._degrees @ weights)
        y = np.interp(levels, self._terms @ weights, GRID, left=0.0)
        return float((y / levels).min() / self._factor)
