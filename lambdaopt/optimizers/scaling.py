"""A user's constraints at a size that solvers can take, since their tolerances are absolute.

An expression's size is judged from its values at a few distributions. A constraint is divided by
its size, row by row. So is the argument of a norm, a maximum or a power within it, for which cvxpy
makes a variable and constraints of their own.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lambdaopt.common.checks import Floats

if TYPE_CHECKING:
    import cvxpy

# Sizes up to this factor from 1 are left as they are.
_ORDINARY = 1e3
# An expression is scaled by its least value, unless its largest would then be above this.
_WIDEST_RANGE = 1e6
# A value this far below the largest is a rounded 0.
_ROUNDING = 1e-14
# The atoms with f(s x) = s f(x), by their names in cvxpy.
_PROPORTIONAL = {"abs", "max", "maximum", "min", "minimum", "norm1", "norm_inf", "pnorm"}
_PROPORTIONAL |= {"sum_largest", "geo_mean", "geomean"}


class Scales:
    """Measures and rescales expressions of the weights. Other variables are taken to be 0."""

    def __init__(self, weights: "cvxpy.Variable") -> None:
        self._weights = weights
        count = weights.size
        pure = sorted({0, min(1, count - 1), min(2, count - 1), count - 1})
        self._points = [np.full(count, 1 / count), *(np.eye(1, count, at)[0] for at in pure)]

    def rescaled(self, condition: "cvxpy.Constraint") -> "cvxpy.Constraint":
        """The same constraint, with values of about 1."""
        import cvxpy

        if not is_comparison(condition):
            # It puts its arguments in a cone, which any common factor leaves them in.
            scale = self._common_scale(condition.args)
            return condition if scale == 1 else condition.copy([a / scale for a in condition.args])
        expression = self._with_scaled_atoms(condition.expr)
        scales = _scale(self._values(expression))
        if any(each is not self._weights for each in condition.variables()):
            # The size of another variable is unknown, and a solver drops a tiny coefficient.
            scales = np.minimum(scales, 1.0)
        if (scales != 1).any():
            expression = cvxpy.multiply(1 / scales, expression)
        if expression is condition.expr:
            return condition
        return (
            expression == 0
            if isinstance(condition, cvxpy.constraints.Equality)
            else expression <= 0
        )

    def largest(self, condition: "cvxpy.Constraint") -> Floats:
        """How large a constraint's values get, row by row if it is a comparison."""
        if is_comparison(condition):
            return np.asarray(self._values(condition.expr).max(axis=0))
        return np.asarray(max(self._values(argument).max() for argument in condition.args))

    def _with_scaled_atoms(self, expression: Any) -> Any:
        if expression.is_affine():
            return expression
        arguments = [self._with_scaled_atoms(argument) for argument in expression.args]
        name = type(expression).__name__.lower().removesuffix("approx")
        factor = 1.0
        if name == "quad_over_lin":
            above, below = (self._common_scale([argument]) for argument in arguments)
            if (above, below) != (1, 1):
                arguments = [arguments[0] / above, arguments[1] / below]
                factor = above / below * above
        elif name in _PROPORTIONAL or name == "power":
            scale = self._common_scale(arguments)
            if scale != 1:
                arguments = [argument / scale for argument in arguments]
                factor = scale ** float(expression.p.value) if name == "power" else scale
        if all(new is old for new, old in zip(arguments, expression.args, strict=True)):
            return expression
        return factor * expression.copy(arguments)

    def _common_scale(self, arguments: Sequence[Any]) -> float:
        sizes = [
            self._values(each).reshape(len(self._points), -1).max(axis=1) for each in arguments
        ]
        return float(_scale(np.max(sizes, axis=0)))

    def _values(self, expression: Any) -> Floats:
        """Its absolute values at each point, with 0 for those that are not finite."""
        from scipy import sparse

        for variable in expression.variables():
            variable.save_value(np.zeros(variable.shape))
        values = []
        for point in self._points:
            self._weights.save_value(point)
            with np.errstate(all="ignore"):
                value = expression.value
            values.append(
                np.reshape(value.toarray() if sparse.issparse(value) else value, expression.shape)
            )
        return np.nan_to_num(np.abs(values).astype(float), posinf=0.0)


def is_comparison(condition: "cvxpy.Constraint") -> bool:
    """Whether a constraint is written with <=, >= or ==."""
    import cvxpy

    return isinstance(condition, cvxpy.constraints.Inequality | cvxpy.constraints.Equality)


def _scale(values: Floats) -> Floats:
    """What to divide by, given the absolute values at each point along the first axis."""
    largest = values.max(axis=0)
    least = np.where(values > _ROUNDING * largest, values, np.inf).min(axis=0)
    scale = np.maximum(least, largest / _WIDEST_RANGE)
    is_ordinary = (scale > 1 / _ORDINARY) & (scale < _ORDINARY)
    return np.where(is_ordinary | (largest < np.finfo(float).tiny), 1.0, scale)
