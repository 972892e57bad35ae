"""Candidates side by side: the and-or estimate against the simulated network."""

import dataclasses
import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Unpack

import numpy as np

from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.slot_curves import SlotCurve, slot_curve_of
from lambdaopt.asymptotic.for_network import basis_of
from lambdaopt.common import checks
from lambdaopt.common.task import checked_by
from lambdaopt.measuring.by_hearing import losses_by_hearing_at
from lambdaopt.measuring.curve_fields import CurveFields, curve_fields, point_at
from lambdaopt.measuring.curve_precision import CurvePrecision, finest_max_load
from lambdaopt.measuring.exact_beside import beside_simulation
from lambdaopt.measuring.narrowing import NarrowedCurve, narrow
from lambdaopt.measuring.pilot import pilot_job, users_past_peak
from lambdaopt.measuring.ranking import rank
from lambdaopt.measuring.run_record import checked_network, note_unused_run, record_fields
from lambdaopt.model import load_grid
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.model.spelling import NAMED
from lambdaopt.results.curve import users_to_look_at
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.results.receiver import Basis
from lambdaopt.results.simulation import Candidate, Verification, VerifiedOptimum
from lambdaopt.results.threshold import Optimum
from lambdaopt.running.options import RunOptions, Settings, settings_of
from lambdaopt.running.runner import Run, Runner, open_runner, overall_stop
from lambdaopt.simulation.estimates import Estimates

logger = logging.getLogger(__name__)

MAX_CANDIDATES = 32
# A predicted peak within this share of the simulated one is close.
_CLOSE = 0.03


@dataclasses.dataclass(frozen=True)
class VerificationRequest:
    """The arguments of `verify` or `verify_optimum`, checked. Only the latter has an `optimum`."""

    distributions: list[DegreeDistribution]
    network: Network
    targets: list[float]
    settings: Settings
    optimum: Optimum | None = None

    def __post_init__(self) -> None:
        # Making a job checks that its frame fits.
        for distribution in self.distributions:
            pilot_job(self.network, distribution, self.settings)


@dataclasses.dataclass(frozen=True)
class _Estimate:
    """What the and-or tree says of one distribution.

    `users` is the number nearest to the threshold. It is None if the threshold is 0, or if it is
    more than a finite population can send.
    """

    threshold: float
    users: int | None
    plr_at_threshold: float
    peak_throughput: float


def check_verify(
    candidates: DistributionLike | Iterable[DistributionLike],
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> VerificationRequest:
    """Check the arguments of `verify`, without simulating anything."""
    return VerificationRequest(
        network=checked_network(network),
        distributions=_distinct(candidates),
        settings=settings_of(options),
        targets=load_grid.checked_targets(target_plr),
    )


@checked_by(check_verify)
def verify(
    candidates: DistributionLike | Iterable[DistributionLike],
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> Verification:
    """Simulate one or more distributions past their peaks, beside the estimate, and rank them.

    They are ranked by the load at the first target that any of them meets, or else by the peak
    throughput. Where the channel makes every threshold 0, the estimate is the threshold at the
    first target that it can meet. Ctrl-C returns the results so far.

    Parameters
    ----------
    candidates : DegreeDistribution, str, mapping or sequence, or an iterable of them
        Up to 32 degree distributions.
    network : Network
        The network to simulate.
    target_plr : float or iterable of float
        The loss rates to find the largest loads for.
    **options
        See `RunOptions`. `precision`, 0.05 by default, holds for the peak, for the load at each
        target and for each loss rate, or for a tenth of the lowest target where the loss rate is
        below that. Each point gets the frames that it needs, so low loads get more.

    Returns
    -------
    Verification
        The candidates, the best first.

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
    >>> checked = verify(["irsa", "crdsa"], Network(delta=9), target_plr=0.1, frames=500)
    >>> print(checked.candidates[0].distribution, checked.candidates[0].verdict)
    x^2 pessimistic
    """
    return _verify(check_verify(candidates, network, target_plr=target_plr, **options))


def check_verify_optimum(
    optimum: Optimum,
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> VerificationRequest:
    """Check the arguments of `verify_optimum`, without simulating anything."""
    checked_network(network)
    if not isinstance(optimum, Optimum):
        raise ValueError(f"the optimum must come from optimize, not {checks.shown(optimum)}")
    if not math.isclose(optimum.delta or 0, network.delta or 0, rel_tol=1e-6):
        raise ValueError(
            f"the optimum is for {describe_delta(optimum.delta)}, "
            f"but the network has {describe_delta(network.delta)}"
        )
    standards = [DegreeDistribution("crdsa"), DegreeDistribution("irsa")]
    fitting = [each for each in standards if each.max_degree <= network.slots]
    return VerificationRequest(
        distributions=_distinct([optimum.distribution, *fitting]),
        network=network,
        settings=settings_of(options),
        targets=load_grid.checked_targets(target_plr),
        optimum=optimum,
    )


@checked_by(check_verify_optimum)
def verify_optimum(
    optimum: Optimum,
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> VerifiedOptimum:
    """`verify` the result of `optimize` beside crdsa and irsa, where they fit in the frame.

    Parameters
    ----------
    optimum : Optimum
        A result of `optimize`.
    network : Network
        The network to simulate, with the δ that the optimum is for.
    target_plr : float or iterable of float
        The loss rates to find the largest loads for.
    **options
        See `RunOptions` and `verify`.

    Returns
    -------
    VerifiedOptimum
        The optimum and its verification, in one result.

    Raises
    ------
    ValueError
        If the network has another δ, an argument is out of range, or a frame is over the limits.
    TypeError
        If an option is unknown.
    RunError
        If the cluster fails before there is any result.
    """
    checked = _verify(check_verify_optimum(optimum, network, target_plr=target_plr, **options))
    # Both have a seed, and the verification's is the one to keep.
    fields = {
        field.name: getattr(part, field.name)
        for part in (optimum, checked)
        for field in dataclasses.fields(part)
    }
    return VerifiedOptimum(**fields)


def _distinct(candidates: object) -> list[DegreeDistribution]:
    """One distribution or several, each once. A list of numbers is one distribution's weights."""
    if isinstance(candidates, str | Mapping):
        return [DegreeDistribution(candidates)]
    given = checks.several("candidates", candidates, 10_000)
    if all(checks.is_number(item) for item in given):
        return [DegreeDistribution(given)]
    distinct = dict.fromkeys(DegreeDistribution(item) for item in given)
    return checks.several("candidates", distinct, MAX_CANDIDATES)


def _verify(request: VerificationRequest) -> Verification:
    network = request.network
    basis = _basis(request)
    estimates = {each: _estimate(each, network, basis) for each in request.distributions}
    note_unused_run(network, request.settings)
    if network.summary.age_note():
        logger.info("%s", network.summary.age_note())

    with open_runner(request.settings) as runner:
        users = _users_past_every_peak(runner, request)
        curves = _simulate(runner, request, users, estimates)
        figures = [_figures(curve, users, request) for curve in curves]
        by_hearing = [
            _by_hearing(runner, curve, fields)
            for curve, fields in zip(curves, figures, strict=True)
        ]
    ranking = rank(
        [
            _candidate(request, curve, fields, estimates[curve.whole.job.distribution], losses)
            for curve, fields, losses in zip(curves, figures, by_hearing, strict=True)
        ]
    )
    every_run = [run for curve in curves for run in curve.runs]
    return Verification(
        candidates=ranking.candidates,
        ranked_by=ranking.ranked_by,
        inseparable=ranking.inseparable,
        estimate=basis,
        **record_fields(network, request.settings, overall_stop(every_run)),
    )


def _basis(request: VerificationRequest) -> Basis:
    """The channel and the loss rate that the thresholds are for."""

    def within_reach(slot_curve: SlotCurve, plr: float) -> bool:
        return any(
            FixedPoints(distribution, request.network.delta, slot_curve).loss(0.0) < plr
            for distribution in request.distributions
        )

    at_plr = None if request.optimum is None else request.optimum.at_plr
    return basis_of(request.network, request.targets, within_reach, at_plr)


def _estimate(distribution: DegreeDistribution, network: Network, basis: Basis) -> _Estimate:
    tree = FixedPoints(distribution, network.delta, slot_curve_of(basis.channel, network.delta))
    threshold = tree.threshold(basis.at_plr)
    highest_load = math.inf if network.population is None else network.population / network.checks
    users = max(1, round(threshold * network.checks)) if 0 < threshold <= highest_load else None

    # The prediction can jump at the threshold, so rounding must not carry it past.
    loads = np.append(tree.loads_around_peak(2000), threshold * (1 - 1e-12))
    loads = np.minimum(loads, highest_load)
    plr = tree.plr(loads)
    return _Estimate(threshold, users, float(plr[-1]), float(np.max(loads * (1 - plr))))


def _users_past_every_peak(runner: Runner, request: VerificationRequest) -> list[int]:
    """The points that all candidates share."""
    network = request.network
    top = max(
        users_past_peak(runner, pilot_job(network, each, request.settings), request.targets)
        for each in request.distributions
    )
    return load_grid.even_users(top, network.checks, network.population)


def _simulate(
    runner: Runner,
    request: VerificationRequest,
    users: Sequence[int],
    estimates: Mapping[DegreeDistribution, _Estimate],
) -> list[NarrowedCurve]:
    """Run each candidate to the frames asked for, or each of its figures to the precision."""
    settings = request.settings
    aims: dict[DegreeDistribution, CurvePrecision] = {}
    runs = []
    for distribution, estimate in estimates.items():
        reported = list(users) if estimate.users is None else [*users, estimate.users]
        job = settings.job(request.network, distribution, [1, *reported])
        if runner.store:
            runner.store.note_request(job, reported, request.targets)
        if settings.precision is None:
            runs.append(Run(job, settings.frames))
        else:
            aims[distribution] = CurvePrecision(
                users=reported,
                targets=request.targets,
                precision=settings.precision,
                floor=min(request.targets) / 10,
            )
            runs.append(aims[distribution].first_run(job))

    def next_run(curve: NarrowedCurve) -> Run | None:
        aim = aims[curve.whole.job.distribution]
        run = aim.next_run(curve)
        if run is not None and runner.store:
            shown = [count for count in aim.users if count < run.job.most]
            runner.store.note_request(run.job, [*shown, run.job.most], request.targets)
        return run

    runner.run(runs, settings.max_time, show=True)
    curves = [NarrowedCurve([run]) for run in runs]
    if aims:
        narrow(runner, curves, next_run, settings.max_time)
    return curves


def _figures(
    curve: NarrowedCurve, users: Sequence[int], request: VerificationRequest
) -> CurveFields:
    """The peak and the least age of the whole curve, and all else from the finest run for it."""
    network = request.network.summary
    fields = curve_fields(curve.whole.estimates, (), (), network)
    fields["points"] = tuple(point_at(curve.estimates_at(count), count, network) for count in users)
    fields["max_loads"] = tuple(finest_max_load(curve, target) for target in request.targets)
    fields["frames"] = curve.estimates_at(1).counts.frames
    return fields


def _by_hearing(
    runner: Runner, curve: NarrowedCurve, fields: CurveFields
) -> LossesByHearing | None:
    users = users_to_look_at(fields["max_loads"], fields["peak_users"], fields["points"][-1].users)
    return losses_by_hearing_at(runner, curve.finest(lambda run: True), users)


def _candidate(
    request: VerificationRequest,
    curve: NarrowedCurve,
    fields: CurveFields,
    estimate: _Estimate,
    by_hearing: LossesByHearing | None,
) -> Candidate:
    distribution = curve.whole.job.distribution
    users = [point.users for point in fields["points"]]
    at_threshold = None
    if estimate.users is not None:
        at_threshold = curve.estimates_at(estimate.users).point(estimate.users)

    # One pass gives the exact values of the points and of the threshold.
    exact_users = users if estimate.users is None else [*users, estimate.users]
    exact = beside_simulation(distribution, request.network, request.settings, exact_users)
    return Candidate(
        distribution=distribution,
        names=_names_of(distribution, request.optimum),
        threshold=estimate.threshold,
        predicted_plr_at_threshold=estimate.plr_at_threshold if at_threshold else None,
        simulated_plr_at_threshold=at_threshold.plr if at_threshold else None,
        simulated_plr_at_threshold_low=at_threshold.plr_low if at_threshold else None,
        simulated_plr_at_threshold_high=at_threshold.plr_high if at_threshold else None,
        finite_plr=exact[: len(users)] if exact else None,
        finite_plr_at_threshold=exact[-1] if exact and at_threshold else None,
        predicted_peak_throughput=estimate.peak_throughput,
        verdict=_verdict(estimate.peak_throughput, curve.whole.estimates),
        by_hearing=by_hearing,
        **fields,
        **record_fields(request.network, request.settings, overall_stop(curve.runs)),
    )


def _names_of(distribution: DegreeDistribution, optimum: Optimum | None) -> tuple[str, ...]:
    names = [name for name in NAMED if DegreeDistribution(name) == distribution]
    if optimum is not None and optimum.distribution == distribution:
        names.insert(0, "the optimum")
    return tuple(names)


def _verdict(predicted: float, simulated: Estimates) -> str:
    """How a predicted peak throughput compares with the highest of a simulated curve."""
    peak = simulated.point(int(simulated.users[simulated.collected().argmax()]))
    if abs(predicted - peak.throughput) <= _CLOSE * peak.throughput:
        return "close"
    if predicted > peak.load * (1 - peak.plr_low):
        return "optimistic"
    if predicted < peak.load * (1 - peak.plr_high):
        return "pessimistic"
    return "unclear"
