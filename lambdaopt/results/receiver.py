"""How an analytic result names its receiver, and what an estimate beside a simulation assumes."""

import dataclasses
from typing import Any

from lambdaopt.common.records import Result, cells, result
from lambdaopt.model.channels import CHANNELS, Channel, Receiver, checked_receiver
from lambdaopt.model.network import Network

DEGREE_ONE_WARNING = (
    "With many stations, the estimate at a loss rate overrates degree 1 badly; use "
    "`lambdaopt design` for a distribution to deploy."
)


def _channel_keys(receiver: Receiver) -> dict[str, Any]:
    """As in a network's JSON: the channel's name, and its parameters under that name."""
    own = {receiver.name: receiver.to_dict()} if type(receiver) in CHANNELS.values() else {}
    return {"channel": receiver.name, **dict.fromkeys(CHANNELS), **own}


@result
class Analysed(Result):
    """`channel` is the one that was analysed: a `Collision`, a `Fading` or the caller's object."""

    channel: Any = "collision"

    @property
    def _receiver(self) -> Receiver:
        return checked_receiver(self.channel)

    def to_dict(self) -> dict[str, Any]:
        named = dataclasses.replace(self, channel="collision")
        return Result.to_dict(named) | _channel_keys(self._receiver)

    def _rows(self) -> list[dict[str, Any]]:
        own = {key: value for key, value in cells(self).items() if key != "channel"}
        return [own | {"channel": self._receiver.name} | self._receiver.to_dict()]


@dataclasses.dataclass(frozen=True)
class Basis:
    """The channel and the loss rate of the threshold estimate that stands for a real network."""

    channel: Channel
    at_plr: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return _channel_keys(self.channel) | {"at_plr": self.at_plr}

    def sentences(self, subject: str, network: Network, warn: bool = True) -> list[str]:
        """How it differs from the plain threshold of the network's own channel."""
        found = []
        if self.channel != network.receiver:
            reason = network.receiver.without_slot_curve(network.single_station)
            reason = reason or "this one's threshold is 0 without a --target-plr that can be met"
            found.append(f"{subject} assumes the plain collision channel, since {reason}.")
        if self.at_plr is not None:
            found.append(f"{subject} is for the threshold at PLR {self.at_plr:g}.")
            found += [DEGREE_ONE_WARNING] * (warn and not network.single_station)
        return found
