"""The search for the best plan, before it is cut down to a table or rounded."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.designing.exact.climb import climb
from lambdaopt.designing.exact.judge import Judge
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import Request
from lambdaopt.optimizers.gradient import GradientSearch
from lambdaopt.optimizers.space import SearchSpace, relaxed

_OPTIMISER_STARTS = 3
# The share of the budget that an optimiser gets, if a climb is to finish its work.
_OPTIMISER_SHARE = 0.25
_HAIR = 1e-4  # of the mean degree


def search(request: Request, judge: Judge, starts: Sequence[Floats]) -> None:
    """Score the starting mixtures, and go on from the best of them. The judge keeps the results.

    The optimiser searches alone, unless the goal needs a climb. That is itself a gradient method,
    so it then takes the place of the method of that name.
    """
    goal = judge.goal
    budget = request.budget
    is_gradient = isinstance(request.optimizer, GradientSearch)

    space = request.space
    if is_gradient:
        # It cannot follow steps. The limits on terms and weights are brought in afterwards.
        space = relaxed(space)
    elif goal.targets.has_classes:
        # The resolution holds for each class's own weights, and not for their mixture.
        space = dataclasses.replace(space, resolution=None)

    def objective(weights: Floats) -> float:
        mixture = space.distribution(_usable(weights, space))
        return judge.score(judge.plan_for(mixture)).value

    distinct_starts = {tuple(weights): weights for weights in map(space.project, starts)}
    # Low degrees are quick to score, so a short time cap gets through most starts in this order.
    for weights in sorted(distinct_starts.values(), key=lambda each: np.flatnonzero(each)[-1]):
        objective(weights)
    best_starts = sorted(distinct_starts.values(), key=objective, reverse=True)[:_OPTIMISER_STARTS]

    def run_optimiser(calls: int) -> None:
        solution = request.optimizer.maximize(
            objective, space, starts=best_starts, budget=calls, seed=request.settings.seed
        )
        objective(np.asarray(solution.weights, dtype=float))

    if not goal.needs_climb:
        run_optimiser(budget)
        return
    climb_starts = [judge.plan_for(space.distribution(weights)) for weights in best_starts]
    if not is_gradient:
        calls = max(round(_OPTIMISER_SHARE * budget), 1)
        run_optimiser(calls)
        budget -= calls
    climb(judge, relaxed(space), _starts_of_climbs(judge, climb_starts), budget)


def _starts_of_climbs(judge: Judge, others: Sequence[Plan]) -> Iterator[Plan]:
    """Yield the best plan so far, and then one of the `others`, in case of a higher summit."""
    first = judge.best()
    yield first
    # Curves of classes are dear, so they get a second climb only if the first gained nothing.
    if judge.goal.targets.has_classes and not judge.matches(first, judge.best()):
        return
    for plan in others:
        if plan != first:
            yield plan
            return


def _usable(weights: Floats, space: SearchSpace) -> Floats:
    """The weights as they are, if they lie in the space, and else the nearest that do."""
    are_weights = np.min(weights) >= 0 and abs(np.sum(weights) - 1) < 1e-9
    if are_weights and space.distribution(weights) in _widened(space):
        return weights
    return space.project(weights)


def _widened(space: SearchSpace) -> SearchSpace:
    """The space with room for a finite difference, which may step over the cap by a hair."""
    if space.max_mean_degree is None:
        return space
    return dataclasses.replace(space, max_mean_degree=space.max_mean_degree + _HAIR)
