"""The threshold estimate of one distribution."""

import math

from lambdaopt.analysis.finite_grid import grid_threshold
from lambdaopt.analysis.fixed_points import exact_threshold, stability_bounds
from lambdaopt.model.coverage import DEFAULT_STATIONS, resolve_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.results.threshold import Threshold, threshold_notes


def threshold(
    distribution: DistributionLike,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int = DEFAULT_STATIONS,
    grid_points: int | None = None,
) -> Threshold:
    """G•, the load up to which the and-or tree predicts that every covered user is collected.

    Give one of `delta`, `radius` (with `stations`) and `single_station`. The default is the exact
    infimum; `grid_points` selects the paper's bisection on a finite grid.

    >>> round(threshold("irsa", delta=3).threshold, 6)
    0.510656
    """
    distribution = DegreeDistribution(distribution)
    delta = resolve_delta(delta, radius, single_station, stations)
    exact = exact_threshold(distribution, delta)
    tight, loose = (b if b < math.inf else None for b in stability_bounds(distribution, delta))
    return Threshold(
        distribution=distribution,
        delta=delta,
        grid_points=grid_points,
        threshold=exact
        if grid_points is None
        else grid_threshold(distribution, delta, grid_points),
        exact_threshold=exact,
        stability_bound=tight,
        degree_two_bound=loose,
        mean_degree=distribution.mean_degree,
        uncovered=0.0 if delta is None else math.exp(-delta),
        notes=threshold_notes(distribution, delta, grid_points),
    )
