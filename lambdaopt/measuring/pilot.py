"""A short look at a network, to learn how far its curve must go."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from lambdaopt.measuring.curve_fields import class_estimates, saw_no_user
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.options import Settings
from lambdaopt.running.runner import Run, Runner
from lambdaopt.simulation.job import Job

# Each try gets this much work, which is a few hundredths of a second.
_WORK = 2**23
_MAX_FRAMES = 2000
_GROWTH = 1.6
_MAX_GROWTHS = 12
# Well beyond the peak is this many times its users, with at most this share of its throughput.
_PAST_PEAK_USERS = 1.2
_PAST_PEAK_THROUGHPUT = 0.85
_PAST_TARGET = 1.3


def pilot_job(
    network: Network,
    distribution: DegreeDistribution,
    settings: Settings,
    classes: ClassDistributions | None = None,
) -> Job:
    """The first job of a pilot. Making it checks the input, before any work or any file."""
    most = network.traffic_law.capped(max(8, round(1.5 * network.checks / network.hearing)))
    # The seed is fixed, so that all seeds of a job get one span and can be pooled.
    return settings.job(network, distribution, [1, most], seed=0, stream="pilot", classes=classes)


def users_past_peak(runner: Runner, job: Job, targets: Sequence[float] = ()) -> int:
    """A number of users well beyond the peak of the throughput and every target, in every class.

    It is never more than a finite population, or than fits in a frame.
    """
    target = max(targets, default=0.0)
    beyond_target = min(_PAST_TARGET * target, (1 + target) / 2)
    for _ in range(_MAX_GROWTHS):
        run = Run(job, min(max(1, _WORK // job.sizes().work), _MAX_FRAMES))
        runner.run([run])
        if run.stopped_by == "interrupt":
            raise KeyboardInterrupt
        found = _first_past(run, beyond_target)
        if found is not None:
            return found
        if job.most == job.network.population:
            break
        grown = job.network.traffic_law.capped(round(job.most * _GROWTH))
        try:
            job = dataclasses.replace(job, most=grown)
        except ValueError:
            break  # A larger frame is over the limits, so the curve ends here.
    return job.most


def _first_past(run: Run, plr: float) -> int | None:
    """The fewest users that are well beyond the peak and lose more than `plr`, if there are any."""
    users = run.estimates.users
    collected = run.estimates.collected()
    if not collected.any():
        return None
    is_past = users > _PAST_PEAK_USERS * users[collected.argmax()]
    is_past &= collected <= _PAST_PEAK_THROUGHPUT * collected.max()
    is_past &= 1 - collected / users > plr
    for own in class_estimates(run.estimates, run.job.classes):
        # A class that so short a run never sees must not hold the curve back.
        is_past &= (own.plr(users) > plr) | saw_no_user(own, users)
    past = np.flatnonzero(is_past)
    return int(users[past[0]]) if len(past) else None
