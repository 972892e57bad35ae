"""A gradient method for smooth objectives: SLSQP on finite differences, from several starts."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.minimax import DUST
from lambdaopt.optimizers.protocol import Incumbent, Objective, Solution
from lambdaopt.optimizers.space import SearchSpace

_STEP = 1e-7
_TOLERANCE = 2e-6
_STEEPEST = 100
# A degree's unit is the first of which `_PROBE` does not cost a twentieth of the score.
_UNITS = (1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
_PROBE = 0.1
_RUINOUS = 0.5
# A climb that comes this near to an earlier summit is taken to end there.
_SAME_SUMMIT = 0.1


class _ClimbOverError(Exception):
    """The budget is spent, or the climb has nothing new to find."""


class GradientSearch:
    """Climbs from each start in turn. It finds local maxima, and proves nothing."""

    ignores = ("seed",)

    def maximize(
        self,
        objective: Objective,
        space: SearchSpace,
        *,
        starts: Sequence[Floats],
        budget: int,
        seed: int,
    ) -> Solution:
        best = Incumbent(objective, starts, budget)
        summits: list[Floats] = []
        for start in starts if len(space.degrees) > 1 else ():
            with contextlib.suppress(_ClimbOverError):
                summits.append(_Climb(best, space, summits).run(start))
        return Solution(space.project(best.weights))


class _Climb:
    def __init__(self, best: Incumbent, space: SearchSpace, summits: Sequence[Floats]) -> None:
        self._best, self._space, self._summits = best, space, summits
        # SLSQP starts from a curvature of 1, which suits a score of about ten.
        self._scale = (abs(best.score) or 1.0) / 10
        self._seen: dict[bytes, float] = {}

    def run(self, start: Floats) -> Floats:
        from scipy.optimize import Bounds, LinearConstraint, minimize

        units = np.array([self._unit(start, axis) for axis in np.eye(len(start))])
        constraints: list[Any] = [LinearConstraint(units, 1, 1)]
        if (cap := self._space.max_mean_degree) is not None:
            constraints.append(LinearConstraint(units * self._space.degrees, ub=cap))
        found = minimize(
            lambda point: self._loss(point * units),
            start / units,
            jac=lambda point: self._slopes(point * units, units),
            method="SLSQP",
            bounds=Bounds(0, 1 / units),
            constraints=constraints,
            options={"ftol": _TOLERANCE, "maxiter": 100},
        )
        return self._weights(found.x * units)

    def _unit(self, start: Floats, axis: Floats) -> float:
        """The scale on which a degree's weight matters.

        At a strict target, a thousandth on a low degree can ruin the score, though its slope at 0
        is harmless. Measured like the others, it would shrink every step to nothing.
        """
        for unit in _UNITS:
            if self._loss(start + _PROBE * unit * axis) - self._loss(start) < _RUINOUS:
                break
        return unit

    def _weights(self, point: Floats) -> Floats:
        kept = np.where(point > DUST, point, 0.0)
        return kept / kept.sum()

    def _loss(self, point: Floats) -> float:
        weights = self._weights(point)
        if (key := weights.tobytes()) not in self._seen:
            if self._best.left <= 0:
                raise _ClimbOverError
            self._seen[key] = -self._best.offer(weights) / self._scale
        return self._seen[key]

    def _slopes(self, point: Floats, units: Floats) -> Floats:
        """Forward differences, which keep every weight from being negative."""
        weights = self._weights(point)
        if any(np.abs(weights - summit).sum() < _SAME_SUMMIT for summit in self._summits):
            raise _ClimbOverError
        moved = [self._loss(weights + step) for step in _STEP * np.eye(len(weights))]
        slopes = (np.array(moved) - self._loss(point)) / _STEP * units
        # An unused degree can be harmful by many decades, which makes SLSQP stop where it stands.
        return np.where(weights > 0, slopes, np.minimum(slopes, _STEEPEST))
