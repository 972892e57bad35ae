"""The threshold estimate of one distribution."""

from lambdaopt.analysis.finite_grid import checked_grid_points
from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.asymptotic.setting import (
    checked_at_plr,
    checked_setting,
    note_unused_network,
)
from lambdaopt.asymptotic.threshold import ThresholdRequest, threshold_of
from lambdaopt.common.task import checked_by
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.results.threshold import Threshold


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
