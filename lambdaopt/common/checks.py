"""Checks of single values, so that each kind of bad or unused input is worded once.

Each check takes the name by which its message calls the value, and returns the value with a real
type. A value that fails raises ValueError.
"""

import itertools
import logging
import math
import numbers
from collections.abc import Collection, Iterable
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lambdaopt.common.labels import refuse_table

Floats = NDArray[np.float64]

_LONGEST_QUOTE = 60
_MAX_LOAD = 1e15

logger = logging.getLogger(__name__)


def note_unused(option: str, reason: str) -> None:
    """Tell the user that an option, named without its dashes, has no effect."""
    logger.info("--%s changes nothing here: %s", option, reason)


def shown(value: object) -> str:
    """Return the value as a message quotes it: short, and on one line."""
    if isinstance(value, numbers.Integral):
        text = str(value)
    elif isinstance(value, numbers.Real):
        text = f"{float(value):g}"
    else:
        text = repr(value)
    if len(text) > _LONGEST_QUOTE:
        return text[: _LONGEST_QUOTE - 3] + "..."
    return text


def is_number(value: object) -> TypeGuard[float]:
    """Say whether the value is a real number, of Python or NumPy. True and False are none."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def positive(name: str, value: object) -> float:
    """Check for a finite number above 0."""
    if is_number(value) and 0 < value < math.inf:
        return float(value)
    raise ValueError(f"{name} must be a positive, finite number, not {shown(value)}")


def between(name: str, value: object, low: float, high: float) -> float:
    """Check for a number from `low` to `high`, both included."""
    if is_number(value) and low <= value <= high:
        return float(value)
    raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {shown(value)}")


def fraction(name: str, value: object) -> float:
    """Check for a number strictly between 0 and 1."""
    if is_number(value) and 0 < value < 1:
        return float(value)
    raise ValueError(f"{name} must be above 0 and below 1, not {shown(value)}")


def whole(name: str, value: object, low: int = 1, high: int = 2**63 - 1) -> int:
    """Check for a whole number from `low` to `high`, which may be written as 1e6."""
    if is_number(value) and low <= value <= high and value == int(value):
        return int(value)
    # A huge upper limit is worth a mention only to someone who has passed it.
    is_too_high = is_number(value) and value > high
    names_limit = is_too_high or high < 10**4
    allowed = f"from {low} to {high:,}" if names_limit else f"of at least {low}"
    raise ValueError(f"{name} must be a whole number {allowed}, not {shown(value)}")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Check for one of the `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    raise ValueError(f"unknown {name} {shown(value)}; choose one of {', '.join(choices)}")


def several(name: str, values: object, limit: int) -> list[Any]:
    """Return one value or many as a list of 1 to `limit` items, which are not checked."""
    refuse_table(name, values)
    if isinstance(values, np.ndarray):
        values = values.ravel()[: limit + 1].tolist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    # One more than the limit is enough to refuse them, even if they never end.
    found = list(itertools.islice(values, limit + 1))
    if not 1 <= len(found) <= limit:
        raise ValueError(f"{name} must hold from 1 to {limit:,} values")
    return found


def array_between(name: str, values: ArrayLike, low: float, high: float) -> Floats:
    """Check for an array whose numbers are all from `low` to `high`."""
    array = np.asarray(values, dtype=float)
    is_inside = (array >= low) & (array <= high)
    if not is_inside.all():
        first_outside = float(array[~is_inside][0])
        between(name, first_outside, low, high)
    return array


def load_array(values: ArrayLike) -> Floats:
    """Check for an array of loads."""
    return array_between("load", values, 0, _MAX_LOAD)
