"""Λ, the distribution of the number of replicas that a user sends."""

import logging
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model import spelling
from lambdaopt.model.shares import scaled_to_one, without_rounding_noise
from lambdaopt.model.spelling import Form, Reading, Terms

MAX_DEGREE = 256
# Weights up to this can be summed without overflow.
_MAX_WEIGHT = 1e300
# A solver leaves weights this near to 0, on either side, where it means 0.
_DUST = 1e-9

DistributionLike: TypeAlias = (
    str | Mapping[Any, float] | Iterable[float] | tuple[Sequence[int], Sequence[float]]
)
"""Anything that `DegreeDistribution` reads. A mapping's keys are degrees, as numbers or text."""

logger = logging.getLogger(__name__)


class DegreeDistribution(Mapping[int, float]):
    """An immutable mapping from a degree s to Λ_s, the probability that a user sends s replicas.

    It holds no zeros. ``str`` gives text that reads back exactly, and a format such as
    ``f"{distribution:.3g}"`` applies to each weight. The format ``"latex"`` gives mathematics,
    with six digits in each weight.

    Parameters
    ----------
    weights : str, mapping, sequence of float, or two sequences
        A mapping from degrees to weights; a vector of weights that starts at degree 1; or a list
        of degrees and a list of weights. Text may be any of these, a polynomial, ``degree:weight``
        pairs, or a name: aloha, crdsa, irsa, or crdsa with its number of replicas, as in CRDSA-3.
        It may be pasted from LaTeX, MATLAB or Python. A pandas Series is read by its labels, or
        with the default index as a vector, and a NumPy polynomial by its powers. A weight within
        1e-9 of 0 is 0, and weights that sum to within 0.02 of 1 are scaled to sum to 1.

    Raises
    ------
    ValueError
        If it cannot be read, a degree is not a whole number from 1 to 256, a weight is negative,
        or the weights do not sum to 1.

    See Also
    --------
    from_edges : The same from the edge perspective, in which LDPC tools print distributions.

    Examples
    --------
    >>> irsa = DegreeDistribution("0.5x² + 0.28x³ + 0.22x⁸")
    >>> print(irsa, round(irsa.mean_degree, 6))
    0.5x^2+0.28x^3+0.22x^8 3.6
    >>> irsa == DegreeDistribution({2: 0.5, 3: 0.28, 8: 0.22}) == DegreeDistribution("IRSA")
    True
    >>> irsa == DegreeDistribution("[2 3 8], [0.5 0.28 0.22]")
    True
    >>> format(irsa, "latex")
    '0.5x^{2}+0.28x^{3}+0.22x^{8}'
    """

    __slots__ = ("_weights",)
    _weights: dict[int, float]

    def __init__(self, weights: DistributionLike) -> None:
        if isinstance(weights, DegreeDistribution):
            object.__setattr__(self, "_weights", weights._weights)
            return
        reading = spelling.read(weights)
        edge_advice = _edge_advice(reading) if spelling.is_called_small_lambda(weights) else ""
        try:
            checked = _checked_weights(reading.terms)
        except ValueError as error:
            if edge_advice:
                raise ValueError(f"{error}. {edge_advice}") from None
            raise
        object.__setattr__(self, "_weights", checked)

        _note_leading_zero(reading, f"{self:.6g}")
        if edge_advice:
            logger.info(
                "the weight of x^s is read as the share of users that send s replicas. %s",
                edge_advice,
            )

    @classmethod
    def from_edges(cls, edges: DistributionLike) -> Self:
        """Make a distribution from the edge perspective, λ(x) = Σ λ_s x^(s−1).

        λ_s is the share of all replicas that come from users of degree s, so Λ_s is proportional
        to λ_s / s.

        Parameters
        ----------
        edges : str, mapping, sequence of float, or two sequences
            The λ_s by degree s, in any form that `DegreeDistribution` reads except a name. In a
            polynomial, λ_s is the coefficient of x^(s−1), as LDPC tools print it.

        Returns
        -------
        DegreeDistribution
            The distribution whose `edges` these are.

        Raises
        ------
        ValueError
            As for `DegreeDistribution`, and for a name.

        Examples
        --------
        >>> print(DegreeDistribution.from_edges({2: 0.5, 3: 0.5}))
        0.6x^2+0.4x^3
        >>> print(DegreeDistribution.from_edges("0.5x + 0.5x^2"))
        0.6x^2+0.4x^3
        """
        reading = spelling.read(edges)
        if reading.form is Form.NAME:
            raise ValueError(
                f"{checks.shown(edges)} names a distribution of users, not of edges; pass it to "
                "DegreeDistribution itself"
            )
        shares = _checked_weights(_edge_terms(reading))
        pairs = ",".join(f"{degree}:{share:.6g}" for degree, share in shares.items())
        _note_leading_zero(reading, pairs)
        return cls(_users_from_edges(shares))

    @property
    def edges(self) -> dict[int, float]:
        """The edge perspective: for each degree s, its share λ_s = s Λ_s / λ of all replicas.

        Examples
        --------
        >>> DegreeDistribution("0.6x^2 + 0.4x^3").edges
        {2: 0.5, 3: 0.5}
        """
        mean_degree = self.mean_degree
        return {
            degree: without_rounding_noise(degree * weight / mean_degree)
            for degree, weight in self._weights.items()
        }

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
        """The largest degree in use."""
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

    def __reduce__(self) -> tuple[object, tuple[dict[int, float]]]:
        return with_every_weight, (self._weights,)

    def __format__(self, spec: str) -> str:
        terms = []
        for degree, weight in self._weights.items():
            if spec == "latex":
                coefficient = np.format_float_positional(weight, 6, fractional=False, trim="-")
                power = f"x^{{{degree}}}"
            else:
                coefficient = format(weight, spec)
                power = f"x^{degree}"
            terms.append(("" if weight == 1 else coefficient) + ("x" if degree == 1 else power))
        return "+".join(terms)

    def __str__(self) -> str:
        return format(self, "")

    def __repr__(self) -> str:
        return f"DegreeDistribution('{self}')"


def with_every_weight(weights: Mapping[int, float]) -> DegreeDistribution:
    """A distribution of computed weights, in which even the least counts, as a rare class's."""
    distribution = object.__new__(DegreeDistribution)
    object.__setattr__(distribution, "_weights", _checked_weights(list(weights.items()), dust=0))
    return distribution


def _checked_weights(terms: Terms, dust: float = _DUST) -> dict[int, float]:
    """Return the weights by rising degree, with like terms added and zeros left out."""
    weights: dict[int, float] = {}
    for given_degree, weight in terms:
        is_zero = isinstance(weight, numbers.Real) and abs(float(weight)) <= dust
        if is_zero and given_degree == 0:
            continue  # A polynomial has a constant term, and much code counts from degree 0.
        degree = checks.whole("a degree", given_degree, 1, MAX_DEGREE)
        if is_zero:
            continue
        if not (isinstance(weight, numbers.Real) and 0 <= float(weight) < _MAX_WEIGHT):
            raise ValueError(
                f"the weight of degree {degree} is {checks.shown(weight)}; "
                "weights must be finite and not negative"
            )
        weights[degree] = weights.get(degree, 0.0) + float(weight)
    return scaled_to_one(dict(sorted(weights.items())), "weights")


def _note_leading_zero(reading: Reading, as_read: str) -> None:
    """Say how a vector that starts with 0 was read, since much code counts from degree 0."""
    if reading.form is not Form.VECTOR:
        return
    _, first_weight = reading.terms[0]
    if checks.is_number(first_weight) and abs(first_weight) <= _DUST:
        logger.info(
            "the first weight is that of degree 1, so the list is read as %s; if it starts at "
            "degree 0, leave out its first 0",
            as_read,
        )


def _edge_terms(reading: Reading) -> Terms:
    """Return the terms of an edge perspective by degree, which is one more than the power of x."""
    if reading.form is not Form.POLYNOMIAL:
        return reading.terms
    return [(power + 1, share) for power, share in reading.terms if checks.is_number(power)]


def _users_from_edges(shares: Mapping[int, float]) -> dict[int, float]:
    users = {degree: share / degree for degree, share in shares.items()}
    total = math.fsum(users.values())
    return {degree: without_rounding_noise(weight / total) for degree, weight in users.items()}


def _edge_advice(reading: Reading) -> str:
    """Return a sentence with what to paste if this is an edge perspective, if it can be one."""
    try:
        shares = _checked_weights(_edge_terms(reading))
    except ValueError:
        return ""
    converted = DegreeDistribution(_users_from_edges(shares))
    return (
        f"In many papers a small lambda is the edge perspective; if it is here, use {converted:.6g}"
    )
