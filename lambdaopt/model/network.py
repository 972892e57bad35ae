"""A network: a placement, a channel, a traffic law and a number of slots."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from lambdaopt.common import checks, text
from lambdaopt.model.channels import CHANNELS, Channel, checked_channel
from lambdaopt.model.cost import MAX_COUNT
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.placements import Placement, placement_in
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.scattered import Scattered
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.model.placements.sites import Layout
from lambdaopt.model.traffic import DEFAULT_TRAFFIC, TRAFFIC, traffic_of


@dataclasses.dataclass(frozen=True, init=False)
class Network:
    """Stations and users uniform in the unit square or on the torus, drawn anew for each frame.

    Give one of `delta` (δ = m π r²), `radius` and `single_station`; the attributes hold both δ
    and r, which are None for a single station. With a fading `channel` and none of the three,
    the radius is computed. With `traffic` poisson, a number of users is the mean of a frame's
    count. For real networks, use `site_network` or `measured_network`.

    >>> round(Network(stations=40, slots=40, delta=9).radius, 4)
    0.2676
    >>> round(Network(slots=20, channel="fading").radius, 2)
    0.41
    """

    stations: int
    slots: int
    delta: float | None
    radius: float | None
    single_station: bool
    boundary: str
    channel: Any
    layout: Any
    traffic: str

    def __init__(
        self,
        *,
        stations: int | None = None,
        slots: int = DEFAULT_SLOTS,
        delta: float | None = None,
        radius: float | None = None,
        single_station: bool = False,
        boundary: str = "square",
        channel: str | Channel = "collision",
        layout: Layout | Receptions | None = None,
        traffic: str = DEFAULT_TRAFFIC,
    ) -> None:
        slots = checks.whole("slots", slots, 1, MAX_COUNT)
        boundary = checks.one_of("boundary", boundary, ("square", "torus"))
        receiver = checked_channel(channel)
        placement: Layout | Receptions | SingleStation | Scattered
        if layout is not None:
            placement, own = layout, (layout.stations, layout.delta, layout.radius)
            given = zip((stations, delta, radius), own, strict=True)
            if single_station or boundary != "square" or any(a not in (None, b) for a, b in given):
                raise ValueError(
                    "a station list or a log sets the stations, delta, radius and boundary"
                )
        elif single_station:
            placement = SingleStation(stations, delta, radius)
        else:
            placement = Scattered.of(stations, delta, radius, boundary, receiver)
        if receiver.hears_all and not placement.has_distances:
            raise ValueError(
                f"--channel {receiver.name} needs distances, which --receptions does not give; "
                "use the collision channel, or --sites with --devices"
            )
        self.placement: Placement
        self.receiver: Channel
        vars(self).update(
            {name: getattr(placement, name) for name in ("stations", "delta", "radius")},
            slots=slots,
            single_station=bool(single_station),
            boundary=boundary,
            channel=receiver.name if receiver.plain else receiver,
            layout=layout,
            traffic=traffic_of(traffic).name,
            placement=placement,
            receiver=receiver,
        )

    @property
    def checks(self) -> int:
        """τ m, the number of users at load 1."""
        return self.stations * self.slots

    @property
    def unit_radius(self) -> float:
        """The radius as a share of the region's side."""
        return (self.radius or math.inf) / self.placement.region()[1]

    @property
    def hearing(self) -> float:
        """About how many stations hear a user."""
        return min(self.delta or 1.0, self.stations)

    def to_dict(self) -> dict[str, Any]:
        return completed(network_identity(self))

    def __str__(self) -> str:
        return describe_network(self.to_dict())


def network_identity(network: Network) -> dict[str, Any]:
    """Its part of a job's identity. Keys that came later are left out at their defaults."""
    keys = "stations", "slots", "delta", "radius", "single_station", "boundary"
    found = {key: getattr(network, key) for key in keys}
    found |= {"channel": network.receiver.name, "fading": None, "sites": None}
    if parameters := network.receiver.identity():
        found[network.receiver.name] = parameters
    if network.traffic != DEFAULT_TRAFFIC:
        found["traffic"] = network.traffic
    return found | network.placement.identity()


def channel_in(network: Mapping[str, Any]) -> Channel:
    return checked_channel(network["channel"], **network.get(network["channel"]) or {})


def completed(identity: Mapping[str, Any]) -> dict[str, Any]:
    """What `Network.to_dict` gives, from an identity of any release."""
    channel, later = (
        channel_in(identity),
        dict.fromkeys([*CHANNELS, "receptions"]) | {"traffic": DEFAULT_TRAFFIC},
    )
    return {**identity, **later, **identity, channel.name: channel.to_dict()}


def describe_network(network: Mapping[str, Any]) -> str:
    """One phrase for what `Network.to_dict` holds."""
    place = placement_in(network).words(network, text.counted(network["slots"], "slot"))
    return ", ".join(
        filter(None, [place, str(channel_in(network)), TRAFFIC[network["traffic"]].words])
    )
