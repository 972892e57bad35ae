"""The finals of a search, which settle the lead among a few plans on new frames."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from lambdaopt.design.goals.base import Score
from lambdaopt.design.plans import Plan
from lambdaopt.design.trials import Trials
from lambdaopt.simulation.estimates import Estimates

# The frames of each final, as shares of a full evaluation. The field halves as they double.
FINALS = (0.75, 1.5, 2.5)
# Each further degree must earn this share of a plan's merit.
_PRICE_OF_A_DEGREE = 0.0005


class Finalist(NamedTuple):
    """A plan with all of its frames in the finals, and its score on them."""

    plan: Plan
    estimates: Estimates
    score: Score


def play_finals(
    trials: Trials, plans: Sequence[Plan], challengers: Collection[Plan] = ()
) -> Iterator[list[Finalist]]:
    """Play the plans off, and yield the field after each final, the best first.

    Those that are `challengers` have other evidence against them, and must lead by the noise.
    """
    goal = trials.goal

    def worth(finalist: Finalist) -> float:
        value = finalist.score.value
        if finalist.plan in challengers:
            value -= finalist.score.noise
        price = _PRICE_OF_A_DEGREE * len(finalist.plan.distribution)
        return goal.merit(finalist.plan, value) * (1 - price)

    field = list(plans)
    totals: list[Estimates] = []
    for number, share in enumerate(FINALS):
        if len(field) == 1:
            return
        totals = trials.run(field, f"final {number}", share, totals)
        finalists = [
            Finalist(plan, total, goal.score(plan, total))
            for plan, total in zip(field, totals, strict=True)
        ]
        finalists.sort(key=worth, reverse=True)
        yield finalists

        better_half = finalists[: (len(finalists) + 1) // 2]
        field = [each.plan for each in better_half]
        totals = [each.estimates for each in better_half]
