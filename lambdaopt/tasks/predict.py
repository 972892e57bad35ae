"""What theory says of the loss rate, with no simulation."""

from typing import cast

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.asymptotic.setting import (
    AnalysisSetting,
    checked_grid,
    checked_network,
    checked_setting,
    note_unused_network,
    setting_of,
)
from lambdaopt.common import checks
from lambdaopt.common.progress import ProgressLike
from lambdaopt.common.task import task
from lambdaopt.model import load_grid
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.classes import ClassesLike, DistributionsLike, checked_classes
from lambdaopt.model.coverage import DEFAULT_SLOTS, radius_of
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import BOUNDARIES, Network
from lambdaopt.model.placements.base import Placement
from lambdaopt.model.placements.scattered import Scattered
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.model.traffic import Traffic, checked_traffic
from lambdaopt.prediction.advice import simulation_advice
from lambdaopt.prediction.asymptotic import has_tree, is_plain_aloha_without_cancellation
from lambdaopt.prediction.gathering import prediction_of
from lambdaopt.prediction.request import PredictRequest

_MOST_STEPS = 10**6
# The iteration keeps every step at every load.
_MOST_ITERATES = 10**8


@task(prediction_of)
def predict(
    distribution: DistributionsLike,
    network: Network | None = None,
    *,
    delta: float | None = None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int | None = None,
    slots: int | None = None,
    carriers: int | None = None,
    boundary: str | None = None,
    channel: ChannelLike = "collision",
    traffic: str | None = None,
    population: int | None = None,
    classes: ClassesLike | None = None,
    loads: load_grid.Loads = None,
    users: load_grid.UserCounts = None,
    update_rates: load_grid.Loads = None,
    decoder: str = DEFAULT_DECODER,
    steps: int | None = None,
    progress: ProgressLike = False,
) -> PredictRequest:
    r"""Compute what theory says of the loss rate and the throughput.

    With a `network` or `slots`, each point has the `error_floor` and the `uncovered` share of that
    finite network, at the nearest whole number of users. A station list or a log has only those. A
    single station also has its exact `finite_plr`. Where there is no formula, the value is None,
    and the result's `notes` say why and how to simulate it.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The degree distribution. With `classes`, one for all, or one for each: in their order, or
        as a mapping from their names.
    network : Network, optional
        Any network that `simulate` takes, in place of the keywords from `delta` to `population`.
    delta : float, optional
        The mean number of stations that hear a user. Give this, `radius` or `single_station`.
    radius : float, optional
        How far a station hears, as a share of the square's side.
    single_station : bool
        Whether one station hears everyone.
    stations : int, optional
        The number of stations, 40 by default. It serves a radius, numbers of users and the values
        of a finite network.
    slots : int, optional
        The slots of a frame, 40 by default. Giving them asks for the values of a finite network.
    carriers : int, optional
        The carriers that the slots are split into. Several leave no exact value and no floor.
    boundary : {"square", "torus"}, optional
        The region of a finite network, by default the square.
    channel : str, Collision, Fading or object
        The channel, as in `threshold`: any object with a method ``slot_curve(y)`` will do.
    traffic : {"fixed", "poisson"}, optional
        The law of a frame's number of users. It is fixed by default.
    population : int, optional
        The number of devices, each of which sends in a frame or does not. Points then have an
        update rate and, for a single station, the exact mean age.
    classes : mapping of str to float, optional
        The names of 2 to 8 classes of users, with their shares of the traffic.
    loads : float or iterable of float, optional
        The loads, in users per station and slot. By default they pass the peak.
    users : int or iterable of int, optional
        The users of a frame, in place of `loads`.
    update_rates : float or iterable of float, optional
        With a `population`, each device's probability of a new reading in a slot, in place of
        `loads`. Each is rounded to whole users.
    decoder : {"spatio-temporal", "temporal", "spatial", "non-cooperative"}
        Where a decoded user is cancelled.
    steps : int, optional
        Stop the and-or iteration after this many steps, as the paper does after τ m. The default
        is its limit.
    progress : bool or callable
        True draws a bar while finite values are computed. A function is called with the share that
        is done and a message.

    Returns
    -------
    Prediction
        A point for each load, with `kinds` saying which values are exact, approximate or bounds.

    Raises
    ------
    ValueError
        If an argument is invalid, or the channel has no slot curve and no `network` is given.

    Notes
    -----
    The asymptotic values are those of Jakovetić et al. (2015). For the error floor, call the users
    whom exactly the stations S hear a cell. A cell on its own is a single station, whose exact loss
    rate with k users is PLR₁(k), and other users can only add to its losses. So with n users,

    .. math::

        \mathrm{PLR} \ge \Pr(\emptyset) + \sum_{S \ne \emptyset} \Pr(S)
        \sum_k \mathrm{Binomial}\bigl(k; n - 1, \Pr(S)\bigr) \, \mathrm{PLR}_1(k + 1)

    This holds for plain collisions on one carrier, with successive interference cancellation (SIC)
    across slots. It is close below the waterfall, and says nothing of the waterfall. The cells of
    random stations and of an area are sampled, in the same way at each call.

    Examples
    --------
    >>> predict("x^2", delta=9, loads=[0.3, 0.36]).plr.round(3).tolist()
    [0.0, 0.966]
    >>> predict("x^2", Network(delta=9), users=160).error_floor.round(4).tolist()
    [0.0048]
    >>> shares = {"alarms": 0.1, "meters": 0.9}
    >>> found = predict(["x^8", "x^2"], classes=shares, single_station=True, slots=100, users=40)
    >>> [f"{each.points[0].finite_plr:.2g}" for each in found.classes]
    ['6.6e-06', '0.019']
    """
    if classes is None:
        by_class = None
        mixture = DegreeDistribution(cast(DistributionLike, distribution))
    else:
        by_class = checked_classes(classes).with_distributions(distribution)
        mixture = by_class.mixture

    has_coverage = delta is not None or radius is not None or bool(single_station)
    if network is None:
        setting = _setting_of_parts(delta, radius, single_station, stations, channel)
        placement = _placement_of(setting, boundary)
        traffic_law = checked_traffic(traffic, population)
        frame_slots = checks.whole("slots", DEFAULT_SLOTS if slots is None else slots)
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
            boundary=boundary,
            channel=channel,
            traffic=traffic,
            population=population,
        )
        setting = _setting_of_network(network)
        placement = network.placement
        traffic_law = network.traffic_law
        frame_slots = network.slots
        grid = network.summary
    if grid is not None:
        grid.check_degree(mixture.max_degree)

    iterates = has_tree(decoder, setting.delta is None)
    asked = _checked_loads(loads, users, update_rates, traffic_law, frame_slots, setting.stations)
    if steps is not None:
        if not iterates or placement.is_deployment:
            what = "a real network" if iterates else "this decoder"
            raise ValueError(f"--steps belongs to the and-or tree, which {what} has none of")
        most_steps = min(_MOST_STEPS, _MOST_ITERATES // len(asked or [0]))
        steps = checks.whole("steps", steps, 0, most_steps)
    request = PredictRequest(
        distribution=mixture,
        classes=by_class,
        setting=setting,
        placement=placement,
        slots=frame_slots,
        carriers=1 if grid is None else grid.carriers,
        traffic=traffic_law,
        loads=None if asked is None else tuple(asked),
        decoder=decoder,
        steps=steps,
        has_slots=slots is not None or network is not None,
        progress=progress,
    )
    if request.why_no_slot_curve and network is None:
        raise ValueError(f"{request.why_no_slot_curve}; {simulation_advice(request, has_coverage)}")

    counts_users = users is not None or population is not None
    _note_unused(request, stations is not None and radius is None and not counts_users, boundary)
    return request


def _setting_of_parts(
    delta: float | None,
    radius: float | None,
    single_station: bool,
    stations: int | None,
    channel: ChannelLike,
) -> AnalysisSetting:
    receiver = checked_receiver(channel)
    if not receiver.without_slot_curve(bool(single_station)):
        return checked_setting(delta, radius, single_station, stations, channel)
    # This is refused later, with a command for which the rest must be checked. Such a channel needs
    # no coverage there.
    if delta is None and radius is None and not single_station:
        delta = 1.0
    setting = checked_setting(delta, radius, single_station, stations, "collision")
    return setting._replace(receiver=receiver)


def _setting_of_network(network: Network) -> AnalysisSetting:
    """Where its channel has no slot curve, that of collisions still spans the default loads."""
    if not network.summary.why_no_slot_curve():
        return setting_of(network)
    setting = setting_of(network, "collision")
    return setting._replace(channel=network.receiver, receiver=network.receiver)


def _placement_of(setting: AnalysisSetting, boundary: str | None) -> Placement:
    boundary = checks.one_of("boundary", "square" if boundary is None else boundary, BOUNDARIES)
    if setting.delta is None:
        return SingleStation(boundary)
    radius = radius_of(setting.delta, setting.stations)
    return Scattered(setting.stations, setting.delta, radius, boundary)


def _checked_loads(
    loads: load_grid.Loads,
    users: load_grid.UserCounts,
    update_rates: load_grid.Loads,
    traffic: Traffic,
    slots: int,
    stations: int,
) -> list[float] | None:
    """The loads from whichever of the three was given. They need not be those of whole users."""
    full_load = slots * stations
    if update_rates is not None:
        counts = load_grid.users_at_rates(update_rates, loads, users, traffic, slots)
        return [count / full_load for count in counts]
    asked = load_grid.checked_loads(loads, users, full_load)
    traffic.check_users(round(load * full_load) for load in asked or ())
    return asked


def _note_unused(request: PredictRequest, has_spare_stations: bool, boundary: str | None) -> None:
    """Name the options that only a finite network has a use for, if there is none."""
    is_single = request.single_station
    is_finite = request.wants_finite_frame or (
        not is_single and is_plain_aloha_without_cancellation(request)
    )
    unused_stations = has_spare_stations and (is_single or not is_finite)
    note_unused_network(request.setting, unused_stations, request.decoder)
    if boundary is not None and is_single:
        checks.note_unused("boundary", "a single station hears everyone")
    elif boundary is not None and not is_finite:
        checks.note_unused("boundary", "a large network has none; --slots gives a finite one")
    if request.traffic.random_counts and request.traffic.population is None and not is_finite:
        checks.note_unused("traffic", "asymptotically, Poisson traffic is as even as fixed")
