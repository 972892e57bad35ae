"""A design by simulation: search, measure afresh, and recommend the winner or a baseline."""

import dataclasses
import math
from collections.abc import Mapping, Sequence

from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.design import candidates
from lambdaopt.design.findings import Findings
from lambdaopt.design.measure import Measurement
from lambdaopt.design.measure_best_load import BestLoadMeasurement
from lambdaopt.design.measure_given_load import PAST_THE_LOAD, GivenLoadMeasurement
from lambdaopt.design.plans import Plan
from lambdaopt.design.request import Request
from lambdaopt.design.rounding import deployable
from lambdaopt.design.search import DEFAULT_BUDGET, Outcome, Stage, search
from lambdaopt.measuring.by_hearing import losses_by_hearing_at
from lambdaopt.measuring.pilot import pilot_job, users_past_peak
from lambdaopt.measuring.ranking import Figure
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.design import ONE_FOR_ALL
from lambdaopt.running.runner import Runner, open_runner
from lambdaopt.simulation.job import Job

# The share of the time cap at which the searches give way to the measurement. With classes, the
# search for one distribution for all comes first.
_SEARCHES_END = 0.8
_ONE_FOR_ALL_ENDS = 0.35
_SECONDS_AFTER_INTERRUPT = 0.3
# A curve's last round load lies at most this far past the users that it must reach.
_ROUND_LOADS = 1.1


def check_simulated(request: Request) -> None:
    """Raise what a simulated design would for a frame past a limit, or a target out of reach."""
    network = request.network
    space = request.space
    heaviest = deployable(space, space.weights({space.degrees[-1]: 1.0}))
    job = pilot_job(network, heaviest, request.settings)
    if request.goal.users is not None:
        most = math.ceil(_ROUND_LOADS * PAST_THE_LOAD * request.goal.users)
        # Making the job checks its size.
        dataclasses.replace(job, most=network.traffic_law.capped(most))
    request.goal.check_network(network)


def simulated_design(request: Request) -> Findings:
    """Search by simulation, and then measure the winner and the baselines on fresh frames."""
    goal = request.goal
    settings = request.settings
    known = candidates.baselines(request.network, request.space, goal.strictest_target)
    baselines = {name: Plan(distribution) for name, distribution in known.items()}

    with open_runner(settings) as runner:
        job, outcomes = _run_searches(runner, request, known)
        cut_by = next((each.cut_by for each in reversed(outcomes) if each.cut_by), None)
        until = settings.max_time
        if cut_by == "interrupt":
            until = runner.elapsed + _SECONDS_AFTER_INTERRUPT

        kind = BestLoadMeasurement if goal.users is None else GivenLoadMeasurement
        measurement = kind(runner, request, job, until)
        found = [outcome for outcome in outcomes if outcome.contenders]
        try:
            winners = measurement.run(found, list(baselines.values()))
        except KeyboardInterrupt:
            raise KeyboardInterrupt(_describe_unmeasured(found[-1])) from None

        figures = {plan: goal.figure(runs.closest) for plan, runs in measurement.runs.items()}
        chosen, improved = _choose(winners[0], list(baselines.values()), figures)
        if goal.has_classes:
            baselines = {ONE_FOR_ALL: chosen, **baselines}
            chosen, improved = _choose(winners[-1], [chosen], figures)
        if figures[chosen].value <= 0:
            _refuse(request, measurement, cut_by or measurement.stopped_by)

        users = measurement.users_of_figure(chosen)
        closest = measurement.runs[chosen].closest
        by_hearing = losses_by_hearing_at(runner, closest, users or closest.job.most)

    return Findings(
        chosen=measurement.measured(chosen, also_at=users if goal.has_classes else None),
        classes=measurement.classes(chosen),
        baselines={name: measurement.measured(plan) for name, plan in baselines.items()},
        improved=improved,
        evaluated=sum(outcome.evaluated for outcome in outcomes),
        budget=request.budget or DEFAULT_BUDGET,
        stopped_by="interrupt" if runner.interrupted else cut_by or measurement.stopped_by,
        by_hearing=by_hearing,
    )


def _run_searches(
    runner: Runner, request: Request, known: Mapping[str, DegreeDistribution]
) -> tuple[Job, list[Outcome]]:
    """Search for one distribution for all, and then, if there are classes, for their mixture.

    It also returns a job whose span passes the peak of the first start, and every target.
    """
    goal = request.goal
    starts = candidates.starting_points(request.space, known)
    job = pilot_job(request.network, deployable(request.space, starts[0]), request.settings)
    top = users_past_peak(runner, job, [goal.strictest_target or 0.0])
    job = dataclasses.replace(job, most=top, seed=request.settings.seed)
    searched = job
    if goal.users is not None:
        searched = dataclasses.replace(job, fewest=goal.users, most=goal.users)

    if goal.targets is None or not goal.has_classes:
        return job, [search(runner, request, searched, starts, Stage(0.0, _SEARCHES_END))]

    for_everyone = dataclasses.replace(request, goal=goal.for_everyone())
    first = search(runner, for_everyone, searched, starts, Stage(0.0, _ONE_FOR_ALL_ENDS))
    if first.cut_by not in (None, "time"):
        return job, [first]
    one_for_all = first.contenders[0].distribution
    starts = candidates.starting_mixtures(request.space, goal.targets, one_for_all)
    second = search(runner, request, searched, starts, Stage(_ONE_FOR_ALL_ENDS, _SEARCHES_END))
    return job, [first, second]


def _choose(
    winner: Plan, baselines: Sequence[Plan], figures: Mapping[Plan, Figure]
) -> tuple[Plan, bool]:
    """Return the winner if it beats the best baseline beyond noise, and whether it does."""
    if not baselines:
        return winner, True
    rival = max(baselines, key=lambda plan: figures[plan].value)
    only_winner_has_figure = figures[winner].value > 0 >= figures[rival].value
    if only_winner_has_figure or figures[winner].beats(figures[rival]):
        return winner, True
    return rival, False


def _refuse(request: Request, measurement: Measurement, stopped_by: str) -> None:
    """Raise the goal's error for a design without a figure, if it has one."""
    users = request.goal.users or 1
    runs = [
        closest if users in closest.job.users else whole
        for whole, closest in measurement.runs.values()
    ]
    error = request.goal.refusal(runs)
    if error is None:
        return
    if stopped_by == "interrupt":
        raise KeyboardInterrupt("nothing that was measured so far meets the target")
    if stopped_by == "time":
        raise UnreachableTargetError(f"{error}; or raise --max-time, which cut the search short")
    raise error


def _describe_unmeasured(outcome: Outcome) -> str:
    if outcome.score is None:
        return ""
    return f"the best so far is {outcome.contenders[0]}, but it was not measured yet"
