"""A design from start to end. The steps are the same for the exact and the simulated loss rate."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from lambdaopt.common.checks import Floats
from lambdaopt.designing import candidates
from lambdaopt.designing.findings import Findings, design_of
from lambdaopt.designing.goals.base import Goal
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import Request
from lambdaopt.optimizers.space import relaxed
from lambdaopt.results.design import Design
from lambdaopt.results.design_data import ONE_FOR_ALL

# With classes, the share of the time cap that goes to finding one distribution for all.
_ONE_FOR_ALL_SHARE = 0.4


class Designer(Protocol):
    """One way to judge and to search plans, with its own clock and its curves so far."""

    def prepare(self, baselines: dict[str, Plan]) -> dict[str, Plan]:
        """Do the work that comes before any search, and return the baselines to compare with."""

    def best(
        self, goal: Goal, starts: Sequence[Floats], rivals: Sequence[Plan], time_share: float
    ) -> Plan:
        """Search from these mixtures, and return the winner if it beats the best of the rivals.

        Otherwise return that rival. It may take this share of the time that is left.
        """

    def findings(self, chosen: Plan, baselines: Mapping[str, Plan]) -> Findings:
        """Return the plans' curves, or raise `UnreachableTargetError` if the chosen one misses."""


def find_design(request: Request, designer: Designer) -> Design:
    """Find the best distribution for all users; and from there, one for each class."""
    goal = request.goal
    has_classes = goal.targets.has_classes
    free = relaxed(request.space)

    baselines = designer.prepare(candidates.baselines(request))
    rivals = list(baselines.values())
    starts = candidates.starting_points(free, rivals)
    time_share = _ONE_FOR_ALL_SHARE if has_classes else 1.0
    chosen = designer.best(goal.for_everyone(), starts, rivals, time_share)

    if has_classes:
        baselines = {ONE_FOR_ALL: chosen, **baselines}
        rivals = [chosen]
        starts = candidates.starting_mixtures(free, goal.targets, chosen.mixture)
        chosen = designer.best(goal, starts, rivals, time_share=1.0)

    return design_of(request, designer.findings(chosen, baselines), improved=chosen not in rivals)
