"""The loss rates that a design must keep to: one for everyone, or one for each class of users."""

import dataclasses
from collections.abc import Iterable

from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution


@dataclasses.dataclass(frozen=True)
class Targets:
    """The highest loss rate of each class. A plain target is that of one class without a name.

    Attributes
    ----------
    rates : tuple of float
        Each class's target.
    shares : tuple of float
        Each class's share of the users. They sum to 1.
    names : tuple of str
        The classes' names, or nothing for a plain target.
    """

    rates: tuple[float, ...]
    shares: tuple[float, ...] = (1.0,)
    names: tuple[str, ...] = ()

    @property
    def has_classes(self) -> bool:
        """Whether the users are divided into named classes."""
        return bool(self.names)

    @property
    def strictest(self) -> float:
        """The lowest of the targets."""
        return min(self.rates)

    def for_everyone(self) -> "Targets":
        """Return the plain target that one distribution for all of the classes must meet."""
        return Targets((self.strictest,))

    def with_distributions(self, each: Iterable[DegreeDistribution]) -> ClassDistributions:
        """Return the classes with these distributions, which come in the classes' order."""
        return ClassDistributions(self.names, self.shares, tuple(each))

    def describe(self, index: int) -> str:
        """Name one class's target, as the subject of a sentence."""
        if self.has_classes:
            return f"PLR {self.rates[index]:g} of class {self.names[index]!r}"
        return f"PLR {self.rates[index]:g}"
