"""A candidate of a design: the distribution that each class of users is to send."""

import dataclasses
import functools
from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace


@dataclasses.dataclass(frozen=True)
class Plan:
    """Each class's share of the users and its distribution. Without classes, there is one."""

    shares: tuple[float, ...]
    distributions: tuple[DegreeDistribution, ...]

    @classmethod
    def for_everyone(cls, distribution: DegreeDistribution) -> "Plan":
        """Return the plan that gives all users one distribution, whatever their class."""
        return cls((1.0,), (distribution,))

    @classmethod
    def from_rows(cls, shares: Sequence[float], space: SearchSpace, rows: Floats) -> "Plan":
        """Return the plan that has, for each class, a row of weights over the space's degrees."""
        return cls(tuple(shares), tuple(space.distribution(row) for row in rows))

    @property
    def is_for_everyone(self) -> bool:
        """Whether the plan tells no classes apart."""
        return len(self.shares) == 1

    @functools.cached_property
    def mixture(self) -> DegreeDistribution:
        """The distribution of all users together."""
        unnamed = ("",) * len(self.shares)
        return ClassDistributions(unnamed, self.shares, self.distributions).mixture

    def sent_by(self, class_index: int) -> DegreeDistribution:
        """Return the distribution of one of the goal's classes."""
        return self.distributions[0 if self.is_for_everyone else class_index]

    def rows(self, space: SearchSpace) -> Floats:
        """Return, for each class, a row of weights over the space's degrees."""
        return np.array([space.weights(distribution) for distribution in self.distributions])

    def keeps_to(self, space: SearchSpace) -> bool:
        """Whether the mixture keeps to the limits, and each class's weights to the resolution."""
        if self.mixture not in dataclasses.replace(space, resolution=None):
            return False
        for_each_class = SearchSpace(space.degrees, resolution=space.resolution)
        return all(distribution in for_each_class for distribution in self.distributions)

    def __str__(self) -> str:
        return " and ".join(f"{distribution:.6g}" for distribution in self.distributions)
