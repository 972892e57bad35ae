"""A caller's own receiver: any object with `slot_curve(y)`. It serves analysis only."""

import dataclasses
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats

# What a curve's own rounding may add to it or take from it.
_ROUNDING = 1e-9
# 1 − Σ leaves a few units of rounding where the true value is 0.
_NEARLY_ZERO = 1e-15


class HasSlotCurve(Protocol):
    """What a caller's own receiver must have."""

    def slot_curve(self, y: Floats, /) -> ArrayLike:
        """Return the probability that a replica is not decoded among Poisson(y) others."""


@dataclasses.dataclass(frozen=True)
class OwnReceiver:
    """Answers for `source` as a `Receiver`, and checks every value that it returns."""

    source: HasSlotCurve

    plain: ClassVar[bool] = False
    has_rounds: ClassVar[bool] = False

    @property
    def name(self) -> str:
        return type(self.source).__name__

    def slot_curve(self, y: ArrayLike) -> Floats:
        others = np.array(y, dtype=float).ravel()
        probabilities = self._ask_source(others)
        self._check_range(others, probabilities)
        self._check_rising(others, probabilities)
        cleaned = np.where(probabilities < _NEARLY_ZERO, 0.0, np.minimum(probabilities, 1.0))
        return cleaned.reshape(np.shape(y))

    def without_slot_curve(self, single_station: bool) -> str:
        return ""

    def unused_in_analysis(self) -> str:
        return ""

    def to_dict(self) -> dict[str, float]:
        return {}

    def __str__(self) -> str:
        return f"the slot curve of {self.name}"

    def _ask_source(self, others: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                probabilities = np.asarray(self.source.slot_curve(others.copy()), dtype=float)
        except (TypeError, ValueError) as error:
            raise self._fault(
                f"must take a NumPy array and return numbers, but it failed with '{error}'; "
                "numpy.vectorize adapts a function of one number"
            ) from error
        if probabilities.shape != others.shape:
            raise self._fault(
                f"must have the shape of y, {others.shape}, not {probabilities.shape}"
            )
        return probabilities

    def _check_range(self, others: Floats, probabilities: Floats) -> None:
        # Written this way round, it also catches NaN.
        is_probability = (probabilities >= -_ROUNDING) & (probabilities <= 1 + _ROUNDING)
        if not is_probability.all():
            first = np.flatnonzero(~is_probability)[0]
            raise self._fault(
                f"is {probabilities[first]:.6g} at y = {others[first]:.6g}, outside the range of a "
                "probability; keep it between 0 and 1"
            )

    def _check_rising(self, others: Floats, probabilities: Floats) -> None:
        order = np.argsort(others)
        others = others[order]
        probabilities = probabilities[order]
        has_fallen = np.maximum.accumulate(probabilities) - probabilities > _ROUNDING
        if has_fallen.any():
            low = np.flatnonzero(has_fallen)[0]
            high = probabilities[:low].argmax()
            raise self._fault(
                f"falls from {probabilities[high]:.10g} at y = {others[high]:.4g} to "
                f"{probabilities[low]:.10g} at y = {others[low]:.4g}; it is the probability of not "
                "decoding, and must never fall"
            )

    def _fault(self, words: str) -> ValueError:
        return ValueError(f"{self.name}.slot_curve(y) {words}")
