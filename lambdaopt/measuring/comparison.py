"""Candidates side by side: the and-or estimate against the simulated network."""

import dataclasses
import logging
import math
from collections.abc import Mapping, Sequence

import numpy as np

from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.slot_curves import SlotCurve, slot_curve_of
from lambdaopt.asymptotic.for_network import basis_of
from lambdaopt.measuring.by_hearing import losses_by_hearing_at
from lambdaopt.measuring.curve_fields import CurveFields, curve_fields, point_at
from lambdaopt.measuring.curve_precision import CurvePrecision, finest_max_load
from lambdaopt.measuring.narrowing import NarrowedCurve, narrow
from lambdaopt.measuring.pilot import pilot_job, users_past_peak
from lambdaopt.measuring.ranking import rank
from lambdaopt.measuring.run_record import note_unused_run, record_fields
from lambdaopt.measuring.theory_beside import theory_beside
from lambdaopt.model import load_grid
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.model.spelling import NAMED
from lambdaopt.results.curve import users_to_look_at
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.results.optimum import Optimum
from lambdaopt.results.receiver import Basis
from lambdaopt.results.verification import Candidate, Verification
from lambdaopt.running.options import Settings
from lambdaopt.running.runner import Run, Runner, open_runner, overall_stop
from lambdaopt.simulation.estimates import Estimates

logger = logging.getLogger(__name__)

# A predicted peak within this share of the simulated one is close.
_CLOSE = 0.03


@dataclasses.dataclass(frozen=True)
class VerificationRequest:
    """The arguments of `verify` or `verify_optimum`, checked. Only the latter has an `optimum`."""

    labels: dict[DegreeDistribution, list[str]]  # the candidates, and what the caller calls each
    network: Network
    targets: list[float]
    settings: Settings
    optimum: Optimum | None = None

    def __post_init__(self) -> None:
        # Making a job checks that its frame fits.
        for distribution in self.labels:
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


def compared(request: VerificationRequest) -> Verification:
    """Simulate the candidates, and rank them."""
    network = request.network
    basis = _basis(request)
    estimates = {each: _estimate(each, network, basis) for each in request.labels}
    note_unused_run(network, request.settings)
    if network.summary.age_note():
        logger.info("%s", network.summary.age_note())

    with open_runner(request.settings) as runner:
        users = _users_past_every_peak(runner, request)
        curves = _simulate(runner, request, users, estimates)
        all_fields = [_fields(curve, users, request) for curve in curves]
        by_hearing = [
            _by_hearing(runner, curve, fields)
            for curve, fields in zip(curves, all_fields, strict=True)
        ]
    ranking = rank(
        [
            _candidate(request, curve, fields, estimates[curve.whole.job.distribution], losses)
            for curve, fields, losses in zip(curves, all_fields, by_hearing, strict=True)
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
            for distribution in request.labels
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
        for each in request.labels
    )
    return load_grid.even_users(top, network.checks, network.population)


def _simulate(
    runner: Runner,
    request: VerificationRequest,
    users: Sequence[int],
    estimates: Mapping[DegreeDistribution, _Estimate],
) -> list[NarrowedCurve]:
    """Run each candidate to the frames asked for, or each of its values to the precision."""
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


def _fields(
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
    theory = theory_beside(distribution, (), request.network, request.settings, exact_users)[0]
    exact = theory.finite_plr
    fields["points"] = theory.added_to(fields["points"])
    standard_names = [name for name in NAMED if DegreeDistribution(name) == distribution]
    return Candidate(
        distribution=distribution,
        names=tuple(dict.fromkeys([*request.labels[distribution], *standard_names])),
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
