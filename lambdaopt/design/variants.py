"""Distributions close to a good one, in the directions that an optimiser's steps seldom take."""

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.design.rounding import deployable
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace

_TILT = 0.02  # of the mean degree
# Without this floor, a distribution of nearly one degree would need an endless tilt.
_LEAST_VARIANCE = 0.015
_COARSE_PARTS = 20


def variants(space: SearchSpace, distribution: DegreeDistribution) -> list[DegreeDistribution]:
    """Return all of the variants below, the most promising first."""
    return [
        *tilted(space, distribution),
        stretched(space, distribution),
        *simpler(space, distribution),
    ]


def tilted(space: SearchSpace, distribution: DegreeDistribution) -> list[DegreeDistribution]:
    """Return the distribution with a slightly higher mean degree, and with a slightly lower one.

    These are worth a try because noise in the loss floor moves the best mean degree.
    """
    weights = space.weights(distribution)
    mean = distribution.mean_degree
    return [deployable(space, tilt(space, weights, mean * (1 + by))) for by in (_TILT, -_TILT)]


def tilt(space: SearchSpace, weights: Floats, mean_degree: float) -> Floats:
    """Shift weight among the degrees in use, so that their mean comes to `mean_degree`.

    Each weight changes in proportion to itself and to its degree's distance from the mean. A long
    shift can make one negative.
    """
    degrees = np.array(space.degrees)
    mean = float(weights @ degrees)
    offsets = degrees - mean
    variance = max(float(weights @ offsets**2), _LEAST_VARIANCE)
    return weights + weights * offsets / variance * (mean_degree - mean)


def stretched(space: SearchSpace, distribution: DegreeDistribution) -> DegreeDistribution:
    """Return the distribution with its third and later degrees traded for the space's highest.

    The mean degree stays, as the second degree takes the rest. Such a tail often gains a little.
    """
    weights = space.weights(distribution)
    used = np.flatnonzero(weights)
    if len(used) > 2:
        body = used[1]
        tail = used[2:]
        above_body = np.array(space.degrees) - space.degrees[body]
        tail_weight = weights[tail].sum()
        top_weight = weights[tail] @ above_body[tail] / above_body[-1]
        weights[tail] = 0
        weights[body] += tail_weight - top_weight
        weights[-1] += top_weight
    return deployable(space, weights)


def simpler(space: SearchSpace, distribution: DegreeDistribution) -> list[DegreeDistribution]:
    """Return the distribution with coarser weights, and with one degree fewer."""
    weights = space.weights(distribution)
    one_fewer = max(1, len(distribution) - 1)
    return [deployable(space, weights, parts=_COARSE_PARTS), deployable(space, weights, one_fewer)]
