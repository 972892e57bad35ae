"""The distributions that a search may return."""

import dataclasses
from collections.abc import Iterable, Mapping

import numpy as np

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import MAX_DEGREE, DegreeDistribution

DEFAULT_MAX_DEGREE = 8


@dataclasses.dataclass(frozen=True)
class SearchSpace:
    """Weights over `degrees` that sum to 1, with a mean degree of at most `max_mean_degree`.

    >>> space = SearchSpace((2, 3, 8), max_mean_degree=2.5)
    >>> print(space.distribution(space.project([0.0, 1.2, -0.1])))
    0.5x^2+0.5x^3
    """

    degrees: tuple[int, ...]
    max_mean_degree: float | None = None

    def __post_init__(self) -> None:
        given = checks.several("degrees", self.degrees, 10 * MAX_DEGREE)
        degrees = tuple(sorted({checks.whole("a degree", d, 1, MAX_DEGREE) for d in given}))
        object.__setattr__(self, "degrees", degrees)
        if self.max_mean_degree is not None:
            cap = checks.positive("the largest mean degree", self.max_mean_degree)
            object.__setattr__(self, "max_mean_degree", cap)
            if cap < degrees[0]:
                raise ValueError(
                    f"no distribution has a mean degree of at most {cap:g} when the lowest degree "
                    f"is {degrees[0]}; raise --max-mean-degree or allow a lower degree"
                )

    def project(self, point: Iterable[float]) -> Floats:
        """The closest weights that sum to 1, moved towards the lowest degree if over the cap."""
        point = np.asarray(point, dtype=float)
        shifts = (np.cumsum(np.sort(point)[::-1]) - 1) / np.arange(1, len(point) + 1)
        weights = np.maximum(point - shifts.max(), 0.0)
        mean, lowest = weights @ self.degrees, self.degrees[0]
        if self.max_mean_degree is not None and mean > self.max_mean_degree + 1e-12:
            weights *= (self.max_mean_degree - lowest) / (mean - lowest)
            weights[0] += 1 - weights.sum()
        return weights

    def distribution(self, weights: Iterable[float]) -> DegreeDistribution:
        return DegreeDistribution(dict(zip(self.degrees, weights, strict=True)))

    def weights(self, distribution: Mapping[int, float]) -> Floats:
        return np.array([distribution.get(degree, 0.0) for degree in self.degrees])

    def __contains__(self, distribution: DegreeDistribution) -> bool:
        cap = self.max_mean_degree or np.inf
        return set(distribution) <= set(self.degrees) and distribution.mean_degree <= cap + 1e-9


def search_space(
    max_degree: int | None,
    degrees: Iterable[int] | None,
    max_mean_degree: float | None,
    slots: int | None,
) -> SearchSpace:
    """The space that the options describe. The default largest degree fits in the frame."""
    if max_degree is not None:
        max_degree = checks.whole("the largest degree", max_degree, 1, MAX_DEGREE)
    if degrees is None:
        degrees = range(1, (max_degree or min(DEFAULT_MAX_DEGREE, slots or MAX_DEGREE)) + 1)
    space = SearchSpace(tuple(checks.several("degrees", degrees, 10 * MAX_DEGREE)), max_mean_degree)
    top = space.degrees[-1]
    if max_degree is not None and top > max_degree:
        raise ValueError(f"degree {top} is above --max-degree {max_degree}; drop one of the two")
    if slots is not None and top > slots:
        raise ValueError(f"degree {top} does not fit in {slots} slots; lower it or add slots")
    return space


def note_idle_limits(space: SearchSpace, max_degree: int | None, degrees: object) -> None:
    if max_degree and degrees is not None:
        checks.note_idle("max-degree", "--degrees names the degrees")
    if (space.max_mean_degree or 0) >= space.degrees[-1]:
        checks.note_idle("max-mean-degree", f"the largest degree is {space.degrees[-1]}")
