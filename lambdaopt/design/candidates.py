"""The distributions that a design is compared with, and those that its search starts from."""

import itertools
from collections.abc import Mapping

import numpy as np

from lambdaopt.asymptotic.for_network import optimum_basis
from lambdaopt.asymptotic.optimum import check_optimize, optimum_of
from lambdaopt.asymptotic.problem import has_positive_threshold
from lambdaopt.common.checks import Floats
from lambdaopt.design.rounding import deployable, without_resolution
from lambdaopt.design.targets import Targets
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.results.design import ANALYTIC_OPTIMUM
from lambdaopt.results.receiver import Basis

_STANDARD = ("crdsa", "x^3", "irsa")
# An optimum with few terms gets four decimals, so that what is printed is what was scored.
_OPTIMUM_PARTS = 10**4
# How many degrees the starts try for the strictest class, and how many means for the loosest.
_STRICT_STARTS = 4
_LOOSE_STARTS = 11


def analytic_basis(network: Network, space: SearchSpace, target_plr: float | None) -> Basis:
    """Return the channel and the loss rate for which the analytic optimum is found."""
    targets = [] if target_plr is None else [target_plr]
    return optimum_basis(network, space, targets)


def baselines(
    network: Network, space: SearchSpace, target_plr: float | None
) -> dict[str, DegreeDistribution]:
    """Return the standard distributions that the space allows, and its analytic optimum."""
    standard = {name: DegreeDistribution(name) for name in _STANDARD}
    found = {name: each for name, each in standard.items() if each in space}
    basis = analytic_basis(network, space, target_plr)
    if basis.at_plr is not None or has_positive_threshold(space):
        found[ANALYTIC_OPTIMUM] = _analytic_optimum(network, space, basis)
    return found


def _analytic_optimum(network: Network, space: SearchSpace, basis: Basis) -> DegreeDistribution:
    request = check_optimize(
        delta=network.delta,
        single_station=network.delta is None,
        channel=basis.channel,
        at_plr=basis.at_plr,
        degrees=space.degrees,
        max_mean_degree=space.max_mean_degree,
        max_terms=space.max_terms,
        resolution=space.resolution,
    )
    optimum = optimum_of(request).distribution
    if space.max_terms is None:
        return optimum
    return deployable(space, space.weights(optimum), len(optimum), _OPTIMUM_PARTS, least_weight=0)


def starting_points(space: SearchSpace, known: Mapping[str, DegreeDistribution]) -> list[Floats]:
    """Return the weights of the baselines, of some single degrees, and of simple mixtures."""
    pure = np.eye(len(space.degrees))
    highest = pure[-1]
    halves = [(low + high) / 2 for low, high in itertools.pairwise(pure[:4])]
    tails = [0.85 * low + 0.15 * highest for low in pure[1:4]]
    tails += [0.95 * half + 0.05 * highest for half in halves]
    spreads = [
        np.array([0.1, 0.75, 0.15]) @ pure[first : first + 3]
        for first in range(min(len(pure) - 2, 3))
    ]
    known_weights = [space.weights(each) for each in known.values()]
    points = [*known_weights, *pure[:5], highest, *halves, *tails, *spreads]
    return [space.project(point) for point in points]


def starting_mixtures(
    space: SearchSpace, targets: Targets, one_for_all: DegreeDistribution
) -> list[Floats]:
    """Return mixtures of classes, in which strict classes send much and the others little.

    The first is `one_for_all`, the best single distribution at the strictest target. The rest are a
    grid of a higher degree for the strictest class and a lower one for the loosest. The two must
    move together, which an optimiser's steps seldom do.
    """
    shares = np.array(targets.shares)
    # From 0 for the loosest class to 1 for the strictest, by the logarithm of the target.
    strictness = np.log(max(targets.rates) / np.array(targets.rates))
    if strictness.max() > 0:
        strictness /= strictness.max()

    for_all = space.weights(one_for_all)
    middle = one_for_all.mean_degree
    highs = np.unique(np.geomspace(middle, space.degrees[-1], _STRICT_STARTS + 1)[1:].round())
    points = [for_all]
    for low in np.geomspace(middle, space.degrees[0], _LOOSE_STARTS):
        strict_share = shares @ strictness
        points.append(strict_share * for_all + (1 - strict_share) * _with_mean(space, low))
        for high in highs:
            means = low * (high / low) ** strictness
            points.append(shares @ [_with_mean(space, mean) for mean in means])
    mixtures = without_resolution(space)
    return [mixtures.project(point) for point in points]


def _with_mean(space: SearchSpace, mean_degree: float) -> Floats:
    """Return the weights on two neighbouring degrees of the space that have this mean."""
    return np.array(
        [np.interp(mean_degree, space.degrees, row) for row in np.eye(len(space.degrees))]
    )
