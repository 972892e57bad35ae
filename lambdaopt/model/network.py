"""A network: a placement, a channel, a traffic law and a frame of slots."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from lambdaopt.common import checks
from lambdaopt.model.channels import Channel, checked_channel
from lambdaopt.model.coverage import DEFAULT_SLOTS, MAX_SLOTS
from lambdaopt.model.placements.base import Placement
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.scattered import Scattered
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.model.placements.sites import Layout
from lambdaopt.model.summary import NetworkSummary
from lambdaopt.model.traffic import DEFAULT_TRAFFIC, Traffic, checked_traffic

BOUNDARIES = ("square", "torus")


class _Parts:
    """A network's parts as objects, for the package's own use.

    They follow from the fields of `Network` and are not among them, so that `dataclasses.replace`,
    equality and the repr see only what a user gives.

    Attributes
    ----------
    placement : Placement
        Who hears whom: random positions, one station, a station list or an uplink log.
    receiver : Channel
        The channel as an object, even where the field `channel` holds only its name.
    traffic_law : Traffic
        How a frame's number of users is drawn.
    summary : NetworkSummary
        What a result's text and JSON say of the network.
    coverage_given : str or None
        Which of "delta" and "radius" the user gave, if any. The other one was computed.
        `dataclasses.replace` gives both, and then it is "delta".
    """

    placement: Placement
    receiver: Channel
    traffic_law: Traffic
    summary: NetworkSummary
    coverage_given: str | None


@dataclasses.dataclass(frozen=True, init=False)
class Network(_Parts):
    """A network to simulate: stations and users in the unit square, drawn anew for each frame.

    Give one of `delta`, `radius` and `single_station`. With a fading channel and none of the
    three, the radius is computed. For a real network, use `site_network` or `measured_network`.
    Each parameter is also an attribute, with what was not given filled in.

    Parameters
    ----------
    stations : int, optional
        The number m of base stations, 40 by default.
    slots : int, default 40
        The number τ of slots in a frame.
    carriers : int, default 1
        The number C of carriers, which must divide the slots. The frame is then a grid of τ/C
        times and C carriers, and a user sends on one carrier at a time: its replicas take distinct
        times, each on a uniformly drawn carrier.
    delta : float, optional
        δ = m π r², the mean number of stations that hear a user far from the border. The
        attribute is None for a single station.
    radius : float, optional
        The range r of a station, as a share of the square's side. The attribute is None for a
        single station or a log. For a station list it is in metres, or None if the radii differ.
    single_station : bool, default False
        One station that hears everyone.
    boundary : {"square", "torus"}, default "square"
        A torus has no border, at which users are heard by fewer stations.
    channel : str, Collision or Fading, default "collision"
        What a station can decode in a slot. The attribute is "collision" for the paper's channel,
        and otherwise the object.
    layout : optional
        The `layout` of a network from `site_network` or `measured_network`, in place of random
        positions.
    traffic : {"fixed", "poisson", "binomial"}, optional
        The law of a frame's user count: "fixed" by default, and "binomial" with a `population`.
        Unless it is fixed, a number of users is that count's mean.
    population : int, optional
        The number N of devices, each of which sends in a frame or does not. Results then have
        update rates and, except for a station list or a log, the mean age of information.

    Raises
    ------
    ValueError
        If a value is out of range, or two of them contradict each other.

    Examples
    --------
    >>> round(Network(stations=40, slots=40, delta=9).radius, 4)
    0.2676
    >>> round(Network(slots=20, channel="fading").radius, 2)
    0.41
    >>> print(Network(single_station=True, slots=100, population=4000))
    a single station, 100 slots, a population of 4,000 devices
    >>> print(Network(single_station=True, slots=192, carriers=48))
    a single station, 192 slots (4 times by 48 carriers)
    """

    stations: int
    slots: int
    delta: float | None
    radius: float | None
    single_station: bool
    boundary: str
    channel: str | Channel
    layout: Layout | Receptions | None
    traffic: str
    population: int | None
    carriers: int

    def __init__(
        self,
        *,
        stations: int | None = None,
        slots: int = DEFAULT_SLOTS,
        carriers: int = 1,
        delta: float | None = None,
        radius: float | None = None,
        single_station: bool = False,
        boundary: str = "square",
        channel: str | Channel = "collision",
        layout: Layout | Receptions | None = None,
        traffic: str | None = None,
        population: int | None = None,
    ) -> None:
        slots = checks.whole("slots", slots, 1, MAX_SLOTS)
        carriers = _checked_carriers(carriers, slots)
        boundary = checks.one_of("boundary", boundary, BOUNDARIES)
        receiver = checked_channel(channel)

        placement: Placement
        if layout is not None:
            _check_beside_layout(layout, stations, delta, radius, single_station, boundary)
            placement = layout
        elif single_station:
            placement = SingleStation.checked(stations, delta, radius, boundary)
        else:
            placement = Scattered.checked(stations, delta, radius, boundary, receiver)
        # A channel on which every station hears every user, as with fading, needs their distances.
        if receiver.hears_all and not placement.has_distances:
            raise ValueError(
                f"--channel {receiver.name} needs distances, which --receptions does not give; "
                "use the collision channel, or --sites with --devices"
            )
        if receiver.hears_all and placement.groups is not None:
            raise ValueError(
                f"--cooperate needs the collision channel, not {receiver.name}; drop one of the two"
            )
        traffic_law = checked_traffic(traffic, population)
        summary = NetworkSummary(slots, placement.summary, receiver, traffic_law, carriers)
        coverage_given = None
        if delta is not None:
            coverage_given = "delta"
        elif radius is not None:
            coverage_given = "radius"

        # This is how a frozen dataclass sets its own attributes.
        object.__setattr__(self, "stations", summary.placement.stations)
        object.__setattr__(self, "slots", slots)
        object.__setattr__(self, "carriers", carriers)
        object.__setattr__(self, "delta", summary.placement.delta)
        object.__setattr__(self, "radius", summary.placement.radius)
        object.__setattr__(self, "single_station", bool(single_station))
        object.__setattr__(self, "boundary", boundary)
        object.__setattr__(self, "channel", receiver.name if receiver.plain else receiver)
        object.__setattr__(self, "layout", layout)
        object.__setattr__(self, "traffic", traffic_law.name)
        object.__setattr__(self, "population", traffic_law.population)
        object.__setattr__(self, "placement", placement)
        object.__setattr__(self, "receiver", receiver)
        object.__setattr__(self, "traffic_law", traffic_law)
        object.__setattr__(self, "summary", summary)
        object.__setattr__(self, "coverage_given", coverage_given)

    @property
    def checks(self) -> int:
        """The number τ m of (station, slot) pairs, which is the number of users at load 1."""
        return self.summary.checks

    @property
    def max_degree(self) -> int:
        """The largest degree that fits in a frame, which is its number τ/C of times."""
        return self.summary.max_degree

    @property
    def unit_radius(self) -> float:
        """The radius as a share of the region's side, or infinity if there is no one radius."""
        if self.radius is None:
            return math.inf
        return self.radius / self.placement.region().side

    @property
    def hearing(self) -> float:
        """About how many stations hear a user."""
        if self.delta is None:
            return 1.0
        return min(self.delta, self.placement.simulated_stations)

    def to_dict(self) -> dict[str, Any]:
        """Describe the network as plain data.

        Returns
        -------
        dict
            What a result's JSON has under `network`. A key that does not apply holds None.
        """
        return self.summary.to_dict()

    def __str__(self) -> str:
        return str(self.summary)


def summary_of(network: Network | Mapping[str, Any]) -> NetworkSummary:
    """Return the summary of a result's `network`, which for a stored run is a dictionary."""
    if isinstance(network, Network):
        return network.summary
    return NetworkSummary.from_dict(network)


def keywords_of(network: Network) -> dict[str, Any]:
    """Return the keywords that make this network again, without those that were computed.

    So a change to one of them has the effect that it would have had in the first call: other
    stations keep a radius that was given, and another fading channel computes its own.
    """
    keywords: dict[str, Any] = {"slots": network.slots, "channel": network.channel}
    if network.carriers > 1:
        keywords["carriers"] = network.carriers
    if network.layout is not None:
        keywords["layout"] = network.layout
    elif network.single_station:
        keywords.update(single_station=True, boundary=network.boundary)
    else:
        keywords.update(stations=network.stations, boundary=network.boundary)
        if network.coverage_given is not None:
            keywords[network.coverage_given] = getattr(network, network.coverage_given)
    if network.population is not None:
        keywords["population"] = network.population
    elif network.traffic != DEFAULT_TRAFFIC:
        keywords["traffic"] = network.traffic
    return keywords


def _checked_carriers(carriers: object, slots: int) -> int:
    count = checks.whole("--carriers", carriers, 1, MAX_SLOTS)
    if slots % count != 0:
        whole_times = math.ceil(slots / count) * count
        raise ValueError(
            f"--carriers {count} does not divide {slots} slots; --slots counts the times on all "
            f"carriers together, so give a multiple of {count}, such as --slots {whole_times}"
        )
    return count


def _check_beside_layout(
    layout: object,
    stations: int | None,
    delta: float | None,
    radius: float | None,
    single_station: bool,
    boundary: str,
) -> None:
    """Refuse what contradicts a layout. Its own values may come back from `dataclasses.replace`."""
    if not isinstance(layout, Placement):
        raise ValueError(
            f"{checks.shown(layout)} is no layout; make the network with site_network or "
            "measured_network"
        )
    own = layout.summary
    agrees = (
        stations in (None, own.stations)
        and delta in (None, own.delta)
        and radius in (None, own.radius)
        and boundary == own.boundary
        and not single_station
    )
    if not agrees:
        raise ValueError("a station list or a log sets the stations, delta, radius and boundary")
