"""What a designer hands back, whether it judged its candidates exactly or by simulation."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from lambdaopt.designing.candidates import analytic_basis
from lambdaopt.designing.goals.base import Located
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import Request
from lambdaopt.measuring.run_record import record_fields
from lambdaopt.model.printing import degree_table
from lambdaopt.results.curve import Peak
from lambdaopt.results.design import Design
from lambdaopt.results.design_data import Baseline, ClassDesign, Measured
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.simulation.estimates import Point


@dataclasses.dataclass(frozen=True, kw_only=True)
class PlanCurves:
    """What is known of one plan."""

    plan: Plan
    users: list[int]  # the numbers of users to report points at
    point: Callable[[int], Point]  # that of all users together, at a number of users
    class_point: Callable[[int, int], Point]  # that of a class, from its index and the users
    peak: Peak
    found: Located | None  # where the goal's value lies
    frames: int  # those behind that value; 0 if it is exact


@dataclasses.dataclass(frozen=True, kw_only=True)
class Findings:
    """The recommendation and the baselines, and how the search went. See `Design`."""

    chosen: PlanCurves
    baselines: Mapping[str, PlanCurves]
    evaluation: str
    evaluated: int
    stopped_by: str
    by_hearing: LossesByHearing | None = None


def design_of(request: Request, findings: Findings, improved: bool) -> Design:
    """Put what was asked and what was found together, with the gains and the tables of degrees."""
    goal = request.goal
    space = request.space
    has_classes = goal.targets.has_classes
    chosen = _fields(request, findings.chosen)
    baselines = []
    for name, curves in findings.baselines.items():
        fields = _fields(request, curves)
        gain = goal.gain(Measured(**chosen), Measured(**fields))
        baselines.append(Baseline(name=name, gain=gain, **fields))

    return Design(
        **chosen,
        **record_fields(request.network, request.settings, findings.stopped_by),
        goal=goal.name,
        target_plr=None if has_classes else min(goal.targets.asked, default=None),
        users=min(goal.given_users, default=None),
        classes=_classes(request, findings.chosen) if has_classes else None,
        table=None if has_classes else degree_table(chosen["distribution"], space.resolution),
        baselines=tuple(baselines),
        improved=improved,
        by_hearing=findings.by_hearing,
        estimate=analytic_basis(request),
        evaluation=findings.evaluation,
        method=request.method,
        algorithm=request.algorithm,
        budget=request.budget,
        evaluated=findings.evaluated,
        degrees=space.degrees,
        max_mean_degree=space.max_mean_degree,
        max_terms=space.max_terms,
        resolution=space.resolution,
    )


def _fields(request: Request, curves: PlanCurves) -> dict[str, Any]:
    """Return the fields of `Measured`, which a design and a baseline share."""
    fields = {
        "distribution": curves.plan.mixture,
        "mean_degree": curves.plan.mixture.mean_degree,
        "frames": curves.frames,
        "points": tuple(map(curves.point, curves.users)),
        **dataclasses.asdict(curves.peak),
    }
    if curves.found is not None:
        fields |= request.goal.load_fields(curves.found, request.network.checks)
        fields |= request.goal.loss_fields(curves.point(curves.found.users))
    return fields


def _classes(request: Request, curves: PlanCurves) -> tuple[ClassDesign, ...]:
    targets = request.goal.targets
    assert curves.found is not None, "a design that misses its targets is refused"
    return tuple(
        ClassDesign(
            name=name,
            share=targets.shares[index],
            target_plr=targets.rates[index],
            distribution=curves.plan.sent_by(index),
            table=degree_table(curves.plan.sent_by(index), request.space.resolution),
            points=tuple(curves.class_point(index, users) for users in curves.users),
            **request.goal.loss_fields(curves.class_point(index, curves.found.users)),
        )
        for index, name in enumerate(targets.names)
    )
