"""The threshold estimate of one distribution."""

from lambdaopt.analysis.finite_grid import checked_grid_points
from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.asymptotic.setting import (
    checked_at_plr,
    checked_network,
    checked_setting,
    note_unused_network,
    setting_of,
)
from lambdaopt.asymptotic.threshold import ThresholdRequest, threshold_of
from lambdaopt.common.task import task
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network


@task(threshold_of)
def threshold(
    distribution: DistributionLike,
    network: Network | None = None,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    channel: ChannelLike = "collision",
    at_plr: float | None = None,
    grid_points: int | None = None,
) -> ThresholdRequest:
    r"""Compute G•, the load up to which the and-or tree collects every covered user.

    It is asymptotically exact for a single station. With many stations it is an estimate, which
    errs both ways. Give exactly one of `network`, `delta`, `radius` and `single_station`.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    network : Network, optional
        A network, in place of its parts. For a station list or a log, the estimate is that of a
        random network with as many stations in range, and only `uncovered` is the network's own.
    delta : float, optional
        δ = m π r², the mean number of stations that hear a user.
    radius : float, optional
        The stations' range r, as a share of the unit square's side.
    single_station : bool, default False
        One station hears everyone.
    stations : int, optional
        The number of stations m, which turns `radius` into δ. It is 40 by default.
    channel : str, Collision, Fading or object, default "collision"
        The receiver. Any object with a method ``slot_curve(y)`` will do: the probability that a
        replica is not decoded among Poisson(y) others.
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

    Notes
    -----
    With γ the edge polynomial and λ the mean degree, the condition of Jakovetić et al. (2015) gives

    .. math:: G^\bullet = \inf_{0 < p < 1} \frac{-\ln(1 - p)}{\delta \lambda \gamma(p)}

    Examples
    --------
    >>> round(threshold("irsa", delta=3).threshold, 6)
    0.510656
    >>> round(threshold("x", single_station=True, at_plr=0.1).threshold, 6)  # −ln 0.9
    0.105361
    """
    distribution = DegreeDistribution(distribution)
    at_plr = checked_at_plr(at_plr, grid_points)
    if network is None:
        setting = checked_setting(delta, radius, single_station, stations, channel)
    else:
        network = checked_network(
            network,
            delta=delta,
            radius=radius,
            single_station=single_station,
            stations=stations,
            channel=channel,
        )
        network.summary.check_degree(distribution.max_degree)
        setting = setting_of(network)
    if grid_points is not None:
        grid_points = checked_grid_points(grid_points)
    note_unused_network(setting, unused_stations=stations is not None and radius is None)
    return ThresholdRequest(distribution, setting, at_plr, grid_points)
