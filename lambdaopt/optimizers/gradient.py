"""A gradient method for smooth objectives: SLSQP on finite differences, from several starts."""

import contextlib
from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.minimax import without_dust
from lambdaopt.optimizers.protocol import Incumbent, Objective, Solution
from lambdaopt.optimizers.refining import refine
from lambdaopt.optimizers.space import SearchSpace, is_convex, relaxed

_DIFFERENCE_STEP = 1e-7
_TOLERANCE = 2e-6
_STEEPEST_SLOPE = 100
# A degree's unit is the first of which `_PROBE` does not cost a twentieth of the score.
_UNITS = (1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
_PROBE = 0.1
_RUINOUS_LOSS = 0.5
# A climb that comes this near to an earlier summit is taken to end there.
_SAME_SUMMIT = 0.1
_FIRST_REFINING_STEP = 0.1


class _ClimbOverError(Exception):
    """The budget is spent, or the climb has nothing new to find."""


class GradientSearch:
    """Climbs from each start in turn. It finds local maxima, and proves nothing.

    A slope knows nothing of a cap on terms or a resolution. With those, it first climbs without
    them, and so scores points outside the space. It then rounds the summit and refines that.
    """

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
        """See `Optimizer`."""
        if is_convex(space):
            return Solution(space.project(_climbed(objective, space, starts, budget).weights))

        climbing_budget = budget // 2
        free = _climbed(objective, relaxed(space), starts, climbing_budget)
        left = budget - climbing_budget + free.left
        best = Incumbent(objective, [space.project(free.weights), *starts], left)
        refine(best, space, _FIRST_REFINING_STEP)
        return Solution(best.weights)


def _climbed(
    objective: Objective, space: SearchSpace, starts: Sequence[Floats], budget: int
) -> Incumbent:
    """The best point of the climbs from all starts, in a convex space."""
    best = Incumbent(objective, starts, budget)
    if len(space.degrees) == 1:
        return best
    summits: list[Floats] = []
    for start in starts:
        with contextlib.suppress(_ClimbOverError):
            summits.append(_Climb(best, space, summits).run(start))
    return best


class _Climb:
    """One run of SLSQP. It minimises a loss, which is the score negated and scaled."""

    def __init__(self, best: Incumbent, space: SearchSpace, summits: Sequence[Floats]) -> None:
        self._best = best
        self._space = space
        self._summits = summits
        # SLSQP starts from a curvature of 1, which suits a score of about ten.
        self._scale = (abs(best.score) or 1.0) / 10
        self._losses: dict[bytes, float] = {}

    def run(self, start: Floats) -> Floats:
        """The weights at the summit. SLSQP sees each weight divided by its degree's unit."""
        from scipy.optimize import Bounds, LinearConstraint, minimize

        units = np.array([self._unit(start, axis) for axis in np.eye(len(start))])
        constraints = [LinearConstraint(units, 1, 1)]
        if self._space.max_mean_degree is not None:
            mean_degree = units * self._space.degrees
            constraints.append(LinearConstraint(mean_degree, ub=self._space.max_mean_degree))
        found = minimize(
            lambda point: self._loss(point * units),
            start / units,
            jac=lambda point: self._slopes(point * units, units),
            method="SLSQP",
            bounds=Bounds(0, 1 / units),
            constraints=constraints,
            options={"ftol": _TOLERANCE, "maxiter": 100},
        )
        return without_dust(found.x * units)

    def _unit(self, start: Floats, axis: Floats) -> float:
        """The scale on which a degree's weight matters.

        At a strict target, a thousandth on a low degree can ruin the score, though its slope at 0
        is harmless. Measured like the others, it would shrink every step to nothing.
        """
        for unit in _UNITS:
            if self._loss(start + _PROBE * unit * axis) - self._loss(start) < _RUINOUS_LOSS:
                return unit
        return _UNITS[-1]

    def _loss(self, point: Floats) -> float:
        weights = without_dust(point)
        key = weights.tobytes()
        if key not in self._losses:
            if self._best.left <= 0:
                raise _ClimbOverError
            self._losses[key] = -self._best.offer(weights) / self._scale
        return self._losses[key]

    def _slopes(self, point: Floats, units: Floats) -> Floats:
        """Forward differences, which keep every weight from being negative."""
        weights = without_dust(point)
        if any(np.abs(weights - summit).sum() < _SAME_SUMMIT for summit in self._summits):
            raise _ClimbOverError
        steps = _DIFFERENCE_STEP * np.eye(len(weights))
        moved = np.array([self._loss(weights + step) for step in steps])
        slopes = (moved - self._loss(point)) / _DIFFERENCE_STEP * units
        # An unused degree can be harmful by many decades, which makes SLSQP stop where it stands.
        return np.where(weights > 0, slopes, np.minimum(slopes, _STEEPEST_SLOPE))
