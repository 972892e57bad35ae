"""A user's own convex constraints on the weights, written in cvxpy."""

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks
from lambdaopt.optimizers.scaling import Scales, is_comparison

if TYPE_CHECKING:
    import cvxpy

ConstraintsFunction: TypeAlias = Callable[
    ["cvxpy.Variable", NDArray[np.int64]], "Iterable[cvxpy.Constraint]"
]
"""Takes the variable of the weights and the degrees that it stands for, and gives constraints."""

_EXAMPLE = "constraints=lambda weights, degrees: [weights @ degrees**2 <= 12]"
_MOST_CONSTRAINTS = 10_000
# A solution may miss a constraint by this share of its size, from the solver's tolerance and dust.
_ALLOWED_MISS = 1e-5


@dataclasses.dataclass(frozen=True, eq=False)
class Constraints:
    """Convex constraints on `weights`, a cvxpy variable with one entry for each of `degrees`."""

    degrees: tuple[int, ...]
    weights: "cvxpy.Variable"
    conditions: "tuple[cvxpy.Constraint, ...]" = ()  # rescaled for the solvers
    texts: tuple[str, ...] = ()  # each as cvxpy prints what the user wrote, on one line
    sizes: tuple[checks.Floats, ...] = ()  # how large the values of each get
    has_cones: bool = False  # whether they are more than a linear programme can hold

    def linear_part(self) -> "Constraints":
        """Those of the constraints that a linear programme can hold."""
        kept = [
            index
            for index, condition in enumerate(self.conditions)
            if is_comparison(condition) and condition.expr.is_pwl()
        ]
        return Constraints(
            self.degrees,
            self.weights,
            tuple(self.conditions[index] for index in kept),
            tuple(self.texts[index] for index in kept),
            tuple(self.sizes[index] for index in kept),
        )

    def broken_by(self, distribution: Mapping[int, float]) -> str | None:
        """The first constraint that a solver's answer breaks. Other variables stay as solved."""
        self._set_weights(distribution)
        for condition, text, size in zip(self.conditions, self.texts, self.sizes, strict=True):
            with np.errstate(all="ignore"):
                if np.any(condition.residual > _ALLOWED_MISS * np.maximum(size, 1 / 1000)):
                    return text
        return None

    def surely_met_by(self, distribution: Mapping[int, float]) -> bool:
        """Whether the distribution meets them all. It is False where only a solver could tell."""
        self._set_weights(distribution)
        for condition in self.conditions:
            has_own_variables = any(each is not self.weights for each in condition.variables())
            if has_own_variables or not is_comparison(condition):
                return False
            # Outside its domain a function may still have a value, such as 1/x below 0.
            for each in (*condition.expr.domain, condition):
                with np.errstate(all="ignore"):
                    if not np.all(each.residual <= 1e-12):
                        return False
        return True

    def _set_weights(self, distribution: Mapping[int, float]) -> None:
        self.weights.value = np.array([distribution.get(degree, 0.0) for degree in self.degrees])


def no_constraints(degrees: tuple[int, ...]) -> Constraints:
    """A variable for the weights of these degrees, with nothing asked of it."""
    import cvxpy

    return Constraints(degrees, cvxpy.Variable(len(degrees), name="weights"))


def checked_constraints(function: object, degrees: tuple[int, ...]) -> Constraints:
    """Call a user's function, and check that it gives convex cvxpy constraints on the weights."""
    if not callable(function):
        raise ValueError(
            "constraints must be a function that returns a list of cvxpy constraints, not "
            f"{type(function).__name__}; write it like {_EXAMPLE}"
        )
    import cvxpy

    # With no bounds, cvxpy 1.9 infers that an expression like (weights @ degrees) / 2 is always 0.
    weights = cvxpy.Variable(len(degrees), name="weights", bounds=[0, 1])
    with warnings.catch_warnings():
        # cvxpy warns of the faults that are refused below, and of its own future.
        warnings.simplefilter("ignore")
        # It also reads `weights * degrees` as a dot product, where NumPy multiplies each entry.
        warnings.filterwarnings("error", message=r"\s*This use of ``\*``")
        conditions = _returned_by(function, weights, degrees)
        for condition in conditions:
            _check_condition(condition)
        variables = {each.id for condition in conditions for each in condition.variables()}
        if conditions and weights.id not in variables:
            raise ValueError(
                "none of the constraints involves the weights; build them from the function's "
                f"first argument, as in {_EXAMPLE}"
            )
        has_cones = _has_cones(conditions)
        scales = Scales(weights)
        rescaled = tuple(map(scales.rescaled, conditions))
        texts = tuple(map(_one_line, conditions))
        sizes = tuple(map(scales.largest, rescaled))
        return Constraints(degrees, weights, rescaled, texts, sizes, has_cones)


def _returned_by(
    function: Callable[..., object], weights: "cvxpy.Variable", degrees: tuple[int, ...]
) -> "list[cvxpy.Constraint]":
    import cvxpy

    try:
        returned = function(weights, np.array(degrees))
        if isinstance(returned, Iterable) and not isinstance(returned, str):
            items = [item for _, item in zip(range(_MOST_CONSTRAINTS + 1), returned, strict=False)]
        else:
            items = [returned]
    except Warning as error:
        raise ValueError(
            "a constraint has * between two vectors, which could mean two things; write "
            "weights @ degrees for the sum, or cvxpy.multiply(weights, degrees) for each entry"
        ) from error
    except Exception as error:
        raise ValueError(
            f"the function gave no cvxpy constraints, but failed with {type(error).__name__}: "
            f"{_one_line(error).rstrip('.')}; write it like {_EXAMPLE}"
        ) from error
    if len(items) > _MOST_CONSTRAINTS:
        raise ValueError(
            f"the function returned over {_MOST_CONSTRAINTS:,} constraints; join them into vectors"
        )
    for item in items:
        if not isinstance(item, cvxpy.Constraint):
            raise ValueError(
                f"the function returned {checks.shown(item)}, which is not a cvxpy constraint; "
                f"return a list of comparisons of the weights, as in {_EXAMPLE}"
            )
    return items


def _check_condition(condition: "cvxpy.Constraint") -> None:
    import cvxpy

    shown = _one_line(condition)
    has_integers = any(
        variable.attributes["boolean"] or variable.attributes["integer"]
        for variable in condition.variables()
    )
    if has_integers or isinstance(condition, cvxpy.FiniteSet):
        raise ValueError(
            f"the constraint {shown} is not convex, since it asks for whole numbers; use max_terms "
            "or resolution for that"
        )
    if not condition.is_dcp():
        raise ValueError(
            f"the constraint {shown} is not convex by cvxpy's rules (DCP); write it as "
            "convex <= concave, or as affine == affine"
        )
    if condition.size == 0:
        raise ValueError(
            f"the constraint {shown} selects no weight; name only degrees that are allowed"
        )
    for parameter in condition.parameters():
        if parameter.value is None:
            raise ValueError(f"the constraint {shown} has a parameter with no value; give it one")


def _has_cones(conditions: "list[cvxpy.Constraint]") -> bool:
    import cvxpy

    if not conditions:
        return False
    problem = cvxpy.Problem(cvxpy.Minimize(0), conditions)
    try:
        data, _, _ = problem.get_problem_data(cvxpy.CLARABEL)
    except (cvxpy.SolverError, ValueError) as error:
        raise ValueError(f"cvxpy cannot use these constraints: {_one_line(error)}") from error
    if not np.isfinite(data["A"].data).all() or not np.all(data["b"] > -np.inf):
        raise ValueError("a constraint holds a number that is NaN or infinite; make it finite")
    linear_rows = data["dims"].zero + data["dims"].nonneg
    return bool(linear_rows < len(data["b"]))


def _one_line(value: object) -> str:
    return " ".join(str(value).split())
