"""What the users of a frame send, and how near to their targets a simulation finds them."""

import dataclasses
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.design.sharing import worst_ratio
from lambdaopt.design.targets import Targets
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job


@dataclasses.dataclass(frozen=True)
class Plan:
    """One candidate of a simulated design.

    Attributes
    ----------
    distribution : DegreeDistribution
        That of all users together.
    classes : ClassDistributions or None
        What each class sends, once `distribution` has been shared out among them.
    """

    distribution: DegreeDistribution
    classes: ClassDistributions | None = None

    @classmethod
    def of_classes(cls, classes: ClassDistributions) -> "Plan":
        """Return the plan in which each class sends with its own distribution."""
        return cls(classes.mixture, classes)

    def distribution_of(self, class_index: int) -> DegreeDistribution:
        """Return what a class sends. Unless the plan is shared out, that is what everyone does."""
        if self.classes is None:
            return self.distribution
        return self.classes.distributions[class_index]

    def __str__(self) -> str:
        if self.classes is None:
            return f"{self.distribution:.6g}"
        each = zip(self.classes.distributions, self.classes.names, strict=True)
        return " and ".join(f"{distribution:.6g} for {name}" for distribution, name in each)


class Judged(NamedTuple):
    """The curve of some users, and the target that they must meet."""

    curve: Estimates
    target: float


def judged_curves(job: Job, estimates: Estimates, targets: Targets) -> list[Judged]:
    """Return each class's curve with its target; without classes, everyone's with the strictest."""
    if job.classes is None:
        return [Judged(estimates, targets.strictest)]
    each = enumerate(zip(targets.shares, targets.rates, strict=True))
    return [Judged(estimates.of_class(index, share), rate) for index, (share, rate) in each]


def critical_loss(plan: Plan, estimates: Estimates, targets: Targets) -> tuple[Floats, Floats]:
    """Return the loss rate to hold to the strictest target at each level, and its standard error.

    Without classes that is the loss rate itself. With them it is that of the class that is worst
    off, scaled from its own target to the strictest, and `estimates` must tally by degree. A plan
    that is not yet shared out among the classes is taken to be shared out in the best way.
    """
    users = estimates.users
    plr = estimates.plr(users)
    stderr = estimates.stderr(users)
    if not targets.has_classes:
        return plr, stderr

    by_degree = estimates.plr_by_degree(users).T
    if plan.classes is None:
        ratio = worst_ratio(plan.distribution.weights, by_degree, targets.shares, targets.rates)
    else:
        by_class = by_degree @ plan.classes.degree_given_class().T
        ratio = np.max(by_class / targets.rates, axis=-1)

    # A rough error is enough for a race: that of all users, and that of counting the losses of the
    # class that has the fewest.
    rarest = np.min(np.multiply(targets.shares, targets.rates))
    fewest_losses = ratio * rarest * users * estimates.counts.frames
    of_everyone = np.divide(stderr, plr, out=np.zeros_like(plr), where=plr > 0)
    relative_error = np.hypot(of_everyone, 1 / np.sqrt(fewest_losses + 1))
    loss = ratio * targets.strictest
    return loss, loss * relative_error
