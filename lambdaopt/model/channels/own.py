"""A caller's own receiver: any object with `slot_curve(y)`. It serves analysis only."""

import dataclasses
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats

# What a curve's own rounding may add to it or take from it.
_ROUNDING = 1e-9


@dataclasses.dataclass(frozen=True)
class OwnReceiver:
    """Answers for `source` as a channel would, and checks every value that it returns."""

    source: Any

    plain: ClassVar[bool] = False
    has_rounds: ClassVar[bool] = False

    @property
    def name(self) -> str:
        return type(self.source).__name__

    def slot_curve(self, y: ArrayLike) -> Floats:
        flat, called = np.array(y, dtype=float).ravel(), f"{self.name}.slot_curve(y)"
        try:
            with np.errstate(all="ignore"):
                p = np.asarray(self.source.slot_curve(flat.copy()), dtype=float)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"{called} must take a NumPy array and return numbers, but it failed with "
                f"'{error}'; numpy.vectorize adapts a function of one number"
            ) from error
        if p.shape != flat.shape:
            raise ValueError(f"{called} must have the shape of y, {flat.shape}, not {p.shape}")
        for i in np.flatnonzero(~(np.abs(p - 0.5) <= 0.5 + _ROUNDING))[:1]:
            raise ValueError(
                f"{called} is {p[i]:.6g} at y = {flat[i]:.6g}, outside the range of a chance; "
                "keep it between 0 and 1"
            )
        order = np.argsort(flat)
        for i in np.flatnonzero(np.maximum.accumulate(p[order]) - p[order] > _ROUNDING)[:1]:
            high, low = order[p[order][:i].argmax()], order[i]
            raise ValueError(
                f"{called} falls from {p[high]:.10g} at y = {flat[high]:.4g} to {p[low]:.10g} at "
                f"y = {flat[low]:.4g}; it is the chance of not decoding, and must never fall"
            )
        # 1 − Σ leaves a few units of rounding where the true value is 0.
        return np.where(p < 1e-15, 0.0, np.minimum(p, 1.0)).reshape(np.shape(y))

    def without_slot_curve(self, single_station: bool) -> str:
        return ""

    def idle_in_analysis(self) -> str:
        return ""

    def to_dict(self) -> dict[str, Any]:
        return {}

    def __str__(self) -> str:
        return f"the slot curve of {self.name}"
