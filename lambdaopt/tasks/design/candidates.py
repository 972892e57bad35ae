"""Where the search starts, and how its points become distributions that can be deployed."""

import itertools

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.results.receiver import Basis
from lambdaopt.tasks.optimize import has_positive_threshold, optimize, optimum_basis

MOST_DEGREES = 4
ONE_FOR_ALL = "one for all"
_LEAST_WEIGHT = 0.015
_TILT = 0.02  # of the mean degree


def analytic_basis(network: Network, space: SearchSpace, target_plr: float | None) -> Basis:
    return optimum_basis(network, space, [target_plr] if target_plr else [])


def baselines(
    network: Network, space: SearchSpace, target_plr: float | None
) -> dict[str, DegreeDistribution]:
    """The standard distributions that the space allows, and its analytic optimum."""
    standard = {name: DegreeDistribution(name) for name in ("crdsa", "x^3", "irsa")}
    found = {name: each for name, each in standard.items() if each in space}
    basis = analytic_basis(network, space, target_plr)
    if basis.at_plr or has_positive_threshold(space):
        found["analytic optimum"] = optimize(
            delta=network.delta,
            single_station=network.delta is None,
            channel=basis.channel,
            at_plr=basis.at_plr,
            degrees=space.degrees,
            max_mean_degree=space.max_mean_degree,
        ).distribution
    return found


def starting_points(space: SearchSpace, known: dict[str, DegreeDistribution]) -> list[Floats]:
    """The baselines, some single degrees, and simple mixtures."""
    pure = np.eye(len(space.degrees))
    halves = [(low + high) / 2 for low, high in itertools.pairwise(pure[:4])]
    tails = [0.85 * low + 0.15 * pure[-1] for low in pure[1:4]]
    tails += [0.95 * half + 0.05 * pure[-1] for half in halves]
    spreads = [np.array([0.1, 0.75, 0.15]) @ pure[i : i + 3] for i in range(min(len(pure) - 2, 3))]
    points = [*map(space.weights, known.values()), *pure[:5], pure[-1], *halves, *tails, *spreads]
    return [space.project(point) for point in points]


def deployable(
    space: SearchSpace,
    weights: Floats,
    most_degrees: int = MOST_DEGREES,
    parts: int = 100,
    least_weight: float = _LEAST_WEIGHT,
) -> DegreeDistribution:
    """A few degrees with weights in steps of 1 / `parts`, still within the space."""
    weights = space.project(weights)
    kept = np.argsort(-weights, kind="stable")[:most_degrees]
    kept = kept[weights[kept] >= min(least_weight, weights.max())]
    exact = np.zeros(len(weights))
    exact[kept] = weights[kept] / weights[kept].sum() * parts
    shares = np.floor(exact + 1e-9).astype(int)
    shares[np.argsort(shares - exact, kind="stable")[: parts - shares.sum()]] += 1

    while shares @ space.degrees > (space.max_mean_degree or np.inf) * parts + 1e-9:
        used = np.flatnonzero(shares)
        shares[used[-1]] -= 1
        shares[used[0] if len(used) > 1 else 0] += 1
    return space.distribution(shares / parts)


def simpler(space: SearchSpace, distribution: DegreeDistribution) -> list[DegreeDistribution]:
    """The distribution with coarser weights, and with one degree fewer."""
    weights = space.weights(distribution)
    fewer = max(1, len(distribution) - 1)
    return [deployable(space, weights, parts=20), deployable(space, weights, fewer)]


def tilted(space: SearchSpace, distribution: DegreeDistribution) -> list[DegreeDistribution]:
    """The distribution with a little more weight on its higher degrees, and on its lower ones."""
    weights = space.weights(distribution)
    offsets = np.array(space.degrees) - distribution.mean_degree
    variance = max(float(weights @ offsets**2), _LEAST_WEIGHT)
    tilt = weights * offsets / variance * _TILT * distribution.mean_degree
    return [deployable(space, weights + tilt), deployable(space, weights - tilt)]


def stretched(space: SearchSpace, distribution: DegreeDistribution) -> DegreeDistribution:
    """The distribution with its third and later degrees traded for the space's highest.

    The mean degree stays. Such a tail often gains a little, and small random steps seldom reach it.
    """
    weights, degrees = space.weights(distribution), np.array(space.degrees)
    used = np.flatnonzero(weights)
    if len(used) > 2:
        body, tail = used[1], used[2:]
        above = degrees - degrees[body]
        moved, total = weights[tail] @ above[tail] / above[-1], weights[tail].sum()
        weights[tail] = 0
        weights[[body, -1]] += total - moved, moved
    return deployable(space, weights)
