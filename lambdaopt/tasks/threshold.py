"""The threshold estimate of one distribution."""

import math
from typing import NamedTuple

from lambdaopt.analysis.converse import converse_bound
from lambdaopt.analysis.finite_grid import checked_grid_points, grid_threshold
from lambdaopt.analysis.fixed_points import FixedPoints, stability_bounds
from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.results.threshold import Threshold
from lambdaopt.results.threshold_text import threshold_notes
from lambdaopt.tasks.analysis_setting import (
    AnalysisSetting,
    checked_at_plr,
    checked_setting,
    note_unused_network,
)
from lambdaopt.tasks.checking import checked_by


class ThresholdRequest(NamedTuple):
    """The checked arguments of `threshold`."""

    distribution: DegreeDistribution
    setting: AnalysisSetting
    at_plr: float | None
    grid_points: int | None


def check_threshold(
    distribution: DistributionLike,
    *,
    delta: float | None,
    radius: float | None,
    single_station: bool,
    stations: int | None,
    channel: ChannelLike,
    at_plr: float | None,
    grid_points: int | None,
) -> ThresholdRequest:
    """Check the arguments of `threshold`."""
    return ThresholdRequest(
        distribution=DegreeDistribution(distribution),
        at_plr=checked_at_plr(at_plr, grid_points),
        setting=checked_setting(delta, radius, single_station, stations, channel),
        grid_points=None if grid_points is None else checked_grid_points(grid_points),
    )


@checked_by(check_threshold)
def threshold(
    distribution: DistributionLike,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    channel: ChannelLike = "collision",
    at_plr: float | None = None,
    grid_points: int | None = None,
) -> Threshold:
    """Compute G•, the load up to which the and-or tree collects every covered user.

    It is exact for a single station with endless frames. With many stations it is an estimate,
    which errs both ways. Give exactly one of `delta`, `radius` and `single_station`.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    delta : float, optional
        δ = m π r², the mean number of stations that hear a user.
    radius : float, optional
        The stations' range r, as a share of the unit square's side.
    single_station : bool, default False
        One station hears everyone.
    stations : int, optional
        The number of stations m, which turns `radius` into δ. It is 40 by default.
    channel : str, Collision, Fading or object, default "collision"
        The receiver. Any object with a method ``slot_curve(y)`` will do: the chance that a replica
        is not decoded among Poisson(y) others.
    at_plr : float, optional
        Give the largest load that is predicted to lose no more than this.
    grid_points : int, optional
        Use the paper's bisection on this many points, in place of the exact infimum.

    Returns
    -------
    Threshold
        G• with its bounds.

    Raises
    ------
    ValueError
        If an argument is out of range, or the channel has no slot curve.

    Examples
    --------
    >>> round(threshold("irsa", delta=3).threshold, 6)
    0.510656
    >>> round(threshold("x", single_station=True, at_plr=0.1).threshold, 6)  # −ln 0.9
    0.105361
    """
    request = check_threshold(
        distribution,
        delta=delta,
        radius=radius,
        single_station=single_station,
        stations=stations,
        channel=channel,
        at_plr=at_plr,
        grid_points=grid_points,
    )
    note_unused_network(request.setting, unused_stations=stations is not None and radius is None)
    return threshold_of(request)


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

    return Threshold(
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
