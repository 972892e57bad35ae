"""Checks of single values, so that each kind of bad or idle input is worded once."""

import logging
import math
import numbers
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

logger = logging.getLogger(__name__)


def note_idle(option: str, reason: str) -> None:
    logger.info("--%s changes nothing here: %s", option, reason)


def shown(value: object) -> str:
    """The value as a message quotes it: short, and on one line."""
    if isinstance(value, numbers.Integral):
        text = str(value)
    else:
        text = f"{float(value):g}" if isinstance(value, numbers.Real) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def positive(name: str, value: Any) -> float:
    if not (_is_number(value) and 0 < value < math.inf):
        raise ValueError(f"{name} must be a positive, finite number, not {shown(value)}")
    return float(value)


def between(name: str, value: Any, low: float, high: float) -> float:
    if not (_is_number(value) and low <= value <= high):
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {shown(value)}")
    return float(value)


def fraction(name: str, value: Any) -> float:
    if not (_is_number(value) and 0 < value < 1):
        raise ValueError(f"{name} must be above 0 and below 1, not {shown(value)}")
    return float(value)


def whole(name: str, value: Any, low: int = 1, high: int = 2**63 - 1) -> int:
    if not (_is_number(value) and low <= value <= high and value == int(value)):
        too_high = _is_number(value) and value > high
        span = f"from {low} to {high:,}" if too_high or high < 10**4 else f"of at least {low}"
        raise ValueError(f"{name} must be a whole number {span}, not {shown(value)}")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not (isinstance(value, str) and value in choices):
        raise ValueError(f"unknown {name} {shown(value)}; choose one of {', '.join(choices)}")
    return value


def several(name: str, values: Any, limit: int) -> list[Any]:
    """One value or many, as a list that is neither empty nor over the limit."""
    if isinstance(values, np.ndarray):
        values = values.ravel()[: limit + 1].tolist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    found = [value for _, value in zip(range(limit + 1), values, strict=False)]
    if not 1 <= len(found) <= limit:
        raise ValueError(f"{name} must hold from 1 to {limit:,} values")
    return found


def array_between(name: str, values: ArrayLike, low: float, high: float) -> Floats:
    array = np.asarray(values, dtype=float)
    for value in array[~((array >= low) & (array <= high))][:1]:
        between(name, float(value), low, high)
    return array


def load_array(values: ArrayLike) -> Floats:
    return array_between("load", values, 0, 1e15)
