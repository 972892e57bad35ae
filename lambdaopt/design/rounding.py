"""Turning an optimiser's weights into distributions that are short enough to deploy.

A distribution is cut to a few degrees, and its weights are rounded to whole parts of 1. By default
that is four degrees and hundredths. A space's `max_terms` replaces the first of these, and its
`resolution` the second.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace, mean_degree_cap

MOST_DEGREES = 4
PARTS = 100
# A degree with less weight than this many hundredths, or finer parts, is not worth keeping.
_LEAST_PARTS = 1.5
_ROUNDING = 1e-9


def deployable(
    space: SearchSpace,
    weights: Floats,
    most_degrees: int | None = None,
    parts: int = PARTS,
    least_weight: float | None = None,
) -> DegreeDistribution:
    """Round weights to a distribution of the space.

    It has at most `most_degrees` degrees, none of which had less than `least_weight`. Its weights
    are whole numbers of 1 / `parts`, unless the space has a resolution of its own.
    """
    parts = space.resolution or parts
    weights = without_resolution(space).project(weights)
    counts = _whole_parts(weights, most_degrees or most_terms(space), parts, least_weight)

    while counts @ space.degrees > mean_degree_cap(space) * parts + _ROUNDING:
        used = np.flatnonzero(counts)
        lower = used[0] if len(used) > 1 else 0
        counts[used[-1]] -= 1
        counts[lower] += 1
    return space.distribution(counts / parts)


def deployable_classes(
    space: SearchSpace,
    split: Floats,
    shares: Sequence[float],
    most_degrees: int | None = None,
    parts: int = PARTS,
    least_weight: float | None = None,
) -> tuple[DegreeDistribution, ...]:
    """Round each class's weights as `deployable` does, but keep to the limits as a mixture.

    `split` has a row for each class, and a column for each degree of the space. Its own mixture
    must keep to the space's limits on the terms and on the mean degree. No degree is added to it.
    """
    parts = space.resolution or parts
    most_degrees = most_degrees or most_terms(space)
    degrees = np.array(space.degrees)
    in_mixture = np.flatnonzero(split.sum(axis=0) > 0)
    counts = np.array([_whole_parts(row, most_degrees, parts, least_weight) for row in split])

    while np.dot(shares, counts @ degrees) > mean_degree_cap(space) * parts + _ROUNDING:
        # The class that gained most energy by the rounding gives back a step.
        gained = np.multiply(shares, (counts / parts - split) @ degrees)
        can_give = counts[:, in_mixture[0]] < parts
        giver = int(np.argmax(np.where(can_give, gained, -np.inf)))
        highest = np.flatnonzero(counts[giver])[-1]
        next_lower = in_mixture[in_mixture < highest][-1]
        counts[giver, highest] -= 1
        counts[giver, next_lower] += 1
    return tuple(space.distribution(row / parts) for row in counts)


def most_terms(space: SearchSpace) -> int:
    """Return the most degrees that a simulated design may use."""
    return space.max_terms or MOST_DEGREES


def without_resolution(space: SearchSpace) -> SearchSpace:
    """Return the space in which weights may have any value, as those of a mixture of classes do."""
    if space.resolution is None:
        return space
    return dataclasses.replace(space, resolution=None)


def _whole_parts(
    weights: Floats, most_degrees: int, parts: int, least_weight: float | None
) -> NDArray[np.int64]:
    """Share `parts` out among the heaviest degrees, by the largest remainder."""
    if least_weight is None:
        least_weight = _LEAST_PARTS / max(parts, PARTS)
    kept = np.argsort(-weights, kind="stable")[:most_degrees]
    kept = kept[weights[kept] >= min(least_weight, weights.max())]

    ideal = np.zeros(len(weights))
    ideal[kept] = weights[kept] / weights[kept].sum() * parts
    counts = np.floor(ideal + _ROUNDING).astype(np.int64)
    largest_remainders = np.argsort(counts - ideal, kind="stable")
    counts[largest_remainders[: parts - counts.sum()]] += 1
    return counts
