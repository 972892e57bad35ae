"""Monte Carlo curves for one distribution, or for several classes of users."""

import dataclasses
import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Unpack

from lambdaopt.common.checks import note_unused, shown
from lambdaopt.common.labels import by_label
from lambdaopt.common.task import task
from lambdaopt.measuring.by_hearing import losses_by_hearing
from lambdaopt.measuring.curve_fields import class_estimates, curve_fields
from lambdaopt.measuring.loose_parts import refusing_loose_parts
from lambdaopt.measuring.pilot import pilot_job, users_past_peak
from lambdaopt.measuring.run_record import (
    checked_network,
    never_cancels,
    note_unused_run,
    record_fields,
)
from lambdaopt.measuring.theory_beside import theory_beside
from lambdaopt.model import load_grid
from lambdaopt.model.classes import (
    ClassDistributions,
    ClassesLike,
    DistributionsLike,
    checked_classes,
)
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.results.simulation import Simulation
from lambdaopt.running.no_losses import NoLossesNote
from lambdaopt.running.options import RunOptions, Settings, settings_of
from lambdaopt.running.runner import Run, Runner, open_runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class SimulationRequest:
    """The arguments of `simulate`, checked. `users` is None if a pilot is to choose them."""

    distribution: DegreeDistribution
    classes: ClassDistributions | None
    network: Network
    users: list[int] | None
    targets: list[float]
    settings: Settings

    def job(self, users: Sequence[int]) -> Job:
        """The job whose span holds these numbers of users."""
        return self.settings.job(self.network, self.distribution, users, classes=self.classes)

    def pilot(self) -> Job:
        """The first job of a pilot."""
        return pilot_job(self.network, self.distribution, self.settings, self.classes)


def _simulated(request: SimulationRequest) -> Simulation:
    _give_notes(request)
    network = request.network
    settings = request.settings
    with open_runner(settings) as runner:
        if request.users is None:
            top = users_past_peak(runner, request.pilot(), request.targets)
            counts = load_grid.even_users(top, network.checks, network.population)
            job = request.job([1, *counts])
        else:
            counts = request.users
            job = request.job(counts)
        if runner.store:
            runner.store.note_request(job, counts, request.targets)
        run = _curve_run(runner, job, settings, counts)
        runner.run([run], settings.max_time, show=True)
        by_hearing = losses_by_hearing(runner, run, request.targets, counts[-1])
    fields = curve_fields(run.estimates, counts, request.targets, network.summary, request.classes)
    own = [each.distribution for each in fields["classes"] or ()]
    everyone, *of_classes = theory_beside(request.distribution, own, network, settings, counts)
    fields["points"] = everyone.added_to(fields["points"])
    if fields["classes"]:
        fields["classes"] = tuple(
            dataclasses.replace(
                each, points=theory.added_to(each.points), finite_plr=theory.finite_plr
            )
            for each, theory in zip(fields["classes"], of_classes, strict=True)
        )
    return Simulation(
        distribution=request.distribution,
        by_hearing=by_hearing,
        finite_plr=everyone.finite_plr,
        **fields,
        **record_fields(network, settings, run.stopped_by),
    )


@task(_simulated)
@refusing_loose_parts
def simulate(
    distribution: DistributionsLike,
    network: Network,
    *,
    loads: load_grid.Loads = None,
    users: load_grid.UserCounts = None,
    update_rates: load_grid.UpdateRates = None,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    classes: ClassesLike | None = None,
    **options: Unpack[RunOptions],
) -> SimulationRequest:
    """Simulate the loss rate and the throughput against the load, with 95% intervals.

    The peak, the largest load that meets each target and the least age are resolved to one user,
    within the span of the loads. Points also have the error floor of `predict`, where that holds
    and takes under about half a second. Ctrl-C returns the results so far.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The degree distribution. With `classes`, one for all, or one for each class: in a list in
        their order, or in a mapping by name.
    network : Network
        The network to simulate.
    loads : float or iterable of float, optional
        The loads, each rounded to whole users. By default, 10 to 25 that reach past the peak.
    users : int or iterable of int, optional
        The users per frame, in place of `loads`.
    update_rates : float or iterable of float, optional
        For a network with a population, each device's probability of a new reading in a slot, in
        place of `loads`. Each is rounded to whole users.
    target_plr : float or iterable of float
        The loss rates to find the largest loads for. Each is found for every class.
    classes : mapping of str to float, optional
        The names of 2 to 8 classes of users, and their shares of the traffic.
    **options
        See `RunOptions`. Without `frames`, the run goes on until the interval of every point, of
        every class too, has a relative half-width of `precision`, which is 0.05 by default.

    Returns
    -------
    Simulation
        The curve of all users, and of each class.

    Raises
    ------
    ValueError
        If an argument is out of range, or a frame is over the limits on its size.
    TypeError
        If an option is unknown.
    RunError
        If the cluster fails before there is any result.

    Examples
    --------
    >>> curve = simulate("x^2", Network(delta=9), loads=[0.1, 0.3], frames=10_000, seed=1)
    >>> curve.plr.round(3).tolist(), curve.stopped_by
    ([0.005, 0.014], 'frames')
    """
    if classes is None:
        _refuse_several(distribution)
        of_classes = None
        of_everyone = DegreeDistribution(distribution)  # type: ignore[arg-type]
    else:
        of_classes = checked_classes(classes).with_distributions(distribution)
        of_everyone = of_classes.mixture
    request = SimulationRequest(
        distribution=of_everyone,
        classes=of_classes,
        settings=settings_of(options),
        targets=load_grid.checked_targets(target_plr),
        network=checked_network(network),
        users=load_grid.checked_users(network, loads, users, update_rates),
    )
    # Making a job checks that its frame fits.
    if request.users is None:
        request.pilot()
    else:
        request.job(request.users)
    return request


def _refuse_several(distribution: object) -> None:
    """Polynomials in a list or under names are the distributions of classes, not weights."""
    distribution = by_label("the distribution", distribution)
    if isinstance(distribution, Mapping):
        distribution = list(distribution.values())
    if isinstance(distribution, list | tuple) and any(map(_is_no_weight, distribution)):
        raise ValueError(
            "several distributions are those of classes; name these with classes=, as in "
            '{"alarms": 0.1, "meters": 0.9}, or compare distributions with verify'
        )


def _is_no_weight(item: object) -> bool:
    if isinstance(item, str):
        return "x" in item or item.isalpha()
    return isinstance(item, Mapping)


def _give_notes(request: SimulationRequest) -> None:
    """Name the options that change nothing, and a value that will be missing."""
    network = request.network
    has_one_load = request.users is not None and len(set(request.users)) == 1
    if has_one_load and tuple(request.targets) != load_grid.DEFAULT_TARGETS:
        note_unused("target-plr", "one load is no curve to search; give a range, or no --load")
    note_unused_run(network, request.settings)

    # A station list's radius also sets its area, and other tasks take delta for their estimates.
    radius_only_cancels = network.receiver.hears_all and not network.placement.is_deployment
    if network.coverage_given and radius_only_cancels and never_cancels(request.settings.decoder):
        reason = "under fading it only limits cancellation, and this decoder has none"
        note_unused(network.coverage_given, reason)
    if network.summary.age_note():
        logger.info("%s", network.summary.age_note())


def _curve_run(runner: Runner, job: Job, settings: Settings, users: Sequence[int]) -> Run:
    """A run to the frames asked for, or to the precision at each of `users` in every class."""
    precision = settings.precision
    if precision is None:
        return Run(job, settings.frames)
    note = NoLossesNote(runner, users, settings.max_time)
    class_names = () if job.classes is None else job.classes.names
    whose = ["", *(f" of class {shown(name)}" for name in class_names)]

    def excess(everyone: Estimates) -> float:
        curves = [everyone, *class_estimates(everyone, job.classes)]
        half_widths = [curve.relative_half_width(users) for curve in curves]
        widest = half_widths.index(max(half_widths))
        note.look_at(curves[widest], whose[widest])
        return half_widths[widest] / precision

    return Run(job, None, excess)
