"""Λ, the distribution of the number of replicas that a user sends."""

import logging
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.spelling import read_terms, vector_terms

MAX_DEGREE = 256
_SUM_TOLERANCE = 0.02

DistributionLike: TypeAlias = str | Mapping[Any, float] | Iterable[float]

logger = logging.getLogger(__name__)


class DegreeDistribution(Mapping[int, float]):
    """An immutable mapping from degree s to Λ_s, without zeros.

    It is built from a mapping, from weights that start at degree 1, or from text: a polynomial,
    ``degree:weight`` pairs, a vector, or one of the names aloha, crdsa and irsa. The text may be
    pasted from LaTeX, MATLAB or Python. Weights within 0.02 of summing to 1 are normalised.
    ``str`` gives text that reads back exactly, and a format such as ``f"{distribution:.3g}"``
    applies to each weight.

    >>> irsa = DegreeDistribution("0.5x² + 0.28x³ + 0.22x⁸")
    >>> print(irsa, round(irsa.mean_degree, 6))
    0.5x^2+0.28x^3+0.22x^8 3.6
    >>> irsa == DegreeDistribution({2: 0.5, 3: 0.28, 8: 0.22}) == DegreeDistribution("IRSA")
    True
    """

    __slots__ = ("_weights",)
    _weights: dict[int, float]

    def __init__(self, weights: DistributionLike) -> None:
        object.__setattr__(self, "_weights", _normalised(_collected(_terms(weights))))

    @property
    def degrees(self) -> NDArray[np.int64]:
        """The degrees in use, in rising order."""
        return np.array(list(self._weights), dtype=np.int64)

    @property
    def weights(self) -> Floats:
        """The weight of each of `degrees`."""
        return np.array(list(self._weights.values()))

    @property
    def max_degree(self) -> int:
        return max(self._weights)

    @property
    def mean_degree(self) -> float:
        """λ = Σ s Λ_s, the energy spent per packet."""
        return math.fsum(degree * weight for degree, weight in self._weights.items())

    def __getitem__(self, degree: int) -> float:
        return self._weights[degree]

    def __iter__(self) -> Iterator[int]:
        return iter(self._weights)

    def __len__(self) -> int:
        return len(self._weights)

    def __hash__(self) -> int:
        return hash(tuple(self._weights.items()))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a DegreeDistribution cannot be changed")

    def __reduce__(self) -> tuple[type, tuple[dict[int, float]]]:
        return DegreeDistribution, (self._weights,)

    def __format__(self, spec: str) -> str:
        return "+".join(
            ("" if weight == 1 else format(weight, spec)) + ("x" if degree == 1 else f"x^{degree}")
            for degree, weight in self._weights.items()
        )

    def __str__(self) -> str:
        return format(self, "")

    def __repr__(self) -> str:
        return f"DegreeDistribution('{self}')"


def _terms(weights: DistributionLike) -> Iterable[tuple[Any, Any]]:
    if isinstance(weights, str):
        return read_terms(weights)
    if isinstance(weights, Mapping):
        # JSON writes the degrees as text.
        return [
            (int(key) if isinstance(key, str) and key.isdecimal() else key, weight)
            for key, weight in weights.items()
        ]
    if isinstance(weights, Iterable):
        return vector_terms(list(weights))
    raise ValueError(f"a distribution is text, a mapping or a vector, not {checks.shown(weights)}")


def _collected(terms: Iterable[tuple[Any, Any]]) -> dict[int, float]:
    weights: dict[int, float] = {}
    for given, weight in terms:
        degree = checks.whole("a degree", given, 1, MAX_DEGREE)
        if not (isinstance(weight, numbers.Real) and 0 <= float(weight) < 1e300):
            raise ValueError(
                f"the weight of degree {degree} is {checks.shown(weight)}; "
                "weights must be finite and not negative"
            )
        if weight:
            weights[degree] = weights.get(degree, 0.0) + float(weight)
    return dict(sorted(weights.items()))


def _normalised(weights: dict[int, float]) -> dict[int, float]:
    total = math.fsum(weights.values())
    error = abs(total - 1)
    if error > _SUM_TOLERANCE + 1e-12:
        raise ValueError(f"the weights sum to {total:.6g}; make them sum to 1")
    # Dividing by a sum that is 1 up to rounding would stop printed text from reading back exactly.
    if error < 1e-14 and len(weights) > 1:
        return weights
    if error > 1e-5:
        logger.info("the weights sum to %.6g, and were scaled to sum to 1", total)
    return {degree: weight / total for degree, weight in weights.items()}
