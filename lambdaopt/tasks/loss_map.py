"""Where in the area the losses fall."""

import math
from typing import Unpack

import numpy as np

from lambdaopt.common import checks
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.results.loss_map import LossMap
from lambdaopt.running.options import RunOptions, settings_of
from lambdaopt.running.runner import Run, open_runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job
from lambdaopt.tasks import sweep
from lambdaopt.tasks.simulate import checked_network, record_fields

_MOST_USERS_PER_CELL = 20_000


def loss_map(
    distribution: DistributionLike,
    network: Network,
    *,
    load: float | None = None,
    users: int | None = None,
    bins: int = 100,
    **options: Unpack[RunOptions],
) -> LossMap:
    """Simulate one `load` or number of `users`, and count the losses in `bins` × `bins` cells.

    Without `frames`, it runs until the overall loss rate has the `precision` and the mean cell
    has seen a quarter of 1 / precision² losses, or 20,000 users. See `RunOptions`.

    >>> found = loss_map("x^2", Network(delta=9), load=0.2, bins=5, frames=2000)
    >>> bool(found.plr[0, 0] > 10 * found.plr[2, 2])  # a corner against the middle
    True
    """
    checked_network(network)
    distribution, settings = DegreeDistribution(distribution), settings_of(options)
    bins = checks.whole("bins", bins, 2, 1000)
    loads = sweep.checked_loads(load, users, network.checks)
    if loads is None or len(loads) > 1:
        raise ValueError("a map needs one load or one number of users")
    [count] = sweep.users_at(loads, network.checks)
    job = Job(network, distribution, settings.decoder, count, count, settings.seed, "map", bins)
    precision = settings.precision or 1.0

    def excess(estimates: Estimates) -> float:
        seen, lost = estimates.counts.cells
        cells = np.count_nonzero(seen)
        done = max(seen.sum() / _MOST_USERS_PER_CELL, lost.sum() * 4 * precision**2) / cells
        overall = estimates.relative_half_width([count], floor=1e-3) / precision
        return max(overall, 1 / math.sqrt(done))

    run = Run(job, settings.frames, None if settings.frames else excess)
    with open_runner(settings) as runner:
        runner.run([run], settings.max_time, show=True)
    corner, side = network.placement.region()
    centres = (np.arange(bins) + 0.5) / bins * side
    seen, lost = (tuple(map(tuple, grid.tolist())) for grid in run.estimates.counts.cells)
    return LossMap(
        distribution=distribution,
        overall=run.estimates.point(count),
        x=tuple((corner[0] + centres).tolist()),
        y=tuple((corner[1] + centres).tolist()),
        cell_users=seen,
        cell_lost=lost,
        **record_fields(network, settings, run.stopped_by),
    )
