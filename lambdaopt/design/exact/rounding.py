"""The shortest way to write a plan that gives nothing away."""

from collections.abc import Iterator

import numpy as np

from lambdaopt.design.exact.judge import Judge
from lambdaopt.design.exact.plan import Plan, moved_onto, within_cap
from lambdaopt.design.rounding import MOST_DEGREES
from lambdaopt.optimizers.space import SearchSpace

_FEWEST_DECIMALS = 2
# Results print six digits of a weight.
_MOST_DECIMALS = 6
_FINEST = 10**_MOST_DECIMALS


def is_deployable(plan: Plan, space: SearchSpace) -> bool:
    """Whether a plan keeps to the space, and its printed weights are exactly its own."""
    if not plan.keeps_to(space):
        return False
    if space.resolution is not None:
        return True
    rows = plan.rows(space)
    return bool(np.all(np.round(rows * _FINEST) / _FINEST == rows))


def rounded(plan: Plan, space: SearchSpace, parts: int) -> Iterator[Plan]:
    """Yield those roundings of a plan to multiples of 1 / `parts` that keep to the space.

    First comes the nearest. Then all that is rounded off goes to higher degrees, which helps to
    meet a target, and last to lower ones, which keeps any cap on the mean degree.
    """
    rows = within_cap(plan.rows(space), plan.shares, space)
    # Rounding the running sums keeps the total, and gives no weight to an unused degree.
    running_sums = np.round(np.cumsum(rows, axis=1) * parts, 7)
    roundings = []
    for to_whole in (np.round, np.floor, np.ceil):
        counts = np.diff(to_whole(running_sums), axis=1, prepend=0)
        roundings.append(Plan.from_rows(plan.shares, space, counts / parts))
    for each in dict.fromkeys(roundings):
        if each.keeps_to(space):
            yield each


def score_finest_rounding(judge: Judge, space: SearchSpace, best: Plan) -> None:
    """Score the `best` plan with all the digits that can be deployed, until a rounding matches."""
    for plan in rounded(best, space, space.resolution or _FINEST):
        if judge.matches(plan, best):
            return


def shortest(judge: Judge, space: SearchSpace, best: Plan) -> Plan | None:
    """Return the simplest rounding that matches the `best` plan, if any does.

    A few degrees come before many, then fewer decimals, and then fewer degrees.
    """

    def matching(size: int, decimals: int) -> Plan | None:
        for plan in rounded(_with_few_degrees(best, size), space, 10**decimals):
            if judge.matches(plan, best):
                return plan
        return None

    most = max(map(len, best.distributions))
    few = list(range(1, min(most, MOST_DEGREES) + 1))
    groups = [few] + [[size] for size in range(MOST_DEGREES + 1, most + 1)]
    for group in groups:
        # Too few degrees seldom match with any number of decimals, so one trial rules them out.
        sizes = [size for size in group if size == most or matching(size, _MOST_DECIMALS)]
        for decimals in range(_FEWEST_DECIMALS, _MOST_DECIMALS + 1):
            for size in sizes:
                plan = matching(size, decimals)
                if plan is not None:
                    return plan
    return None


def _with_few_degrees(plan: Plan, size: int) -> Plan:
    """The plan in which each class has merged its lightest degrees away, until `size` are left."""
    distributions = []
    for distribution in plan.distributions:
        while len(distribution) > size:
            lightest = distribution.degrees[distribution.weights.argmin()]
            others = [degree for degree in distribution if degree != lightest]
            distribution = moved_onto(distribution, others)
        distributions.append(distribution)
    return Plan(plan.shares, tuple(distributions))
