"""What a station can decode in a slot. Each channel is one file, behind the protocols here."""

from typing import ClassVar, Protocol, TypeGuard

from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.channels.own import HasSlotCurve, OwnReceiver


class Receiver(Protocol):
    """What the analysis asks of a channel, or of a caller's own object.

    Its `str` is a phrase for a result's heading, which is empty for the paper's channel.

    Attributes
    ----------
    has_rounds : bool
        Whether it decodes in rounds, which can be capped.
    """

    has_rounds: ClassVar[bool]

    @property
    def name(self) -> str:
        """What `--channel` and the JSON call it."""

    @property
    def plain(self) -> bool:
        """Whether it is the paper's collision channel."""

    def slot_curve(self, y: ArrayLike) -> Floats:
        """Return the probability that a replica is not decoded among Poisson(y) others."""

    def without_slot_curve(self, single_station: bool) -> str:
        """Return why the slot curve does not hold here, or nothing if it does."""

    def unused_in_analysis(self) -> str:
        """Return an option that was set but is no part of the slot curve, or nothing."""

    def to_dict(self) -> dict[str, float]:
        """Return its parameters, as the JSON shows them and its constructor takes them."""


class Channel(Receiver, Protocol):
    """A receiver that can also be simulated. It is a frozen dataclass.

    Attributes
    ----------
    hears_all : bool
        Whether a user beyond every station's radius can still be decoded.
    """

    name: ClassVar[str]
    hears_all: ClassVar[bool]

    def identity(self) -> dict[str, float]:
        """Return its part of a job's identity.

        A parameter that the first release lacked is left out at its default, so that stored jobs
        are still found.
        """

    def own_radius(self, stations: int, boundary: str) -> float | None:
        """Return the radius of a random network that was given none, if the channel implies one."""


CHANNELS: dict[str, type[Channel]] = {Collision.name: Collision, Fading.name: Fading}


def checked_channel(channel: object) -> Channel:
    """Check a channel to simulate, given as itself or by its name."""
    if _is_channel(channel):
        return channel
    if hasattr(channel, "slot_curve"):
        raise ValueError(
            f"{type(channel).__name__} is only a slot curve, which cannot be simulated; pass it to "
            "threshold, predict or optimize, or simulate with Collision or Fading"
        )
    return CHANNELS[checks.one_of("channel", channel, CHANNELS)]()


def checked_receiver(channel: object) -> Receiver:
    """Check a receiver to analyse: a channel, its name, or any object with a slot curve."""
    if isinstance(channel, str) or _is_channel(channel):
        return checked_channel(channel)
    if isinstance(channel, OwnReceiver):
        return channel
    if _has_slot_curve(channel):
        return OwnReceiver(channel)
    raise ValueError(
        "the channel must be a Collision(), a Fading() or an object with a method "
        f"slot_curve(y), not {checks.shown(channel)}"
    )


def _is_channel(value: object) -> TypeGuard[Channel]:
    """A subclass does not count, since no kernel would follow what it overrides."""
    return type(value) in CHANNELS.values()


def _has_slot_curve(value: object) -> TypeGuard[HasSlotCurve]:
    return not isinstance(value, type) and callable(getattr(value, "slot_curve", None))
