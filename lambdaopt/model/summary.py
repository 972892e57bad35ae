"""The typed description of a network, which serves a live one and a stored one alike."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

from lambdaopt.common import text
from lambdaopt.model.channels import CHANNELS, Channel
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.placements.base import PlacementSummary
from lambdaopt.model.placements.receptions import ReceptionsSummary
from lambdaopt.model.placements.scattered import Scattered
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.model.placements.sites import LayoutSummary
from lambdaopt.model.traffic import Traffic, checked_traffic


@dataclasses.dataclass(frozen=True)
class NetworkSummary:
    """All that results and stores know of a network: everything but its positions or its log."""

    slots: int
    placement: PlacementSummary
    receiver: Channel
    traffic_law: Traffic
    carriers: int = 1

    @classmethod
    def from_dict(cls, network: Mapping[str, Any]) -> Self:
        """Read what `to_dict` or `identity` gave, in this release or an earlier one."""
        channel = network["channel"]
        parameters = network.get(channel) or {}
        return cls(
            slots=network["slots"],
            placement=_placement_from_dict(network),
            receiver=CHANNELS[channel](**parameters),
            traffic_law=checked_traffic(network.get("traffic"), network.get("population")),
            carriers=network.get("carriers", 1),
        )

    def identity(self) -> dict[str, Any]:
        """Return its part of a job's identity.

        What the first release lacked is left out at its default, so that stored jobs are found.
        """
        identity = self._first_release_keys()
        parameters = self.receiver.identity()
        if parameters:
            identity[self.receiver.name] = parameters
        identity.update(self.traffic_law.identity())
        identity.update(self.placement.identity())
        identity.update(self.placement.changes.identity())
        if self.carriers > 1:
            identity["carriers"] = self.carriers
        return identity

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON data, with None under each key that does not apply."""
        data = self._first_release_keys()
        for channel in CHANNELS:
            data[channel] = None
        data[self.receiver.name] = self.receiver.to_dict()
        data["receptions"] = None
        data.update(self.placement.identity())
        data.update(self.placement.changes.to_dict())
        data["traffic"] = self.traffic_law.name
        data["population"] = self.traffic_law.population
        data["carriers"] = self.carriers
        return data

    def _first_release_keys(self) -> dict[str, Any]:
        return {
            "stations": self.placement.stations,
            "slots": self.slots,
            "delta": self.placement.delta,
            "radius": self.placement.radius,
            "single_station": self.placement.single_station,
            "boundary": self.placement.boundary,
            "channel": self.receiver.name,
            "fading": None,
            "sites": None,
        }

    def __str__(self) -> str:
        slots = text.counted(self.slots, "slot")
        if self.carriers > 1:
            slots += f" ({self._grid()})"
        parts = [self.placement.changes, self.receiver, self.traffic_law]
        phrases = [self.placement.describe(slots), *map(str, parts)]
        return ", ".join(phrase for phrase in phrases if phrase)

    def _grid(self) -> str:
        return f"{text.counted(self.max_degree, 'time')} by {self.carriers:,} carriers"

    def survey(self) -> str:
        """Return sentences on what was found out about a real network, or nothing."""
        survey = self.placement.survey()
        if survey and self.receiver.hears_all:
            survey += " That is within the radius; on this channel, stations also hear beyond it."
        return survey

    @property
    def checks(self) -> int:
        """The number of (station, slot) pairs, which is the number of users at load 1."""
        return self.placement.stations * self.slots

    @property
    def max_degree(self) -> int:
        """The largest degree that fits: a user sends at most once at each of the frame's times."""
        return self.slots // self.carriers

    def check_degree(self, degree: int) -> None:
        """Refuse a degree that does not fit in a frame."""
        if degree <= self.max_degree:
            return
        if self.carriers == 1:
            raise ValueError(
                f"degree {degree} does not fit in {self.slots} slots; lower it or raise --slots"
            )
        raise ValueError(
            f"degree {degree} does not fit in {self._grid()}, since a user sends on one carrier "
            f"at a time; lower it or --carriers, or raise --slots to {degree * self.carriers}"
        )

    def cancels_everywhere(self, decoder: str) -> bool:
        """Say whether a decoded user is cancelled wherever it is heard, as the tree assumes."""
        reach = reach_of(decoder)
        if self.placement.changes.cooperate is not None:
            return False
        return reach.across_slots and (reach.across_stations or self.placement.single_station)

    def cancels_nowhere(self, decoder: str) -> bool:
        """Say whether decoding a user frees no other check, so that one round is all there is."""
        reach = reach_of(decoder)
        reaches_other_stations = reach.across_stations and not self.placement.single_station
        return not reach.across_slots and not reaches_other_stations

    def why_no_slot_curve(self) -> str:
        """Return why the channel has no formula in this network, or nothing if it has one."""
        return self.receiver.without_slot_curve(self.placement.single_station)

    def update_rate(self, users: float) -> float | None:
        """Return a device's probability of a new reading in a slot, if there is a population."""
        return self.traffic_law.update_rate(users, self.slots)

    def mean_age(self, users: float, plr: float) -> float | None:
        """Return the mean age of information in slots, or None where it has no formula.

        It rises with `plr`, so the ends of an interval give the ends of the age's.
        """
        if self.placement.why_no_age():
            return None
        return self.traffic_law.mean_age(users, plr, self.slots)

    def age_note(self) -> str:
        """Return the note for a population that has no mean age, or nothing."""
        reason = self.placement.why_no_age()
        if reason and self.traffic_law.population is not None:
            return f"there is no mean age, since {reason}"
        return ""


def _placement_from_dict(network: Mapping[str, Any]) -> PlacementSummary:
    if network["single_station"]:
        return SingleStation(network["boundary"])
    if network.get("sites"):
        return LayoutSummary.from_dict(network)
    if network.get("receptions"):
        return ReceptionsSummary.from_dict(network)
    return Scattered(network["stations"], network["delta"], network["radius"], network["boundary"])
