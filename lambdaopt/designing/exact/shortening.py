"""The shortest way to write a plan that gives nothing away."""

import numpy as np

from lambdaopt.designing.exact.judge import Judge
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.rounding import MOST_DEGREES, rounded, with_few_degrees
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
        for plan in rounded(with_few_degrees(best, size), space, 10**decimals):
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
