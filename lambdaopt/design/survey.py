"""A survey of the plans around a race's leader.

Near the best plan, neighbours differ by less than the noise of a heat, so the race's leader is only
the luckiest of them. A survey tries plans that lie further apart, on new frames, and fits a
quadratic in the weights to the logarithm of their scores. The fit pools all of those frames, so it
says where the best plan lies more surely than any one score does.
"""

import itertools

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.design.plans import Plan
from lambdaopt.design.rounding import deployable
from lambdaopt.design.trials import Trials
from lambdaopt.design.variants import tilt
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace

# The second round is centred on the best plan of the first.
_ROUNDS = 2
# The plans of a group meet the same frames, which sharpens their differences. Each group has frames
# of its own, so that the survey as a whole sees enough of the rare ones that collapse.
_GROUPS = 4
_PLANS_IN_A_GROUP = 8
_DRAWS = 300
# Among fewer plans than this, as with a coarse resolution, there is no surface to fit.
_LEAST_PLANS = 12
_LEAST_DEGREES = 4
# A weight w moves by about this much times √(w + _UNUSED), so that an unused degree moves too.
_WEIGHT_STEP = 0.2
_UNUSED = 0.02
# The mean degree matters far more than the shape, and moves by about this share.
_MEAN_STEP = 0.025
_CAUTION = 1.5


def survey(
    trials: Trials, space: SearchSpace, centre: DegreeDistribution, evaluations: float, seed: int
) -> dict[Plan, float]:
    """Spend the work of `evaluations` around the centre, and predict the values of plans there.

    The result is empty if too few plans lie near it, or if one of them scores nothing.
    """
    goal = trials.goal
    generator = np.random.default_rng(seed)
    movable = _movable_degrees(space, centre)
    share = evaluations / (_ROUNDS * _GROUPS * _PLANS_IN_A_GROUP)
    tried: list[Plan] = []
    values: list[float] = []
    predicted: dict[Plan, float] = {}

    for number in range(_ROUNDS):
        nearby = _nearby(space, centre, movable, generator)
        if len(nearby) < _LEAST_PLANS:
            break
        turns = itertools.cycle(nearby)
        for group in range(_GROUPS):
            plans = list(itertools.islice(turns, _PLANS_IN_A_GROUP))
            estimates = trials.run(plans, f"survey {number} {group}", share)
            tried += plans
            values += [goal.score(*each).value for each in zip(plans, estimates, strict=True)]
        if min(values) <= 0:
            return {}
        predicted = _predicted(space, tried, np.array(values), nearby)
        merits = {plan: goal.merit(plan, value) for plan, value in predicted.items()}
        centre = max(merits, key=merits.__getitem__).distribution
    return predicted


def _movable_degrees(space: SearchSpace, centre: DegreeDistribution) -> set[int]:
    """Return the degrees in use, the highest, and, if those are few, the nearest others."""
    movable = {*centre, space.degrees[-1]}
    for degree in sorted(space.degrees, key=lambda degree: abs(degree - centre.mean_degree)):
        if len(movable) < _LEAST_DEGREES:
            movable.add(degree)
    return movable


def _nearby(
    space: SearchSpace,
    centre: DegreeDistribution,
    movable: set[int],
    generator: np.random.Generator,
) -> list[Plan]:
    """Return the centre and distinct deployable plans around it, in a random order."""
    weights = space.weights(centre)
    steps = _WEIGHT_STEP * np.sqrt(weights + _UNUSED) * np.isin(space.degrees, list(movable))
    found = [centre]
    for _ in range(_DRAWS):
        moved = np.maximum(weights + steps * generator.normal(size=len(weights)), 0.0)
        mean_degree = centre.mean_degree * (1 + _MEAN_STEP * generator.normal())
        if moved.any():
            tilted = np.maximum(tilt(space, moved / moved.sum(), mean_degree), 0.0)
            found.append(deployable(space, tilted / tilted.sum()))
    return [Plan(distribution) for distribution in dict.fromkeys(found)]


def _predicted(
    space: SearchSpace, tried: list[Plan], values: Floats, wanted: list[Plan]
) -> dict[Plan, float]:
    """Fit the values of the plans that were tried, and predict those of the `wanted` cautiously.

    A fit is least sure at the edge of its data, so the highest prediction mostly lies there by
    chance. Each prediction is therefore lowered by a multiple of its own standard error.
    """
    weights = np.array([space.weights(plan.distribution) for plan in (*tried, *wanted)])
    quadratic = _quadratic_terms(weights - weights[0])
    # Each group has a term of its own, for the luck of its frames. A prediction has average luck.
    groups = len(tried) // _PLANS_IN_A_GROUP
    own_luck = np.repeat(np.eye(groups), _PLANS_IN_A_GROUP, axis=0)
    average_luck = np.full((len(wanted), groups), 1 / groups)
    of_tried = np.hstack([own_luck, quadratic[: len(tried)]])
    of_wanted = np.hstack([average_luck, quadratic[len(tried) :]])

    observed = np.log(values)
    coefficients, _, rank, _ = np.linalg.lstsq(of_tried, observed)
    residuals = observed - of_tried @ coefficients
    variance = residuals @ residuals / max(len(tried) - rank, 1)
    # The small addition gives a direction that no plan tried a huge error, in place of none.
    information = of_tried.T @ of_tried + 1e-12 * np.eye(of_tried.shape[1])
    leverage = np.sum(of_wanted * np.linalg.solve(information, of_wanted.T).T, axis=1)
    cautious = of_wanted @ coefficients - _CAUTION * np.sqrt(variance * np.abs(leverage))
    return dict(zip(wanted, np.exp(cautious).tolist(), strict=True))


def _quadratic_terms(offsets: Floats) -> Floats:
    """Return the linear and the square terms in rows of offsets, each of which sums to 0."""
    varying = offsets[:, np.any(offsets != 0, axis=0)]
    free = list(varying[:, 1:].T)  # The first follows from the others.
    pairs = itertools.combinations_with_replacement(free, 2)
    return np.column_stack([*free, *(first * second for first, second in pairs)])
