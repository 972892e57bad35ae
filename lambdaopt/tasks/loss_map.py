"""Where in the area the losses fall."""

import dataclasses
import logging
import math
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.task import task
from lambdaopt.measuring.curve_fields import point_at
from lambdaopt.measuring.loose_parts import refusing_loose_parts
from lambdaopt.measuring.run_record import checked_network, record_fields
from lambdaopt.model import load_grid
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.model.placements.base import Region
from lambdaopt.results.loss_map import DeviceLoss, LossMap
from lambdaopt.results.map_choice import Mappable
from lambdaopt.running.options import RunOptions, Settings, settings_of
from lambdaopt.running.runner import Run, open_runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job

logger = logging.getLogger(__name__)

_MAX_BINS = 1000
_MOST_USERS_PER_BIN = 20_000
# An overall loss rate below this needs only the half-width that this one would.
_PLR_FLOOR = 1e-3


@dataclasses.dataclass(frozen=True)
class MapRequest:
    """The arguments of `loss_map`, checked."""

    job: Job
    bins: int
    settings: Settings


def check_mappable(network: Network) -> None:
    """Refuse a network whose users have no positions."""
    if not network.placement.has_distances:
        raise ValueError(
            "--map needs positions and distances, which --receptions does not give; "
            "drop --map, or use --sites with --devices"
        )


def _mapped(request: MapRequest) -> LossMap:
    network = request.job.network
    run = _map_run(request)
    with open_runner(request.settings) as runner:
        runner.run([run], request.settings.max_time, show=True)

    region = network.placement.region()
    positions = network.placement.device_positions()
    seen, lost = run.estimates.counts.cells
    devices: tuple[DeviceLoss, ...] = ()
    if positions is not None:
        seen = seen.ravel()[: len(positions)]
        lost = lost.ravel()[: len(positions)]
        places = zip(positions.tolist(), seen.tolist(), lost.tolist(), strict=True)
        devices = tuple(DeviceLoss(x, y, sent, missed) for (x, y), sent, missed in places)
        seen = _summed_in_bins(seen, positions, region, request.bins)
        lost = _summed_in_bins(lost, positions, region, request.bins)

    centres = (np.arange(request.bins) + 0.5) / request.bins * region.side
    return LossMap(
        distribution=request.job.distribution,
        overall=point_at(run.estimates, request.job.most, network.summary),
        x=tuple((region.corner[0] + centres).tolist()),
        y=tuple((region.corner[1] + centres).tolist()),
        cell_users=tuple(tuple(row) for row in seen.tolist()),
        cell_lost=tuple(tuple(row) for row in lost.tolist()),
        devices=devices,
        **record_fields(network, request.settings, run.stopped_by),
    )


@task(_mapped)
@refusing_loose_parts
def loss_map(
    distribution: DistributionLike,
    network: Network,
    *,
    load: float | None = None,
    users: int | None = None,
    bins: int = 100,
    **options: Unpack[RunOptions],
) -> MapRequest:
    """Simulate one load, and count the users and the losses in the bins of a square grid.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The degree distribution.
    network : Network
        The network to simulate. A log has no positions, so it has no map.
    load : float, optional
        The load, which is rounded to whole users.
    users : int, optional
        The users per frame, in place of `load`.
    bins : int
        The bins along each side of the grid, from 2 to 1000.
    **options
        See `RunOptions`. Without `frames`, the run goes on until the overall loss rate has the
        `precision`, and the mean bin has seen 1 / (4 precision²) losses or 20,000 users.

    Returns
    -------
    LossMap
        The counts in each bin, and at each device if the network lists any.

    Raises
    ------
    ValueError
        If there is not exactly one load, the network has no positions, or an argument is out of
        range.
    TypeError
        If an option is unknown.
    RunError
        If the cluster fails before there is any result.

    Examples
    --------
    >>> found = loss_map("x^2", Network(delta=9), load=0.2, bins=5, frames=2000)
    >>> bool(found.plr[0, 0] > 10 * found.plr[2, 2])  # a corner against the middle
    True
    """
    check_mappable(checked_network(network))
    distribution = DegreeDistribution(distribution)
    settings = settings_of(options)
    bins = checks.whole("bins", bins, 2, _MAX_BINS)
    counts = load_grid.checked_users(network, load, users)
    if counts is None or len(counts) > 1:
        raise ValueError("a map needs one load or one number of users")

    devices = network.placement.device_positions()
    if devices is None:
        job = settings.job(network, distribution, counts, stream="map", map_bins=bins)
    else:
        # A job counts in a square of groups, and here each device is a group.
        side = math.isqrt(len(devices) - 1) + 1
        job = settings.job(
            network, distribution, counts, stream="map", map_bins=side, grouping="device"
        )
    return MapRequest(job, bins, settings)


def loss_map_of(result: Mappable, **options: Unpack[RunOptions]) -> LossMap:
    """The map that ``--map`` draws beside a result, with the options that the result had."""
    choice = result._map_choice()
    logger.info("mapping the losses at %d users per frame", choice.users)
    options["precision"] = choice.precision
    return loss_map(choice.distribution, result.network, users=choice.users, **options)


def _map_run(request: MapRequest) -> Run:
    """A run to the frames asked for, or until the whole area and the mean bin are precise."""
    precision = request.settings.precision
    if precision is None:
        return Run(request.job, request.settings.frames)
    wanted_losses = 1 / (4 * precision**2)

    def excess(estimates: Estimates) -> float:
        seen, lost = estimates.counts.cells
        bins = min(max(int(np.count_nonzero(seen)), 1), request.bins**2)
        done = max(seen.sum() / _MOST_USERS_PER_BIN, lost.sum() / wanted_losses) / bins
        of_the_bins = 1 / math.sqrt(done) if done > 0 else math.inf
        overall = estimates.relative_half_width([request.job.most], _PLR_FLOOR) / precision
        return max(overall, of_the_bins)

    return Run(request.job, None, excess)


def _summed_in_bins(
    counts: NDArray[np.int64], positions: Floats, region: Region, bins: int
) -> NDArray[np.int64]:
    """A grid with the sum of the counts of the devices in each bin."""
    columns, rows = ((positions - region.corner) / region.side * bins).astype(int).T
    grid = np.zeros((bins, bins), np.int64)
    np.add.at(grid, (rows, columns), counts)
    return grid
