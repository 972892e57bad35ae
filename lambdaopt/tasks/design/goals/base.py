"""What every goal of a design can be asked."""

import abc
import dataclasses
from typing import ClassVar, Self

from lambdaopt.results.design import Measured
from lambdaopt.tasks.design.targets import Targets


class Goal(abc.ABC):
    """What makes one distribution better than another. Each goal is a frozen dataclass.

    Attributes
    ----------
    name : str
        The goal's name in a result.
    users : int or None
        The users in a frame, if the load is given.
    targets : Targets or None
        The loss rates to keep to, if there are any.
    """

    name: ClassVar[str]
    users: int | None
    targets: Targets | None

    @abc.abstractmethod
    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share by which the design is better; None if the two cannot be compared."""

    @property
    def strictest_target(self) -> float | None:
        """The lowest loss rate that any user must keep to."""
        return None if self.targets is None else self.targets.strictest

    @property
    def has_classes(self) -> bool:
        """Whether each class of users gets a distribution of its own."""
        return self.targets is not None and self.targets.has_classes

    def for_everyone(self) -> Self:
        """Return the same goal for one distribution, which must meet the strictest target."""
        if self.targets is None:
            return self
        return dataclasses.replace(self, targets=self.targets.for_everyone())  # type: ignore[type-var]
