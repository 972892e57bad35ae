"""Candidates side by side: the and-or estimate against the simulated network."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np

from lambdaopt.analysis.fixed_points import and_or_plr, exact_threshold
from lambdaopt.common import checks
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.results.curve import curve_fields
from lambdaopt.results.simulation import (
    Candidate,
    Verification,
    VerifiedOptimum,
)
from lambdaopt.results.threshold import Optimum
from lambdaopt.running.options import RunOptions, Settings, settings_of
from lambdaopt.running.runner import Run, open_runner, overall_stop
from lambdaopt.simulation.estimates import Point
from lambdaopt.simulation.job import Job
from lambdaopt.tasks import sweep
from lambdaopt.tasks.pilot import pilot_job, users_past_peak
from lambdaopt.tasks.ranking import rank
from lambdaopt.tasks.simulate import checked_network, curve_run, record_fields

MAX_CANDIDATES = 32
_CLOSE = 0.03


def verify(
    candidates: DistributionLike | Iterable[DistributionLike],
    network: Network,
    *,
    target_plr: float | Iterable[float] = sweep.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> Verification:
    """Simulate one or more distributions past their peaks, beside the estimate, and rank them.

    They are ranked by the load at the first target that any of them meets, or else by the peak
    throughput. `precision` applies to each loss rate, or to a tenth of the lowest target where
    the loss rate is below that. See `RunOptions`.

    >>> checked = verify(["irsa", "crdsa"], Network(delta=9), target_plr=0.1, frames=500)
    >>> print(checked.candidates[0].distribution, checked.candidates[0].verdict)
    x^2 pessimistic
    """
    checked_network(network)
    settings, targets = settings_of(options), sweep.checked_targets(target_plr)
    distributions = _distinct(candidates)
    pilots = [pilot_job(network, each, settings.decoder) for each in distributions]
    with open_runner(settings) as runner:
        top = max(users_past_peak(runner, pilot, targets) for pilot in pilots)
        users, runs = sweep.even_users(top, network.checks), []
        for distribution in distributions:
            watched = [*users, *_users_at_threshold(distribution, network)]
            job = Job(network, distribution, settings.decoder, 1, max(watched), settings.seed)
            runs.append(curve_run(runner, job, settings, watched, targets, min(targets) / 10))
        runner.run(runs, settings.max_time, show=True)
    ranked, measure, inseparable = rank([_candidate(r, settings, users, targets) for r in runs])
    return Verification(
        candidates=tuple(ranked),
        ranked_by=measure,
        inseparable=inseparable,
        **record_fields(network, settings, overall_stop(runs)),
    )


def verify_optimum(
    optimum: Optimum,
    network: Network,
    *,
    target_plr: float | Iterable[float] = sweep.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> VerifiedOptimum:
    """`verify` the result of `optimize` beside crdsa and irsa, where they fit in the frame."""
    checked_network(network)
    if not np.isclose(optimum.delta or 0, network.delta or 0, rtol=1e-6, atol=0):
        raise ValueError(
            f"the optimum is for {describe_delta(optimum.delta)}, "
            f"but the network has {describe_delta(network.delta)}"
        )
    others = (DegreeDistribution(name) for name in ("crdsa", "irsa"))
    candidates = [optimum.distribution, *(d for d in others if d.max_degree <= network.slots)]
    checked = verify(candidates, network, target_plr=target_plr, **options)
    return VerifiedOptimum(**(vars(optimum) | vars(checked)))


def _distinct(candidates: Any) -> list[DegreeDistribution]:
    one = isinstance(candidates, str | Mapping)
    given = [candidates] if one else checks.several("candidates", candidates, 10_000)
    if all(isinstance(item, int | float) for item in given):
        given = [given]
    return checks.several(
        "candidates", dict.fromkeys(map(DegreeDistribution, given)), MAX_CANDIDATES
    )


def _users_at_threshold(distribution: DegreeDistribution, network: Network) -> list[int]:
    """One count, or none if the threshold is 0."""
    threshold = exact_threshold(distribution, network.delta)
    return [max(1, round(threshold * network.checks))] if threshold else []


def _verdict(predicted: float, peak: Point) -> str:
    if abs(predicted - peak.throughput) <= _CLOSE * peak.throughput:
        return "close"
    if predicted > peak.load * (1 - peak.plr_low):
        return "optimistic"
    return "pessimistic" if predicted < peak.load * (1 - peak.plr_high) else "unclear"


def _candidate(run: Run, settings: Settings, users: list[int], targets: list[float]) -> Candidate:
    distribution, network, estimates = run.job.distribution, run.job.network, run.estimates
    threshold = exact_threshold(distribution, network.delta)
    at = next(map(estimates.point, _users_at_threshold(distribution, network)), None)
    loads = np.append(np.geomspace(1e-3, 60, 2000) / (network.delta or 1), threshold)
    predicted = and_or_plr(distribution, loads, delta=network.delta)
    predicted_peak = float(np.max(loads * (1 - predicted)))

    peak = estimates.point(1 + int(estimates.collected().argmax()))
    return Candidate(
        distribution=distribution,
        threshold=threshold,
        predicted_plr_at_threshold=float(predicted[-1]) if at else None,
        simulated_plr_at_threshold=at.plr if at else None,
        simulated_plr_at_threshold_low=at.plr_low if at else None,
        simulated_plr_at_threshold_high=at.plr_high if at else None,
        predicted_peak_throughput=predicted_peak,
        verdict=_verdict(predicted_peak, peak),
        **curve_fields(estimates, users, targets),
        **record_fields(network, settings, run.stopped_by),
    )
