"""What a check can decode. A channel is a frozen dataclass whose `str` describes it."""

from typing import Any, ClassVar, Protocol

from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.channels.own import OwnReceiver
from lambdaopt.model.options import Option


class Receiver(Protocol):
    """What the analysis asks of a channel, or of a caller's own object."""

    has_rounds: ClassVar[bool]  # whether it decodes in rounds, which can be capped

    @property
    def name(self) -> str: ...

    @property
    def plain(self) -> bool:
        """Whether it is the paper's collision channel."""

    def slot_curve(self, y: ArrayLike) -> Floats:
        """The chance that a check does not decode a replica among Poisson(y) others."""

    def without_slot_curve(self, single_station: bool) -> str:
        """Why the slot curve does not hold here, or nothing if it does."""

    def idle_in_analysis(self) -> str:
        """An option that was set but is no part of the slot curve, or nothing."""

    def to_dict(self) -> dict[str, float]:
        """Its parameters, for the JSON."""


class Channel(Receiver, Protocol):
    name: ClassVar[str]
    options: ClassVar[tuple[Option, ...]]
    hears_all: ClassVar[bool]  # whether a user beyond every radius can still be decoded

    def identity(self) -> dict[str, float]:
        """Its part of a job's identity. A parameter that came later is left out at its default."""

    def own_radius(self, stations: int, boundary: str) -> float | None:
        """The radius of a random network that was given none, if the channel implies one."""


CHANNELS: dict[str, type[Channel]] = {kind.name: kind for kind in (Collision, Fading)}


def checked_receiver(channel: Any) -> Receiver:
    """A channel, its name, or any object with `slot_curve`."""
    if isinstance(channel, str) or type(channel) in CHANNELS.values():
        return checked_channel(channel)
    if isinstance(channel, type) or not callable(getattr(channel, "slot_curve", None)):
        raise ValueError(
            "the channel must be a Collision(), a Fading() or an object with a method "
            f"slot_curve(y), not {checks.shown(channel)}"
        )
    return channel if isinstance(channel, OwnReceiver) else OwnReceiver(channel)


def checked_channel(channel: Any, **given: Any) -> Channel:
    """A channel as it is, or from its name and those options that are not None."""
    if type(channel) in CHANNELS.values():
        return channel
    if hasattr(channel, "slot_curve"):
        raise ValueError(
            f"{type(channel).__name__} is only a slot curve, which cannot be simulated; pass it to "
            "threshold, predict or optimize, or simulate with Collision or Fading"
        )
    kind = CHANNELS[checks.one_of("channel", channel, CHANNELS)]
    for other in CHANNELS.values():
        for name, *_ in other.options:
            if other is not kind and given.get(name) is not None:
                raise ValueError(
                    f"--{name.replace('_', '-')} needs --channel {other.name}, "
                    f"not {kind.name}; drop it or change the channel"
                )
    return kind(**{name: given[name] for name, *_ in kind.options if given.get(name) is not None})
