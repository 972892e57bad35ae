"""The loss rates that a design must keep to: one for everyone, or one for each class of users."""

import dataclasses
from typing import NamedTuple

from lambdaopt.designing.plan import Plan
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates


class Judged(NamedTuple):
    """Some users: the class that they count as, what they send, their curve, and their target."""

    class_index: int
    distribution: DegreeDistribution
    curve: Estimates
    target: float


@dataclasses.dataclass(frozen=True)
class Targets:
    """The highest loss rate of each class. A plain target is that of one class without a name.

    Without a target, the rate is 1, which every plan meets.
    """

    rates: tuple[float, ...] = (1.0,)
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

    @property
    def asked(self) -> list[float]:
        """The distinct targets that were given, from the strictest."""
        return sorted({rate for rate in self.rates if rate < 1})

    def classes_of(self, plan: Plan) -> ClassDistributions | None:
        """Return the named classes with the plan's distributions, if it tells them apart."""
        if plan.is_for_everyone:
            return None
        return ClassDistributions(self.names, self.shares, plan.distributions)

    def judged(self, run: Run) -> list[Judged]:
        """Return each class of a run. With one distribution for all, only the strictest counts."""
        classes = run.job.classes
        if classes is None:
            index = self.rates.index(self.strictest)
            return [Judged(index, run.job.distribution, run.estimates, self.strictest)]
        return [
            Judged(index, each.distribution, run.estimates.of_class(index, each.share), rate)
            for index, (each, rate) in enumerate(zip(classes.members, self.rates, strict=True))
        ]

    def describe(self, index: int) -> str:
        """Name one class's target, as the subject of a sentence."""
        if self.has_classes:
            return f"PLR {self.rates[index]:g} of class {self.names[index]!r}"
        return f"PLR {self.rates[index]:g}"


def lack_of_coverage(network: Network, target: float) -> str | None:
    """Return the uncovered share and its fix in words, if that share alone misses the target."""
    if network.receiver.hears_all:
        return None
    uncovered, fix = network.placement.uncovered(target)
    if uncovered < target:
        return None
    return f"a share of {uncovered:.3g} of the users is uncovered; {fix}"
