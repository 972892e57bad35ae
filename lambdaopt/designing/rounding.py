"""From any weights to a plan that can be deployed: few degrees, round weights, within the cap."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.designing.plan import Plan
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace, mean_degree_cap

# A deployable distribution has at most this many degrees, and weights in steps of 1 / PARTS. A
# space's `max_terms` replaces the first, and its `resolution` the second.
MOST_DEGREES = 4
PARTS = 100


def printable(space: SearchSpace, weights: Floats) -> DegreeDistribution:
    """Return the weights to four decimals, or to the space's resolution."""
    limited = dataclasses.replace(space, resolution=space.resolution or 10**4)
    return space.distribution(limited.project(weights))


def deployable(plan: Plan, space: SearchSpace) -> Plan:
    """Cut a plan to few degrees, and round it. Its mixture must keep to any `max_terms`."""
    few = with_few_degrees(plan, space.max_terms or MOST_DEGREES)
    return next(rounded(few, space, space.resolution or PARTS))


def rounded(plan: Plan, space: SearchSpace, parts: int) -> Iterator[Plan]:
    """Yield those roundings of a plan to multiples of 1 / `parts` that keep to the space.

    First comes the nearest. Then all that is rounded off goes to higher degrees, which helps to
    meet a target, and last to lower ones, which keeps any cap on the mean degree.
    """
    rows = within_cap(plan.rows(space), plan.shares, space)
    # Rounding the running sums keeps the total, and gives no weight to an unused degree.
    running_sums = np.round(np.cumsum(rows, axis=1) * parts, 7)
    seen = set()
    for to_whole in (np.round, np.floor, np.ceil):
        counts = np.diff(to_whole(running_sums), axis=1, prepend=0)
        rounding = Plan.from_rows(plan.shares, space, counts / parts)
        if rounding not in seen and rounding.keeps_to(space):
            yield rounding
        seen.add(rounding)


def with_few_degrees(plan: Plan, size: int) -> Plan:
    """The plan in which each class has merged its lightest degrees away, until `size` are left."""
    distributions = []
    for distribution in plan.distributions:
        while len(distribution) > size:
            lightest = distribution.degrees[distribution.weights.argmin()]
            others = [degree for degree in distribution if degree != lightest]
            distribution = moved_onto(distribution, others)
        distributions.append(distribution)
    return Plan(plan.shares, tuple(distributions))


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
