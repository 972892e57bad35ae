"""Numbers that must sum to 1: a distribution's weights, and the shares of classes."""

import logging
import math
from collections.abc import Mapping
from typing import TypeVar

# Published weights are rounded, often to two digits.
SUM_TOLERANCE = 0.02
_WORTH_A_NOTE = 1e-5
_ROUNDING = 1e-14

Key = TypeVar("Key")

logger = logging.getLogger(__name__)


def scaled_to_one(values: Mapping[Key, float], name: str) -> dict[Key, float]:
    """Scale values that nearly sum to 1 so that they do. Messages call them by `name`."""
    total = math.fsum(values.values())
    error = abs(total - 1)
    if error > SUM_TOLERANCE + 1e-12:
        raise ValueError(f"the {name} sum to {total:.6g}; make them sum to 1")
    # Dividing by a sum that is 1 up to rounding would stop printed text from reading back exactly.
    if error < _ROUNDING and len(values) > 1:
        return dict(values)
    if error > _WORTH_A_NOTE:
        logger.info("the %s sum to %.6g, and were scaled to sum to 1", name, total)
    return {key: value / total for key, value in values.items()}


def without_rounding_noise(value: float) -> float:
    """Round a computed share to 15 digits, so that 0.1 × 0.7 is 0.07, as a user would type it."""
    return float(f"{value:.15g}")
