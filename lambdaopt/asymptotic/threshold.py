"""The threshold estimate of one distribution, with its bounds."""

import dataclasses
import math
from typing import NamedTuple, TypeVar

from lambdaopt.analysis.converse import converse_bound
from lambdaopt.analysis.finite_grid import grid_threshold
from lambdaopt.analysis.fixed_points import FixedPoints, stability_bounds
from lambdaopt.asymptotic.setting import AnalysisSetting, uncovered_share_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.results.threshold import Threshold
from lambdaopt.results.threshold_notes import random_network_note, threshold_notes

AnyThreshold = TypeVar("AnyThreshold", bound=Threshold)


class ThresholdRequest(NamedTuple):
    """The checked arguments of `threshold`."""

    distribution: DegreeDistribution
    setting: AnalysisSetting
    at_plr: float | None
    grid_points: int | None


def threshold_of(request: ThresholdRequest) -> Threshold:
    """Compute the threshold and its bounds, from arguments that are checked already."""
    distribution = request.distribution
    setting = request.setting
    tree = FixedPoints(distribution, setting.delta, setting.curve)
    plr_floor = float(tree.loss(0.0))

    exact = tree.threshold(request.at_plr)
    reported = exact
    if request.grid_points is not None:
        reported = grid_threshold(distribution, setting.delta, setting.curve, request.grid_points)

    stability, degree_two = None, None
    if setting.receiver.plain and request.at_plr is None:
        stability, degree_two = stability_bounds(distribution, setting.delta)
    converse = None
    if setting.delta is None:
        converse = converse_bound(
            distribution.mean_degree, channel=setting.channel, at_plr=request.at_plr
        )

    found = Threshold(
        distribution=distribution,
        delta=setting.delta,
        channel=setting.channel,
        at_plr=request.at_plr,
        grid_points=request.grid_points,
        threshold=reported,
        exact_threshold=exact,
        stability_bound=stability,
        degree_two_bound=degree_two,
        converse_bound=converse,
        mean_degree=distribution.mean_degree,
        uncovered=0.0 if setting.delta is None else math.exp(-setting.delta),
        plr_floor=plr_floor,
        notes=threshold_notes(
            distribution,
            delta=setting.delta,
            grid_points=request.grid_points,
            at_plr=request.at_plr,
            missed_alone=setting.curve.floor,
            plr_floor=plr_floor,
        ),
    )
    return found if setting.deployment is None else beside_deployment(found, setting.deployment)


def beside_deployment(found: AnyThreshold, network: Network) -> AnyThreshold:
    """Give an estimate a real network's uncovered share, and the note that it is no more of it."""
    notes = dict.fromkeys([random_network_note(found.delta), *found.notes])
    return dataclasses.replace(
        found, uncovered=uncovered_share_of(network), notes=tuple(notes), _beside_deployment=True
    )
