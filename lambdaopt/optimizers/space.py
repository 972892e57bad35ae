"""The distributions that a search may return."""

import dataclasses
import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnmetLimitsError
from lambdaopt.common.labels import by_label
from lambdaopt.model.distribution import MAX_DEGREE, DegreeDistribution
from lambdaopt.model.printing import MAX_RESOLUTION

DEFAULT_MAX_DEGREE = 8
# A list of degrees may repeat itself, but an endless one must be refused.
_LONGEST_DEGREE_LIST = 10 * MAX_DEGREE
# What rounding may add to a mean degree or to a weight.
_ROUNDING = 1e-9


@dataclasses.dataclass(frozen=True)
class SearchSpace:
    """The distributions that a search may return, as arrays with one weight for each degree.

    Parameters
    ----------
    degrees : tuple of int
        The degrees that may have weight. They are kept in rising order, without repeats.
    max_mean_degree : float, optional
        A cap on the mean degree λ.
    max_terms : int, optional
        At most this many degrees have weight.
    resolution : int, optional
        Every weight is a multiple of 1 / `resolution`, which is at most 65,536.

    Raises
    ------
    ValueError
        If a value is out of range, or the cap is below the lowest degree.

    Examples
    --------
    >>> space = SearchSpace((2, 3, 8), max_mean_degree=2.5)
    >>> print(space.distribution(space.project([0.0, 1.2, -0.1])))
    0.5x^2+0.5x^3
    >>> SearchSpace((2, 3, 8), max_terms=2, resolution=4).project([0.6, 0.1, 0.3]).tolist()
    [0.75, 0.0, 0.25]
    """

    degrees: tuple[int, ...]
    max_mean_degree: float | None = None
    max_terms: int | None = None
    resolution: int | None = None

    def __post_init__(self) -> None:
        given = checks.several("degrees", self.degrees, _LONGEST_DEGREE_LIST)
        degrees = sorted({checks.whole("a degree", degree, 1, MAX_DEGREE) for degree in given})
        object.__setattr__(self, "degrees", tuple(degrees))
        if self.max_mean_degree is not None:
            cap = checks.positive("the largest mean degree", self.max_mean_degree)
            if cap < degrees[0]:
                raise UnmetLimitsError(
                    f"no distribution has a mean degree of at most {cap:g} when the lowest degree "
                    f"is {degrees[0]}; raise --max-mean-degree or allow a lower degree"
                )
            object.__setattr__(self, "max_mean_degree", cap)
        if self.max_terms is not None:
            object.__setattr__(self, "max_terms", checks.whole("--max-terms", self.max_terms))
        if self.resolution is not None:
            resolution = checks.whole("--resolution", self.resolution, 1, MAX_RESOLUTION)
            object.__setattr__(self, "resolution", resolution)

    def project(self, point: Iterable[float]) -> Floats:
        """Move any point to nearby weights that keep to every limit.

        It keeps the `max_terms` largest entries, takes the closest weights that sum to 1, shifts
        weight to the lowest degree if the mean is over the cap, and rounds to the resolution.

        Parameters
        ----------
        point : array_like
            One number for each of `degrees`.

        Returns
        -------
        numpy.ndarray
            Weights in the space. Those that are in it already stay as they are, up to rounding.
        """
        point = self._in_order(point)
        degrees = np.array(self.degrees)
        cap = mean_degree_cap(self)
        kept = _terms_to_keep(point, degrees, cap, self.max_terms)
        weights = np.zeros(len(degrees))
        weights[kept] = _within_cap(_on_simplex(point[kept]), degrees[kept], cap)
        if self.resolution is None:
            return weights
        return rounded(self, weights, self.resolution)

    def distribution(self, weights: Iterable[float]) -> DegreeDistribution:
        """Turn an array of weights into a distribution.

        Parameters
        ----------
        weights : array_like
            One weight for each of `degrees`.

        Returns
        -------
        DegreeDistribution

        Raises
        ------
        ValueError
            If the weights are negative, or do not sum to 1.
        """
        return DegreeDistribution(dict(zip(self.degrees, self._in_order(weights), strict=True)))

    def _in_order(self, weights: Iterable[float]) -> Floats:
        """Weights that are labelled, as in a Series, go by their degrees and not their places."""
        if isinstance(weights, np.ndarray):
            return np.asarray(weights, dtype=float)
        labelled = by_label("the weights", weights)
        if isinstance(labelled, Mapping):
            return self.weights(labelled)
        return np.array(list(weights), dtype=float)

    def weights(self, distribution: Mapping[int, float]) -> Floats:
        """Turn a distribution into an array of weights.

        Parameters
        ----------
        distribution : mapping from int to float
            Its weights on degrees outside the space are left out.

        Returns
        -------
        numpy.ndarray
            One weight for each of `degrees`.
        """
        return np.array([distribution.get(degree, 0.0) for degree in self.degrees])

    def __contains__(self, distribution: DegreeDistribution) -> bool:
        if not set(distribution) <= set(self.degrees):
            return False
        if distribution.mean_degree > mean_degree_cap(self) + _ROUNDING:
            return False
        if self.max_terms is not None and len(distribution) > self.max_terms:
            return False
        if self.resolution is None:
            return True
        counts = np.round(distribution.weights * self.resolution)
        errors = np.abs(distribution.weights - counts / self.resolution)
        return bool(counts.min() >= 1 and errors.max() <= _ROUNDING)


def mean_degree_cap(space: SearchSpace) -> float:
    """The cap on the mean degree, which is infinite if there is none."""
    return math.inf if space.max_mean_degree is None else space.max_mean_degree


def limits_terms(space: SearchSpace) -> bool:
    """Whether `max_terms` rules out any distribution that the degrees and the resolution allow."""
    if space.max_terms is None:
        return False
    return space.max_terms < min(len(space.degrees), space.resolution or math.inf)


def is_convex(space: SearchSpace) -> bool:
    """Whether every mixture of two points of the space is in the space."""
    return space.resolution is None and not limits_terms(space)


def relaxed(space: SearchSpace) -> SearchSpace:
    """The same degrees and cap on the mean degree, with any number of terms and any weights."""
    return SearchSpace(space.degrees, space.max_mean_degree)


def _terms_to_keep(
    point: Floats, degrees: NDArray[np.int64], cap: float, max_terms: int | None
) -> NDArray[np.intp]:
    """The rising indices of the largest entries. One of them must be a degree within the cap."""
    if max_terms is None:
        return np.arange(len(point))
    largest_first = np.argsort(-point, kind="stable")
    kept = largest_first[:max_terms].copy()
    if degrees[kept].min() > cap:
        kept[-1] = next(index for index in largest_first if degrees[index] <= cap)
    return np.sort(kept)


def _on_simplex(point: Floats) -> Floats:
    """The closest weights that are not negative and sum to 1."""
    shifts = (np.cumsum(np.sort(point)[::-1]) - 1) / np.arange(1, len(point) + 1)
    return np.maximum(point - shifts.max(), 0.0)


def _within_cap(weights: Floats, degrees: NDArray[np.int64], cap: float) -> Floats:
    """The weights, mixed with as little of the lowest degree as brings the mean down to the cap."""
    mean = weights @ degrees
    if mean <= cap + 1e-12:
        return weights
    mixed = weights * ((cap - degrees[0]) / (mean - degrees[0]))
    mixed[0] += 1 - mixed.sum()
    return mixed


def rounded(space: SearchSpace, weights: Floats, parts: int) -> Floats:
    """Weights in steps of 1 / `parts`, by the largest remainder, on no new degree.

    The weights must keep to the space's cap on the mean degree, and the result does too.
    """
    used = np.flatnonzero(weights > 0)
    degrees = np.array(space.degrees)[used]
    ideal = weights[used] * parts
    counts = np.floor(ideal).astype(np.int64)
    largest_remainders = np.argsort(counts - ideal, kind="stable")
    counts[largest_remainders[: parts - counts.sum()]] += 1

    # Rounding can lift the mean over the cap. The degree that gained most then gives a part to the
    # lower degree that lost most.
    while counts[0] < parts and counts @ degrees / parts > mean_degree_cap(space) + _ROUNDING / 10:
        gain = counts - ideal
        giver = 1 + int(np.argmax(np.where(counts[1:] > 0, gain[1:], -np.inf)))
        taker = int(np.argmin(gain[:giver]))
        counts[giver] -= 1
        counts[taker] += 1

    steps = np.zeros(len(weights))
    steps[used] = counts / parts
    return steps


def search_space(
    max_degree: int | None,
    degrees: Iterable[int] | None,
    max_mean_degree: float | None,
    slots: int | None,
    *,
    max_terms: int | None = None,
    resolution: int | None = None,
) -> SearchSpace:
    """The space that a user's options describe. The default largest degree fits in the frame."""
    if max_degree is not None:
        max_degree = checks.whole("the largest degree", max_degree, 1, MAX_DEGREE)
    if degrees is None:
        default = DEFAULT_MAX_DEGREE if slots is None else min(DEFAULT_MAX_DEGREE, slots)
        degrees = range(1, (max_degree or default) + 1)
    listed = tuple(checks.several("degrees", degrees, _LONGEST_DEGREE_LIST))
    space = SearchSpace(listed, max_mean_degree, max_terms, resolution)
    top = space.degrees[-1]
    if max_degree is not None and top > max_degree:
        raise ValueError(f"degree {top} is above --max-degree {max_degree}; drop one of the two")
    if slots is not None and top > slots:
        raise ValueError(f"degree {top} does not fit in {slots} slots; lower it or add slots")
    return space


def note_unused_limits(space: SearchSpace, max_degree: int | None, degrees: object) -> None:
    """Log a note for each limit that was given and rules out nothing."""
    if max_degree is not None and degrees is not None:
        checks.note_unused("max-degree", "--degrees names the degrees")
    if space.max_mean_degree is not None and space.max_mean_degree >= space.degrees[-1]:
        checks.note_unused("max-mean-degree", f"the largest degree is {space.degrees[-1]}")
