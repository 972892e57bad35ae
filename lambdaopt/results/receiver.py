"""How an analytic result names its receiver, and what an estimate beside a simulation assumes."""

import dataclasses
from typing import Any

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.common.records import Result, plain
from lambdaopt.model.channels import CHANNELS, Channel, checked_receiver
from lambdaopt.model.network import Network

DEGREE_ONE_WARNING = (
    "With many stations, the estimate at a loss rate overrates degree 1 badly; use "
    "`lambdaopt design` for a distribution to deploy."
)


def channel_keys(channel: ChannelLike) -> dict[str, object]:
    """The JSON keys of a channel, as in a network's: its name, and its parameters under that."""
    receiver = checked_receiver(channel)
    keys: dict[str, object] = {"channel": receiver.name}
    for name, kind in CHANNELS.items():
        keys[name] = receiver.to_dict() if type(receiver) is kind else None
    return keys


def dict_with_channel(analysis: Result, channel: ChannelLike) -> dict[str, Any]:
    """The JSON of a result whose field `channel` may hold a caller's own object."""
    keys: dict[str, Any] = {}
    for field in dataclasses.fields(analysis):
        if field.name == "channel":
            keys["channel"] = None  # This keeps the key's place.
        elif not field.name.startswith("_"):
            keys[field.name] = plain(getattr(analysis, field.name))
    return keys | channel_keys(channel)


@dataclasses.dataclass(frozen=True)
class Basis:
    """What the threshold estimate that stands beside a simulated network is computed for.

    Attributes
    ----------
    channel : Collision or Fading
        The network's own channel, or plain collisions where that has no positive threshold.
    at_plr : float or None
        The loss rate at which the threshold is taken, or None for the plain threshold.
    """

    channel: Channel
    at_plr: float | None = None

    def to_dict(self) -> dict[str, object]:
        """The channel's keys and `at_plr`, as plain data."""
        return channel_keys(self.channel) | {"at_plr": self.at_plr}

    def sentences(self, subject: str, network: Network, warn: bool = True) -> list[str]:
        """How the basis differs from the plain threshold of the network's own channel.

        Each sentence starts with `subject`, such as "The estimate". With `warn`, a threshold at a
        loss rate for many stations is followed by the warning about degree 1.
        """
        sentences = []
        if self.channel != network.receiver:
            reason = network.receiver.without_slot_curve(network.single_station)
            if not reason:
                reason = "this one's threshold is 0 without a --target-plr that can be met"
            sentences.append(f"{subject} assumes the plain collision channel, since {reason}.")
        if self.at_plr is not None:
            sentences.append(f"{subject} is for the threshold at PLR {self.at_plr:g}.")
            if warn and not network.single_station:
                sentences.append(DEGREE_ONE_WARNING)
        return sentences
