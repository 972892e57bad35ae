"""The distribution with the highest threshold estimate."""

from collections.abc import Iterable

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.asymptotic.optimum import (
    OptimizeRequest,
    note_unused_method,
    note_unused_slots,
    note_unused_space,
    optimum_of,
    search_request,
    space_in_frame,
)
from lambdaopt.asymptotic.setting import (
    checked_at_plr,
    checked_grid,
    checked_network,
    checked_setting,
    note_unused_network,
    setting_of,
)
from lambdaopt.common import checks
from lambdaopt.common.progress import ProgressLike
from lambdaopt.common.task import task
from lambdaopt.model.network import Network
from lambdaopt.optimizers.constraints import ConstraintsFunction
from lambdaopt.optimizers.protocol import Optimizer


@task(optimum_of)
def optimize(
    network: Network | None = None,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    slots: int | None = None,
    carriers: int | None = None,
    channel: ChannelLike = "collision",
    at_plr: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    max_terms: int | None = None,
    resolution: int | None = None,
    constraints: ConstraintsFunction | None = None,
    method: str | Optimizer = "lp",
    algorithm: str | None = None,
    budget: int | None = None,
    grid_points: int | None = None,
    seed: int | None = None,
    progress: ProgressLike = False,
) -> OptimizeRequest:
    """Find the allowed distribution with the highest threshold estimate G•.

    The method lp proves its optimum, within all of the limits. The proof is about the estimate,
    and not about a real network. Give exactly one of `network`, `delta`, `radius` and
    `single_station`.

    Parameters
    ----------
    network : Network, optional
        A network, in place of its parts. For a station list or a log, the estimate is that of a
        random network with as many stations in range, and only `uncovered` is the network's own.
        Its frame limits the degrees.
    delta : float, optional
        δ = m π r², the mean number of stations that hear a user.
    radius : float, optional
        The stations' range r, as a share of the unit square's side.
    single_station : bool, default False
        One station hears everyone.
    stations : int, optional
        The number of stations m, which turns `radius` into δ. It is 40 by default.
    slots : int, optional
        The slots of a frame. They only limit the degrees, as the estimate is asymptotic.
    carriers : int, optional
        The carriers that the slots are split into. No degree may pass `slots` / `carriers`.
    channel : str, Collision, Fading or object, default "collision"
        The receiver, as in `threshold`.
    at_plr : float, optional
        Maximise the largest load that is predicted to lose no more than this. Degree 1 takes part
        only with this, or with `grid_points`.
    max_degree : int, optional
        The largest degree. It is 8 by default, or `slots` if that is less.
    degrees : iterable of int, optional
        Allow only these degrees.
    max_mean_degree : float, optional
        A cap on the mean number of replicas of a packet.
    max_terms : int, optional
        At most this many degrees have weight.
    resolution : int, optional
        Every weight is a multiple of 1 / `resolution`, which is at most 65,536. The result's
        `table` then lists that many degrees for a device to pick from.
    constraints : callable, optional
        For the method lp: a function of `weights`, a cvxpy variable, and `degrees`, the array of
        the allowed degrees that it stands for. It returns a list of convex cvxpy constraints.
        Beside `max_terms` or `resolution`, they must be linear or piecewise linear.
    method : str or Optimizer, default "lp"
        One of lp, random, nevergrad, grid and gradient, or your own optimiser.
    algorithm : str, optional
        For the method nevergrad: CMA (the default), DiagonalCMA, DE, TwoPointsDE, OnePlusOne or
        TBPSA.
    budget : int, optional
        The most evaluations for any method but lp: 30,000 by default, or 5,000 for nevergrad.
    grid_points : int, optional
        Maximise the threshold under the paper's test on this many points; not for the method lp.
    seed : int, optional
        The seed of a random search, 0 by default.
    progress : bool or callable, default False
        True for a bar on standard error, or a function of the share done and a message.

    Returns
    -------
    Optimum
        The distribution, its threshold estimate, and with lp a bound on every other's.

    Raises
    ------
    ValueError
        If an argument is out of range, if every allowed distribution has threshold 0, or if the
        constraints are not cvxpy constraints, are not convex, or cannot be met.
    UnreachableTargetError
        If every allowed distribution loses more than `at_plr`.
    RunError
        If a solver fails, or gives no accurate solution.

    Examples
    --------
    >>> best = optimize(delta=3)
    >>> print(best.distribution, round(best.threshold, 6))
    x^2 0.704116
    >>> optimize(single_station=True, resolution=4).table
    (2, 2, 3, 8)
    """
    at_plr = checked_at_plr(at_plr, grid_points)
    if network is None:
        setting = checked_setting(delta, radius, single_station, stations, channel)
        slots = None if slots is None else checks.whole("slots", slots)
        grid = checked_grid(slots, carriers)
    else:
        network = checked_network(
            network,
            delta=delta,
            radius=radius,
            single_station=single_station,
            stations=stations,
            slots=slots,
            carriers=carriers,
            channel=channel,
        )
        setting = setting_of(network)
        grid = network.summary
    request = search_request(
        setting,
        space_in_frame(grid or slots, max_degree, degrees, max_mean_degree, max_terms, resolution),
        at_plr,
        constraints=constraints,
        method=method,
        algorithm=algorithm,
        budget=budget,
        grid_points=grid_points,
        seed=seed,
        progress=progress,
    )
    note_unused_network(setting, unused_stations=stations is not None and radius is None)
    note_unused_method(request, budget=budget, seed=seed)
    if slots is not None:
        note_unused_slots(slots if grid is None else grid.max_degree, max_degree, degrees)
    note_unused_space(request, max_degree, degrees)
    return request
