"""A short look at a network, to learn how far its sweep must go."""

import dataclasses
from collections.abc import Sequence

from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.options import Settings
from lambdaopt.running.runner import Run, Runner
from lambdaopt.simulation.job import Job

_WORK = 2**23
_MAX_FRAMES = 2000
_GROWTH = 1.6
_MAX_GROWTHS = 12


def pilot_job(network: Network, distribution: DegreeDistribution, settings: Settings) -> Job:
    """The first job of a pilot. Making it checks the input, before any work or any file."""
    # The seed is fixed, so that all seeds of a job get one span and can be pooled.
    most = max(8, round(1.5 * network.checks / network.hearing))
    return settings.job(network, distribution, [1, most], seed=0, stream="pilot")


def users_past_peak(runner: Runner, job: Job, targets: Sequence[float] = ()) -> int:
    """A number of users well beyond both the peak of the throughput and every target."""
    target = max(targets, default=0.0)
    beyond = min(1.3 * target, (1 + target) / 2)
    for _ in range(_MAX_GROWTHS):
        run = Run(job, min(max(1, _WORK // job.sizes().work), _MAX_FRAMES))
        runner.run([run])
        if run.stopped_by == "interrupt":
            raise KeyboardInterrupt
        collected, users = run.estimates.collected(), run.estimates.users
        past = users > 1.2 * users[collected.argmax()]
        past &= (collected <= 0.85 * collected.max()) & (1 - collected / users > beyond)
        if past.any() and collected.any():
            return int(users[past][0])
        try:
            job = dataclasses.replace(job, most=round(job.most * _GROWTH))
        except ValueError:
            break  # A larger frame is over the limits, so the sweep ends here.
    return job.most
