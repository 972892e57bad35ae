"""What a check can decode. A channel is a frozen dataclass whose `str` describes it."""

from typing import Any, ClassVar, Protocol

from lambdaopt.common import checks
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.cost import Shape, Sizes
from lambdaopt.model.options import Option


class Channel(Protocol):
    name: ClassVar[str]
    options: ClassVar[tuple[Option, ...]]
    hears_all: ClassVar[bool]  # whether a user beyond every radius can still be decoded
    plain: ClassVar[bool]  # whether it is the paper's collision channel

    def to_dict(self) -> dict[str, Any]:
        """Its parameters, for the JSON and a job's identity."""

    def own_radius(self, stations: int, boundary: str) -> float | None:
        """The radius of a random network that was given none, if the channel implies one."""

    def sizes(self, shape: Shape) -> Sizes:
        """The room and work that its kernel needs for one frame."""


CHANNELS: dict[str, type[Channel]] = {kind.name: kind for kind in (Collision, Fading)}


def checked_channel(channel: Any, **given: Any) -> Channel:
    """A channel as it is, or from its name and those options that are not None."""
    if type(channel) in CHANNELS.values():
        return channel
    kind = CHANNELS[checks.one_of("channel", channel, CHANNELS)]
    for other in CHANNELS.values():
        for name, *_ in other.options:
            if other is not kind and given.get(name) is not None:
                raise ValueError(f"--{name.replace('_', '-')} needs --channel {other.name}")
    return kind(**{name: given[name] for name, *_ in kind.options if given.get(name) is not None})
