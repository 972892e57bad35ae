"""The distributions that a design is compared with, and those that its search starts from."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from lambdaopt.asymptotic.for_network import optimum_basis
from lambdaopt.asymptotic.optimum import optimum_of, search_request
from lambdaopt.asymptotic.problem import has_positive_threshold
from lambdaopt.asymptotic.setting import setting_of
from lambdaopt.common.checks import Floats
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import Request
from lambdaopt.designing.rounding import printable
from lambdaopt.designing.targets import Targets
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.results.design_data import ANALYTIC_OPTIMUM
from lambdaopt.results.receiver import Basis

_STANDARD = ("crdsa", "x^3", "irsa")
_MOST_PURE_STARTS = 16
# How many degrees the starts try for the strictest class, and how many means for the loosest.
_STRICT_STARTS = 4
_LOOSE_STARTS = 11


def analytic_basis(request: Request) -> Basis:
    """Return the channel and the loss rate for which the analytic optimum is found."""
    return optimum_basis(request.network, request.space, request.goal.targets.asked[:1])


def baselines(request: Request) -> dict[str, Plan]:
    """Return the standard distributions that the space allows, and its analytic optimum."""
    space = request.space
    standard = {name: DegreeDistribution(name) for name in _STANDARD}
    found = {name: each for name, each in standard.items() if each in space}
    basis = analytic_basis(request)
    if basis.at_plr is not None or has_positive_threshold(space):
        found[ANALYTIC_OPTIMUM] = _analytic_optimum(request.network, space, basis)
    return {name: Plan.for_everyone(each) for name, each in found.items()}


def _analytic_optimum(network: Network, space: SearchSpace, basis: Basis) -> DegreeDistribution:
    setting = setting_of(network, basis.channel)
    optimum = optimum_of(search_request(setting, space, basis.at_plr)).distribution
    return optimum if space.max_terms is None else _as_printed(space, optimum)


def _as_printed(space: SearchSpace, optimum: DegreeDistribution) -> DegreeDistribution:
    """Round an optimum with few terms. If that passes the cap, its highest degree gives way."""
    uncapped = dataclasses.replace(space, max_mean_degree=None)
    parts = space.resolution or 10**4
    counts = np.round(parts * space.weights(printable(uncapped, space.weights(optimum))))
    while space.distribution(counts / parts) not in space:
        used = np.flatnonzero(counts)
        counts[used[-1]] -= 1
        counts[used[0]] += 1
    return space.distribution(counts / parts)


def starting_points(space: SearchSpace, known: Sequence[Plan]) -> list[Floats]:
    """Return the weights of the `known` plans, of simple mixtures, and of single degrees.

    At a strict target, the best distribution is close to a single degree.
    """
    pure = np.eye(len(space.degrees))
    highest = pure[-1]
    halves = [(low + high) / 2 for low, high in itertools.pairwise(pure[:4])]
    tails = [0.85 * low + 0.15 * highest for low in pure[1:4]]
    tails += [0.95 * half + 0.05 * highest for half in halves]
    spreads = [
        np.array([0.1, 0.75, 0.15]) @ pure[first : first + 3]
        for first in range(min(len(pure) - 2, 3))
    ]
    known_weights = [space.weights(plan.mixture) for plan in known]
    points = [*known_weights, *pure[:5], highest, *halves, *tails, *spreads]
    return [*map(space.project, points), *pure[:_MOST_PURE_STARTS]]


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
    return [space.project(point) for point in points]


def _with_mean(space: SearchSpace, mean_degree: float) -> Floats:
    """Return the weights on two neighbouring degrees of the space that have this mean."""
    return np.array(
        [np.interp(mean_degree, space.degrees, row) for row in np.eye(len(space.degrees))]
    )
