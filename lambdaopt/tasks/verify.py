"""Candidates side by side: the and-or estimate against the simulated network."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np

from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.slot_curves import SlotCurve, slot_curve_of
from lambdaopt.common import checks
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.model.spelling import NAMED
from lambdaopt.results.simulation import (
    Candidate,
    Verification,
    VerifiedOptimum,
)
from lambdaopt.results.threshold import Optimum
from lambdaopt.running.options import RunOptions, Settings, settings_of
from lambdaopt.running.runner import Run, open_runner, overall_stop
from lambdaopt.simulation.estimates import Point
from lambdaopt.tasks import load_grid
from lambdaopt.tasks.analysed import basis_of
from lambdaopt.tasks.curve_fields import curve_fields
from lambdaopt.tasks.finite import beside_simulation
from lambdaopt.tasks.hearing import losses_by_hearing
from lambdaopt.tasks.pilot import pilot_job, users_past_peak
from lambdaopt.tasks.ranking import rank
from lambdaopt.tasks.simulate import checked_network, curve_run, note_idle_run, record_fields

MAX_CANDIDATES = 32
_CLOSE = 0.03


def verify(
    candidates: DistributionLike | Iterable[DistributionLike],
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> Verification:
    """Simulate one or more distributions past their peaks, beside the estimate, and rank them.

    They are ranked by the load at the first target that any of them meets, or else by the peak
    throughput. `precision` applies to each loss rate, or to a tenth of the lowest target where
    the loss rate is below that. Where the channel makes every threshold 0, the estimate is the
    threshold at the first target that it can meet. See `RunOptions`.

    >>> checked = verify(["irsa", "crdsa"], Network(delta=9), target_plr=0.1, frames=500)
    >>> print(checked.candidates[0].distribution, checked.candidates[0].verdict)
    x^2 pessimistic
    """
    checked_network(network)
    return _verify(_distinct(candidates), network, target_plr, options)


def _verify(
    distributions: list[DegreeDistribution],
    network: Network,
    target_plr: float | Iterable[float],
    options: RunOptions,
    optimum: Optimum | None = None,
) -> Verification:
    named = [("the optimum", optimum.distribution)] if optimum else []
    named += [(name, DegreeDistribution(name)) for name in NAMED]
    settings, targets = settings_of(options), load_grid.checked_targets(target_plr)

    def within_reach(curve: SlotCurve, plr: float) -> bool:
        return any(FixedPoints(d, network.delta, curve).loss(0.0) < plr for d in distributions)

    basis = basis_of(network, targets, within_reach, optimum.at_plr if optimum else None)
    curve = slot_curve_of(basis.channel, network.delta)
    trees = {each: FixedPoints(each, network.delta, curve) for each in distributions}
    thresholds = {each: tree.threshold(basis.at_plr) for each, tree in trees.items()}
    pilots = [pilot_job(network, each, settings) for each in distributions]
    note_idle_run(network, settings)
    with open_runner(settings) as runner:
        top = max(users_past_peak(runner, pilot, targets) for pilot in pilots)
        users, runs = load_grid.even_users(top, network.checks), []
        for distribution in distributions:
            watched = [*users, *_users_at(thresholds[distribution], network)]
            job = settings.job(network, distribution, [1, *watched])
            runs.append(curve_run(runner, job, settings, watched, targets, min(targets) / 10))
        runner.run(runs, settings.max_time, show=True)
        by_hearing = [losses_by_hearing(runner, run, targets, users[-1]) for run in runs]
    ranked, measure, inseparable = rank(
        [
            dataclasses.replace(
                _candidate(run, trees[each], thresholds[each], settings, users, targets),
                by_hearing=losses,
                names=tuple(name for name, known in named if known == each),
            )
            for each, run, losses in zip(distributions, runs, by_hearing, strict=True)
        ]
    )
    return Verification(
        candidates=tuple(ranked),
        ranked_by=measure,
        inseparable=inseparable,
        estimate=basis,
        **record_fields(network, settings, overall_stop(runs)),
    )


def verify_optimum(
    optimum: Optimum,
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> VerifiedOptimum:
    """`verify` the result of `optimize` beside crdsa and irsa, where they fit in the frame."""
    checked_network(network)
    if not np.isclose(optimum.delta or 0, network.delta or 0, rtol=1e-6, atol=0):
        raise ValueError(
            f"the optimum is for {describe_delta(optimum.delta)}, "
            f"but the network has {describe_delta(network.delta)}"
        )
    standards = map(DegreeDistribution, ("crdsa", "irsa"))
    fitting = [each for each in standards if each.max_degree <= network.slots]
    distributions = _distinct([optimum.distribution, *fitting])
    checked = _verify(distributions, network, target_plr, options, optimum)
    return VerifiedOptimum(**(vars(optimum) | vars(checked)))


def _distinct(candidates: Any) -> list[DegreeDistribution]:
    one = isinstance(candidates, str | Mapping)
    given = [candidates] if one else checks.several("candidates", candidates, 10_000)
    if all(isinstance(item, int | float) for item in given):
        given = [given]
    return checks.several(
        "candidates", dict.fromkeys(map(DegreeDistribution, given)), MAX_CANDIDATES
    )


def _users_at(threshold: float, network: Network) -> list[int]:
    """One count, or none if the threshold is 0."""
    return [max(1, round(threshold * network.checks))] if threshold else []


def _verdict(predicted: float, peak: Point) -> str:
    if abs(predicted - peak.throughput) <= _CLOSE * peak.throughput:
        return "close"
    if predicted > peak.load * (1 - peak.plr_low):
        return "optimistic"
    return "pessimistic" if predicted < peak.load * (1 - peak.plr_high) else "unclear"


def _candidate(
    run: Run,
    tree: FixedPoints,
    threshold: float,
    settings: Settings,
    users: list[int],
    targets: list[float],
) -> Candidate:
    distribution, network, estimates = run.job.distribution, run.job.network, run.estimates
    at = next(map(estimates.point, _users_at(threshold, network)), None)
    # The prediction can jump at the threshold, so rounding must not carry it past.
    loads = np.append(tree.loads_around_peak(2000), threshold * (1 - 1e-12))
    predicted = tree.plr(loads)
    predicted_peak = float(np.max(loads * (1 - predicted)))

    peak = estimates.point(int(estimates.users[estimates.collected().argmax()]))
    exact = beside_simulation(distribution, network, settings, [*users, (at or peak).users])
    return Candidate(
        finite_plr=exact and exact[:-1],
        finite_plr_at_threshold=exact[-1] if exact and at else None,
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
