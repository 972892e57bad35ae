"""The figures that a design reports, from frames that its search never saw."""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.curve import peak_of
from lambdaopt.results.design import Measured
from lambdaopt.running.options import Settings
from lambdaopt.running.runner import Run, Runner, overall_stop
from lambdaopt.simulation.estimates import Estimates, MaxLoad
from lambdaopt.simulation.job import MEASURE, Job
from lambdaopt.tasks import sweep
from lambdaopt.tasks.design.goal import Goal

_MAX_WIDENINGS = 6
# A flat curve, just above the uncovered share, could take minutes to pin down. So the default
# precision, unlike one that the caller names, gives way to a cap on each distribution's work.
_WORK_CAP = 2**30
_LEAST_WORK = 2**26
# A baseline that is far behind needs no finer a half-width than this share of its gap.
_SHARE_OF_THE_GAP = 0.05


def measure(
    runner: Runner,
    job: Job,
    field: Sequence[DegreeDistribution],
    goal: Goal,
    settings: Settings,
    *,
    until: float,
    capped: bool,
    lead: float,
) -> tuple[dict[DegreeDistribution, Run], list[int]]:
    """Run each distribution over a span of about `job.most` users, or more if one needs it.

    `field` starts with the search's winner, whose figure was about `lead`. Also returns the user
    counts to report.
    """
    top, targets = job.most, [goal.target_plr] if goal.target_plr else []
    for _ in range(_MAX_WIDENINGS):
        users, runs = sweep.even_users(top, job.network.checks), {}
        for distribution in field:
            own = dataclasses.replace(
                job,
                distribution=distribution,
                most=users[-1],
                seed=settings.seed,
                stream=MEASURE,
                asked=tuple(users),
            )
            to_beat = 0.0 if distribution == field[0] else lead
            runs[distribution] = _run(own, goal, settings, capped, to_beat)
            if runner.store:
                runner.store.note_request(own, users, targets)
        runner.run([*runs.values()], until, show=True)
        if all(goal.score(run.estimates).users < run.job.most for run in runs.values()):
            break
        if overall_stop([*runs.values()]) == "interrupt":
            raise KeyboardInterrupt
        top = math.ceil(1.5 * users[-1])
    return runs, users


def _run(job: Job, goal: Goal, settings: Settings, capped: bool, to_beat: float) -> Run:
    if (precision := settings.precision) is None:
        return Run(job, settings.frames)
    enough = math.ceil(100 / (goal.target_plr or 0.1))
    least = _LEAST_WORK / job.sizes().work if capped else 0

    def excess(estimates: Estimates) -> float:
        value, low, high = goal.figure(estimates)
        if value == 0:
            return math.sqrt(enough / estimates.counts.frames)
        # Loads are whole numbers of users.
        step = 0.5 / job.network.checks if goal.target_plr else 0.0
        wanted = max(precision * value, _SHARE_OF_THE_GAP * (to_beat - value), step * (1 + 1e-9))
        return max((high - low) / 2 / wanted, math.sqrt(least / estimates.counts.frames))

    return Run(job, max(_WORK_CAP // job.sizes().work, enough) if capped else None, excess)


def measured(run: Run, goal: Goal, users: Sequence[int]) -> Measured:
    estimates, job = run.estimates, run.job
    found = estimates.max_load(goal.target_plr) if goal.target_plr else MaxLoad(0.0)
    return Measured(
        distribution=job.distribution,
        mean_degree=job.distribution.mean_degree,
        max_load=found.load,
        max_load_low=found.load_low,
        max_load_high=found.load_high,
        max_users=found.users,
        max_users_low=found.users_low,
        max_users_high=found.users_high,
        frames=estimates.counts.frames,
        points=tuple(map(estimates.point, users)),
        **vars(peak_of(estimates)),
    )
