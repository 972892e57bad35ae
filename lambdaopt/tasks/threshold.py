"""The threshold estimate of one distribution."""

import math
from typing import Any

from lambdaopt.analysis.converse import converse_bound
from lambdaopt.analysis.finite_grid import grid_threshold
from lambdaopt.analysis.fixed_points import FixedPoints, stability_bounds
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.results.threshold import Threshold, threshold_notes
from lambdaopt.tasks.analysed import Subject, checked_at_plr, note_idle_network, subject_of


def threshold(
    distribution: DistributionLike,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    channel: Any = "collision",
    at_plr: float | None = None,
    grid_points: int | None = None,
) -> Threshold:
    """G•, the load up to which the and-or tree predicts that every covered user is collected.

    Give one of `delta`, `radius` (with `stations`, 40 by default) and `single_station`. `channel`
    is a `Collision`, a `Fading`, or any object with `slot_curve(y)`. With `at_plr` it is the
    largest load that is predicted to lose no more than that. The default is the exact infimum;
    `grid_points` selects the paper's bisection on a finite grid.

    >>> round(threshold("irsa", delta=3).threshold, 6)
    0.510656
    >>> round(threshold("x", single_station=True, at_plr=0.1).threshold, 6)  # −ln 0.9
    0.105361
    """
    distribution, at_plr = DegreeDistribution(distribution), checked_at_plr(at_plr, grid_points)
    subject = subject_of(delta, radius, single_station, stations, channel)
    found = threshold_of(distribution, subject, at_plr, grid_points)
    note_idle_network(subject, stations is not None and radius is None)
    return found


def threshold_of(
    distribution: DegreeDistribution,
    subject: Subject,
    at_plr: float | None,
    grid_points: int | None,
) -> Threshold:
    delta, _, channel, receiver, curve = subject
    tree, mean = FixedPoints(distribution, delta, curve), distribution.mean_degree
    exact, floor = tree.threshold(at_plr), float(tree.loss(0.0))
    tight = loose = None
    if receiver.plain and at_plr is None:
        tight, loose = (b if b < math.inf else None for b in stability_bounds(distribution, delta))
    return Threshold(
        distribution=distribution,
        delta=delta,
        channel=channel,
        at_plr=at_plr,
        grid_points=grid_points,
        threshold=exact
        if grid_points is None
        else grid_threshold(distribution, delta, curve, grid_points),
        exact_threshold=exact,
        stability_bound=tight,
        degree_two_bound=loose,
        converse_bound=None if delta else converse_bound(mean, channel=channel, at_plr=at_plr),
        mean_degree=mean,
        uncovered=0.0 if delta is None else math.exp(-delta),
        plr_floor=floor,
        notes=threshold_notes(distribution, delta, grid_points, at_plr, curve.floor, floor),
    )
