"""From the best plan with any weights to the best with few terms, or with weights from a table.

Cutting the free optimum down is seldom enough, so each limit has a local search of its own.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lambdaopt.designing.exact.climb import climb
from lambdaopt.designing.exact.judge import Judge
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.rounding import moved_onto, rounded, within_cap
from lambdaopt.optimizers.space import SearchSpace, mean_degree_cap

# Sets of degrees are drawn from this many, and the most promising few of the sets are climbed.
_POOL = 8
_SETS_CLIMBED = 5
# The search over tables ends when it has tried the neighbours of this many in a row in vain.
_PATIENCE = 5


def search_with_few_terms(judge: Judge, space: SearchSpace, free: Plan, budget: int) -> None:
    """Try the `free` plan on each set of `max_terms` degrees near its own, and climb the best."""
    moved_plans = {}
    for degrees in _sets_of_degrees(space, free):
        subspace = SearchSpace(degrees, space.max_mean_degree)
        moved_plans[subspace] = _moved_to(subspace, free)
        if judge.matches(moved_plans[subspace], free):
            return
    promising = sorted(moved_plans, key=lambda each: -judge.score(moved_plans[each]).value)
    for subspace in promising[:_SETS_CLIMBED]:
        climb(judge, subspace, [moved_plans[subspace]], budget // _SETS_CLIMBED)


def _sets_of_degrees(space: SearchSpace, plan: Plan) -> Iterator[tuple[int, ...]]:
    """Every set of `max_terms` among the degrees that are nearest to the plan's heavy ones."""
    size = space.max_terms or len(space.degrees)

    def nearness(degree: int) -> float:
        return sum(
            weight / (1 + abs(degree - used)) ** 3
            for distribution in plan.distributions
            for used, weight in distribution.items()
        )

    pool = sorted(space.degrees, key=nearness, reverse=True)[: max(_POOL, size + 1)]
    for degrees in itertools.combinations(pool, size):
        if min(degrees) <= mean_degree_cap(space):
            yield tuple(sorted(degrees))


def _moved_to(space: SearchSpace, plan: Plan) -> Plan:
    """The plan on the space's degrees, and within its cap on the mean degree."""
    rows = np.array([space.weights(moved_onto(each, space.degrees)) for each in plan.distributions])
    return Plan.from_rows(plan.shares, space, within_cap(rows, plan.shares, space))


def search_tables(judge: Judge, space: SearchSpace, resolution: int, free: Plan) -> None:
    """Search the plans whose weights are multiples of 1 / `resolution`, from the `free` one.

    It always goes on from the best table whose neighbours it has not tried yet. That may be worse
    than the best so far, which lets it follow a ridge that no single move stays on.
    """
    best = judge.best(lambda plan: plan.keeps_to(space))
    waiting = list(dict.fromkeys([*rounded(free, space, resolution), best]))
    seen = set(waiting)
    in_vain = 0
    while waiting and in_vain < _PATIENCE:
        leader = max(waiting, key=lambda plan: judge.score(plan).rank)
        if judge.score(leader).rank > judge.score(best).rank:
            best = leader
            in_vain = 0
        if judge.matches(best, free):
            return
        in_vain += 1
        centre = max(waiting, key=lambda plan: judge.score(plan).value)
        waiting.remove(centre)
        for counts in _neighbours(np.round(centre.rows(space) * resolution).astype(np.int64)):
            plan = Plan.from_rows(centre.shares, space, counts / resolution)
            if plan not in seen and plan.keeps_to(space):
                seen.add(plan)
                waiting.append(plan)


def _neighbours(counts: NDArray[np.int64]) -> Iterator[NDArray[np.int64]]:
    """The tables in which one class has moved one entry, or all entries of a degree.

    Entries move to a degree in use, to one beside the giver, or to the highest.
    """
    highest = counts.shape[1] - 1
    in_use = np.flatnonzero(counts.any(axis=0)).tolist()
    for row, giver in np.argwhere(counts > 0).tolist():
        beside = {max(giver - 1, 0), min(giver + 1, highest)}
        for taker in sorted({*in_use, *beside, highest} - {giver}):
            amounts = {1, counts[row, giver]} if taker in beside else {1}
            for amount in sorted(amounts):
                moved = counts.copy()
                moved[row, giver] -= amount
                moved[row, taker] += amount
                yield moved
