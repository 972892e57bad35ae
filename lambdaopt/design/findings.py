"""What a search hands back, whether it judged its candidates exactly or by simulation."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from lambdaopt.design.candidates import analytic_basis
from lambdaopt.design.request import Request
from lambdaopt.measuring.run_record import record_fields
from lambdaopt.model.printing import degree_table
from lambdaopt.results.design import Baseline, ClassDesign, Design, Measured
from lambdaopt.results.hearing import LossesByHearing


@dataclasses.dataclass(frozen=True, kw_only=True)
class Findings:
    """The recommendation and the baselines with their figures, and how the search went.

    Attributes
    ----------
    chosen : Measured
        The recommended distribution. With classes, it is their mixture.
    baselines : mapping of str to Measured
        The distributions that it is compared with, by name.
    improved : bool
        False if the recommendation is simply the best baseline.
    evaluated : int
        How many distributions were tried.
    budget : int
        The most calls that the optimiser was allowed.
    stopped_by : str
        What ended the work: frames, precision, time, interrupt, store or scheduler.
    classes : tuple of ClassDesign or None
        What each class is to send, if the users have classes.
    by_hearing : LossesByHearing or None
        Who loses most in a real network.
    """

    chosen: Measured
    baselines: Mapping[str, Measured]
    improved: bool
    evaluated: int
    budget: int
    stopped_by: str
    classes: tuple[ClassDesign, ...] | None = None
    by_hearing: LossesByHearing | None = None


def design_of(request: Request, findings: Findings, evaluation: str) -> Design:
    """Put what was asked and what was found together, with the gains and the tables of degrees."""
    goal = request.goal
    space = request.space
    chosen = findings.chosen
    baselines = [
        Baseline(name=name, gain=goal.gain(chosen, measured), **_figures(measured))
        for name, measured in findings.baselines.items()
    ]

    table = None
    classes = None
    if findings.classes is None:
        table = degree_table(chosen.distribution, space.resolution)
    else:
        classes = tuple(
            dataclasses.replace(each, table=degree_table(each.distribution, space.resolution))
            for each in findings.classes
        )

    return Design(
        **_figures(chosen),
        **record_fields(request.network, request.settings, findings.stopped_by),
        goal=goal.name,
        target_plr=None if goal.has_classes else goal.strictest_target,
        users=goal.users,
        classes=classes,
        table=table,
        baselines=tuple(baselines),
        improved=findings.improved,
        by_hearing=findings.by_hearing,
        estimate=analytic_basis(request.network, space, goal.strictest_target),
        evaluation=evaluation,
        method=request.method,
        algorithm=request.algorithm,
        budget=findings.budget,
        evaluated=findings.evaluated,
        degrees=space.degrees,
        max_mean_degree=space.max_mean_degree,
        max_terms=space.max_terms,
        resolution=space.resolution,
    )


def _figures(measured: Measured) -> dict[str, Any]:
    """Return the fields that a design and a baseline take over, as keyword arguments."""
    return {field.name: getattr(measured, field.name) for field in dataclasses.fields(Measured)}
