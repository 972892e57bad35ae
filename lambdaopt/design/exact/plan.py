"""A candidate of an exact design: the distribution that each class of users is to send."""

import dataclasses
import functools
from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace, mean_degree_cap


@dataclasses.dataclass(frozen=True)
class Plan:
    """Each class's share of the users and its distribution. Without classes, there is one."""

    shares: tuple[float, ...]
    distributions: tuple[DegreeDistribution, ...]

    @classmethod
    def for_everyone(cls, shares: Sequence[float], distribution: DegreeDistribution) -> "Plan":
        """Return the plan that gives every class the same distribution."""
        return cls(tuple(shares), (distribution,) * len(shares))

    @classmethod
    def from_rows(cls, shares: Sequence[float], space: SearchSpace, rows: Floats) -> "Plan":
        """Return the plan that has, for each class, a row of weights over the space's degrees."""
        return cls(tuple(shares), tuple(space.distribution(row) for row in rows))

    @functools.cached_property
    def mixture(self) -> DegreeDistribution:
        """The distribution of all users together."""
        unnamed = ("",) * len(self.shares)
        return ClassDistributions(unnamed, self.shares, self.distributions).mixture

    def rows(self, space: SearchSpace) -> Floats:
        """Return, for each class, a row of weights over the space's degrees."""
        return np.array([space.weights(distribution) for distribution in self.distributions])

    def keeps_to(self, space: SearchSpace) -> bool:
        """Whether the mixture keeps to the limits, and each class's weights to the resolution."""
        if self.mixture not in dataclasses.replace(space, resolution=None):
            return False
        for_each_class = SearchSpace(space.degrees, resolution=space.resolution)
        return all(distribution in for_each_class for distribution in self.distributions)


def moved_onto(distribution: DegreeDistribution, degrees: Sequence[int]) -> DegreeDistribution:
    """Return the distribution with each weight split between the two nearest of `degrees`.

    Those must be in rising order. The mean degree stays, but for weight that lies outside them.
    """
    weights = {}
    for degree, only_this in zip(degrees, np.eye(len(degrees)), strict=True):
        parts = np.interp(distribution.degrees, degrees, only_this)
        weights[degree] = float(parts @ distribution.weights)
    return DegreeDistribution(weights)


def within_cap(rows: Floats, shares: Sequence[float], space: SearchSpace) -> Floats:
    """Return the rows scaled to sum to 1, and lowered if the mixture's mean degree is over the cap.

    The weight that has to move goes to the lowest degree in use, so that no term is added. Only if
    that degree is itself over the cap does it go to the space's lowest.
    """
    rows = rows / rows.sum(axis=1, keepdims=True)
    degrees = np.array(space.degrees)
    mean_degree = shares @ rows @ degrees
    cap = mean_degree_cap(space)
    if mean_degree <= cap + 1e-12:
        return rows
    lowest = np.flatnonzero(rows.any(axis=0))[0]
    if degrees[lowest] > cap:
        lowest = np.intp(0)
    kept = (cap - degrees[lowest]) / (mean_degree - degrees[lowest])
    rows *= kept
    rows[:, lowest] += 1 - kept
    return rows
