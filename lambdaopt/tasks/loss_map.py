"""Where in the area the losses fall."""

import math
from typing import Unpack

import numpy as np

from lambdaopt.common import checks
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.results.loss_map import DeviceLoss, LossMap
from lambdaopt.running.options import RunOptions, settings_of
from lambdaopt.running.runner import Run, open_runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.tasks import load_grid
from lambdaopt.tasks.simulate import checked_network, record_fields

_MOST_USERS_PER_CELL = 20_000


def check_mappable(network: Network) -> None:
    if not network.placement.has_distances:
        raise ValueError(
            "--map needs positions and distances, which --receptions does not give; "
            "drop --map, or use --sites with --devices"
        )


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
    check_mappable(checked_network(network))
    distribution, settings = DegreeDistribution(distribution), settings_of(options)
    bins = checks.whole("bins", bins, 2, 1000)
    loads = load_grid.checked_loads(load, users, network.checks)
    if loads is None or len(loads) > 1:
        raise ValueError("a map needs one load or one number of users")
    [count] = load_grid.users_at(loads, network.checks)
    devices = (
        None
        if network.layout is None or network.layout.devices is None
        else network.layout.devices[:, :2]
    )
    groups = (
        {"map_bins": bins}
        if devices is None
        else {"map_bins": math.isqrt(len(devices) - 1) + 1, "grouping": "device"}
    )
    job = settings.job(network, distribution, [count], stream="map", **groups)
    precision = settings.precision or 1.0

    def excess(estimates: Estimates) -> float:
        seen, lost = estimates.counts.cells
        cells = min(max(np.count_nonzero(seen), 1), bins**2)
        done = max(seen.sum() / _MOST_USERS_PER_CELL, lost.sum() * 4 * precision**2) / cells
        overall = estimates.relative_half_width([count], floor=1e-3) / precision
        return max(overall, 1 / math.sqrt(done) if done else math.inf)

    run = Run(job, settings.frames, None if settings.frames else excess)
    with open_runner(settings) as runner:
        runner.run([run], settings.max_time, show=True)
    corner, side = network.placement.region()
    centres = (np.arange(bins) + 0.5) / bins * side
    grids = run.estimates.counts.cells
    at_devices: tuple[DeviceLoss, ...] = ()
    if devices is not None:
        counts = grids.reshape(2, -1)[:, : len(devices)]
        at_devices = tuple(map(DeviceLoss, *devices.T.tolist(), *counts.tolist()))
        column, row = ((devices - corner) / side * bins).astype(int).T
        sums = [np.bincount(row * bins + column, each, bins**2) for each in counts]
        grids = np.reshape(sums, (2, bins, bins)).astype(np.int64)
    seen, lost = (tuple(map(tuple, grid.tolist())) for grid in grids)
    return LossMap(
        distribution=distribution,
        overall=run.estimates.point(count),
        x=tuple((corner[0] + centres).tolist()),
        y=tuple((corner[1] + centres).tolist()),
        cell_users=seen,
        cell_lost=lost,
        devices=at_devices,
        **record_fields(network, settings, run.stopped_by),
    )
