"""The best distribution for a finite network, found by simulation."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.results.design import Baseline, Design
from lambdaopt.running.options import Settings
from lambdaopt.running.runner import Run, Runner, open_runner
from lambdaopt.simulation.job import Job
from lambdaopt.tasks.design.candidates import baselines, deployable, starting_points
from lambdaopt.tasks.design.goal import Goal
from lambdaopt.tasks.design.measure import Measurement
from lambdaopt.tasks.design.race import Race, RaceOverError, frame_work
from lambdaopt.tasks.design.request import DESIGN_PRECISION, Request
from lambdaopt.tasks.hearing import losses_by_hearing
from lambdaopt.tasks.pilot import pilot_job, users_past_peak
from lambdaopt.tasks.ranking import Figure
from lambdaopt.tasks.simulate import record_fields

DEFAULT_BUDGET = 600
# The work of one full evaluation at the default precision: about a sixth of a core-second.
_EVALUATION_WORK = 36 * 2**20
_FULL_EVALUATIONS_PER_CALL = 0.025
# Shares of the time cap at which the search and the finals give way to the measurement.
_SEARCH_ENDS, _FINALS_END = 0.6, 0.8
_SECONDS_AFTER_INTERRUPT = 0.3


def simulated_design(request: Request) -> Design:
    """Race the optimiser's candidates, then measure the winner and the baselines afresh."""
    network, space, settings = request.network, request.space, request.settings
    goal, budget = Goal(request.target_plr), request.budget or DEFAULT_BUDGET
    heaviest = space.weights({space.degrees[-1]: 1.0})
    pilot_job(network, deployable(space, heaviest), settings)
    goal.check_coverage(network)
    known = baselines(network, space, request.target_plr)
    starts = starting_points(space, known)
    first = deployable(space, starts[0])

    with open_runner(settings) as runner:
        job = pilot_job(network, first, settings)
        top = users_past_peak(runner, job, [goal.target_plr or 0.0])
        job = dataclasses.replace(job, most=top, seed=settings.seed)
        race = _new_race(runner, job, goal, space, settings, budget)
        cut = _search(race, request.optimizer, space, starts, budget, settings)
        if race.leader is not None:
            job = dataclasses.replace(job, most=goal.room(race.best.users))
        winner = race.leader or first
        measurement = Measurement(
            runner,
            [*dict.fromkeys([winner, *known.values()])],
            goal,
            settings,
            capped=not request.precision_named,
            lead=race.best.value / network.checks if race.leader else 0.0,
        )
        hurried = runner.elapsed + _SECONDS_AFTER_INTERRUPT
        try:
            measurement.run(job, hurried if cut == "interrupt" else settings.max_time)
        except KeyboardInterrupt:
            words = f"the best so far is {winner:.6g}, but it was not measured yet"
            raise KeyboardInterrupt(words if race.leader else "") from None
        runs = measurement.closest
        figures = {each: goal.figure(run.estimates) for each, run in runs.items()}
        chosen, improved = _choose(winner, known.values(), figures)
        if goal.target_plr and figures[chosen].value == 0:
            raise _unreachable(goal.target_plr, measurement.curves.values())
        targets = [goal.target_plr] if goal.target_plr else []
        by_hearing = losses_by_hearing(runner, runs[chosen], targets, runs[chosen].job.most)

    stopped_by = "interrupt" if runner.interrupted else cut or measurement.stopped_by
    return Design(
        **vars(measurement.of(chosen)),
        **record_fields(network, settings, stopped_by),
        target_plr=goal.target_plr,
        improved=improved,
        by_hearing=by_hearing,
        baselines=tuple(
            Baseline(
                name=label,
                gain=figures[chosen].value / figures[each].value - 1
                if figures[each].value
                else None,
                **vars(measurement.of(each)),
            )
            for label, each in known.items()
        ),
        method=request.method,
        algorithm=request.algorithm,
        budget=budget,
        evaluated=len(race.scores),
        degrees=space.degrees,
        max_mean_degree=space.max_mean_degree,
    )


def _choose(
    winner: DegreeDistribution,
    known: Iterable[DegreeDistribution],
    figures: Mapping[DegreeDistribution, Figure],
) -> tuple[DegreeDistribution, bool]:
    """The winner if it beats the best baseline beyond noise, and whether it does."""
    rival = max(known, key=lambda each: figures[each].value, default=None)
    if rival is None or figures[winner].value > figures[rival].value == 0:
        return winner, True
    return (winner, True) if figures[winner].beats(figures[rival]) else (rival, False)


def _new_race(
    runner: Runner, job: Job, goal: Goal, space: SearchSpace, settings: Settings, budget: int
) -> Race:
    evaluations = max(_FULL_EVALUATIONS_PER_CALL * budget, 12)
    if settings.frames is not None:
        return Race(runner, job, goal, space, settings.frames, evaluations)
    finer = (DESIGN_PRECISION / (settings.precision or DESIGN_PRECISION)) ** 2
    # A cap on rounds makes each of a window's user counts cost a decoding.
    usual = _EVALUATION_WORK / frame_work(job) / (2 if settings.max_rounds else 1)
    # However large the network or rare the losses, an evaluation must see enough of them.
    needed = max(64, 600 / (goal.target_plr or 1) / job.most)
    frames = math.ceil(finer * max(usual, needed))
    return Race(runner, job, goal, space, frames, evaluations)


def _search(
    race: Race,
    optimizer: Optimizer,
    space: SearchSpace,
    starts: Sequence[Floats],
    budget: int,
    settings: Settings,
) -> str | None:
    """Leave the best distribution as the race's leader. Returns time or interrupt if cut short."""
    cut = None
    race.until = _SEARCH_ENDS * settings.max_time
    try:
        try:
            starts = sorted(starts, key=race, reverse=True)
            if race.best.value < 0.8:
                return None  # No start comes near the target even with one user.
            # The optimiser's own answer is not needed: the race has seen all that it has.
            optimizer.maximize(race, space, starts=starts[:3], budget=budget, seed=settings.seed)
        except RaceOverError as over:
            cut = None if over.args[0] == "work" else over.args[0]
        if cut != "interrupt" and race.leader is not None:
            race.until = _FINALS_END * settings.max_time
            race.play_finals()
    except RaceOverError as over:
        cut = over.args[0]
    except KeyboardInterrupt:
        cut = "interrupt"
    return cut


def _unreachable(target: float, runs: Iterable[Run]) -> UnreachableTargetError:
    alone: dict[DegreeDistribution, float] = {
        run.job.distribution: float(run.estimates.plr(1)) for run in runs
    }
    best = min(alone, key=alone.__getitem__)
    return UnreachableTargetError(
        f"PLR {target:g} is out of reach: even one user alone is lost at a rate of "
        f"{alone[best]:.3g} with the best distribution tried, {best:.4g}; loosen the target, "
        "allow higher degrees, or improve the coverage or the channel"
    )
