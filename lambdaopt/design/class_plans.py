"""From a simulated mixture to a rounded distribution for each class."""

import dataclasses
import itertools
import math
from collections.abc import Iterator

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.design.plans import Plan
from lambdaopt.design.rounding import (
    MOST_DEGREES,
    PARTS,
    deployable_classes,
    most_terms,
    without_resolution,
)
from lambdaopt.design.sharing import share_out
from lambdaopt.design.targets import Targets
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.simulation.estimates import Estimates

_FINEST_MIXTURE = 10**4
# Rounding may raise the loss of the class that is worst off by this factor.
_ROUNDING_ALLOWANCE = 1.01
_MOST_REPAIRS = 8


def mixture_space(space: SearchSpace, targets: Targets) -> SearchSpace:
    """Return the space to search mixtures in, fine enough to keep a small class's degree."""
    parts = 10 ** math.ceil(math.log10(PARTS / min(targets.shares)))
    return dataclasses.replace(
        space,
        max_terms=space.max_terms or MOST_DEGREES + len(targets.shares) - 1,
        resolution=min(parts, _FINEST_MIXTURE),
    )


def shared_out(
    space: SearchSpace,
    targets: Targets,
    mixture: DegreeDistribution,
    estimates: Estimates,
    users: float,
) -> Plan:
    """Share the mixture out by its losses at about `users` users, and round each class's part."""
    level = int(estimates.users[np.argmin(np.abs(estimates.users - users))])
    losses = space.weights(dict(zip(mixture, estimates.plr_by_degree(level), strict=True)))
    split = share_out(space.weights(mixture), losses, targets.shares, targets.rates)
    rounded = targets.with_distributions(deployable_classes(space, split, targets.shares))

    def ratios(classes: ClassDistributions) -> Floats:
        rates = [space.weights(each) @ losses for each in classes.distributions]
        return np.array(rates) / targets.rates

    # A hundredth on degree 1 can be much of a strict class's loss, so rounding may need repair.
    allowed = _ROUNDING_ALLOWANCE * np.max(split @ losses / targets.rates)
    for _ in range(_MOST_REPAIRS):
        worst = int(np.argmax(ratios(rounded)))
        if ratios(rounded)[worst] <= allowed:
            break
        safer = [
            each
            for each in _steps_of_class(space, targets, rounded, worst, tuple(mixture))
            if ratios(each)[worst] < ratios(rounded)[worst]
        ]
        if not safer:
            break
        rounded = min(safer, key=lambda each: (each.mixture.mean_degree, ratios(each)[worst]))
    return Plan.of_classes(rounded)


def neighbours(space: SearchSpace, targets: Targets, plan: Plan) -> Iterator[Plan]:
    """Yield the plans in which one class has moved one step of its weight to another degree."""
    assert plan.classes is not None
    for index in range(len(targets.shares)):
        for classes in _steps_of_class(space, targets, plan.classes, index, space.degrees):
            yield Plan.of_classes(classes)


def _steps_of_class(
    space: SearchSpace,
    targets: Targets,
    classes: ClassDistributions,
    index: int,
    takers: tuple[int, ...],
) -> Iterator[ClassDistributions]:
    """Yield the classes within the limits after one of them moves a step to one of the `takers`."""
    parts = space.resolution or PARTS
    own = classes.distributions[index]
    mixtures = without_resolution(space)
    for giver, taker in itertools.product(own, takers):
        if giver == taker:
            continue
        counts = {degree: round(weight * parts) for degree, weight in own.items()}
        counts[giver] -= 1
        counts[taker] = counts.get(taker, 0) + 1
        moved = DegreeDistribution({degree: count / parts for degree, count in counts.items()})

        distributions = list(classes.distributions)
        distributions[index] = moved
        changed = targets.with_distributions(distributions)
        if len(moved) <= most_terms(space) and changed.mixture in mixtures:
            yield changed
