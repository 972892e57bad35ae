"""Monte Carlo curves for one distribution."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Unpack

from lambdaopt.common.checks import note_idle
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.results.simulation import RunRecord, Simulation
from lambdaopt.running.lossless import LosslessWatch
from lambdaopt.running.options import RunOptions, Settings, settings_of
from lambdaopt.running.runner import Run, Runner, open_runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job
from lambdaopt.tasks import load_grid
from lambdaopt.tasks.analysed import note_idle_at_one_station
from lambdaopt.tasks.curve_fields import curve_fields
from lambdaopt.tasks.finite import beside_simulation
from lambdaopt.tasks.hearing import losses_by_hearing
from lambdaopt.tasks.pilot import pilot_job, users_past_peak


def record_fields(network: Network, settings: Settings, stopped_by: str) -> dict[str, Any]:
    record = RunRecord(
        network=network,
        decoder=settings.decoder,
        max_rounds=settings.max_rounds,
        seed=settings.seed,
        precision=settings.precision,
        max_time=settings.max_time if settings.max_time < math.inf else None,
        stopped_by=stopped_by,
    )
    return vars(record)


def simulate(
    distribution: DistributionLike,
    network: Network,
    *,
    loads: load_grid.Loads = None,
    users: load_grid.UserCounts = None,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> Simulation:
    """Estimate the loss rate and throughput at `loads` or `users`, by default past the peak.

    The peak, and the largest load that meets each `target_plr`, are resolved to one user within
    the span of the loads. Without `frames`, the run goes on until every point's interval has a
    relative half-width of `precision` (0.05). Ctrl-C returns the results so far. See `RunOptions`.

    >>> curve = simulate("x^2", Network(delta=9), loads=[0.1, 0.3], frames=10_000, seed=1)
    >>> curve.plr.round(3).tolist(), curve.stopped_by
    ([0.005, 0.014], 'frames')
    """
    distribution, settings = DegreeDistribution(distribution), settings_of(options)
    targets = load_grid.checked_targets(target_plr)
    checked_network(network)
    asked = load_grid.checked_loads(loads, users, network.checks)
    if asked is None:
        job = pilot_job(network, distribution, settings)
    else:
        counts = load_grid.users_at(asked, network.checks)
        job = settings.job(network, distribution, counts)
        if len(set(counts)) == 1 and tuple(targets) != load_grid.DEFAULT_TARGETS:
            note_idle("target-plr", "one load is no curve to search; give a range, or no --load")

    note_idle_run(network, settings)
    with open_runner(settings) as runner:
        if asked is None:
            counts = load_grid.even_users(users_past_peak(runner, job, targets), network.checks)
            job = settings.job(network, distribution, [1, *counts])
        run = curve_run(runner, job, settings, counts, targets)
        runner.run([run], settings.max_time, show=True)
        by_hearing = losses_by_hearing(runner, run, targets, counts[-1])
    return Simulation(
        distribution=distribution,
        by_hearing=by_hearing,
        finite_plr=beside_simulation(distribution, network, settings, counts),
        **curve_fields(run.estimates, counts, targets),
        **record_fields(network, settings, run.stopped_by),
    )


def checked_network(network: Network) -> Network:
    if not isinstance(network, Network):
        raise ValueError(f"the network must be a Network, not {type(network).__name__}")
    return network


def note_idle_run(network: Network, settings: Settings) -> None:
    """Name the options of a network and its decoder that no frame's outcome depends on."""
    reach, alone = reach_of(settings.decoder), network.single_station
    if alone:
        note_idle_at_one_station(network.receiver, settings.decoder)
    if alone and network.boundary != "square":
        note_idle("boundary", "a single station hears everyone")
    if settings.max_rounds and not reach.across_slots and (alone or not reach.across_stations):
        note_idle("max-rounds", f"{settings.decoder} decoding ends after its first round")
    if network.receiver.to_dict().get("residual") and not any(reach):
        note_idle("residual", "non-cooperative decoding cancels nothing")


def curve_run(
    runner: Runner,
    job: Job,
    settings: Settings,
    users: Sequence[int],
    targets: Sequence[float],
    floor: float = 0.0,
) -> Run:
    """A run to the frames asked for, or to the precision at each of `users`."""
    if runner.store:
        runner.store.note_request(job, users, targets)
    if (precision := settings.precision) is None:
        return Run(job, settings.frames)
    watch = LosslessWatch(runner, users, settings.max_time)

    def excess(curve: Estimates) -> float:
        if not floor:
            watch.look_at(curve)
        return curve.relative_half_width(users, floor) / precision

    return Run(job, None, excess)
