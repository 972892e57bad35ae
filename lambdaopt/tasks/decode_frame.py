"""Decoding one frame that is given by hand, one iteration at a time."""

import dataclasses
import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from lambdaopt.common.labels import by_label
from lambdaopt.common.task import task
from lambdaopt.model.decoders import DEFAULT_DECODER, Reach, reach_of
from lambdaopt.results.frame import DecodedFrame

User = TypeVar("User", bound=Hashable)
PerUser: TypeAlias = Mapping[User, Iterable[Hashable]] | Sequence[Iterable[Hashable]]


class _CheckNode(NamedTuple):
    """What one station receives in one slot."""

    station: Hashable
    slot: Hashable


@dataclasses.dataclass(frozen=True)
class GivenFrame:
    """The stations that hear each user, the slots in which it sends, and the decoder."""

    stations: dict[Hashable, set[Hashable]]
    slots: dict[Hashable, set[Hashable]]
    decoder: str
    reach: Reach


def _decoded(frame: GivenFrame) -> DecodedFrame:
    iterations = _iterations(frame)
    collected = [user for user in frame.stations if user in iterations]
    collected.sort(key=lambda user: iterations[user])
    return DecodedFrame(
        decoder=frame.decoder,
        collected=tuple(collected),
        lost=tuple(user for user in frame.stations if user not in iterations),
        rounds={user: iterations[user] for user in collected},
    )


@task(_decoded)
def decode_frame(
    heard_by: PerUser[User], slots: PerUser[User], decoder: str = DEFAULT_DECODER
) -> GivenFrame:
    """Decode a frame on the collision channel, given who hears each user and when it sends.

    It counts the iterations of Jakovetić et al. (2015), Algorithm 2. In each, every station decodes
    all that it can on its own by successive interference cancellation (SIC), and the stations then
    exchange packets. So a decoder without exchange collects all its users in iteration 1. One
    iteration can take many of the rounds that `max_rounds` caps in a simulation.

    Parameters
    ----------
    heard_by : mapping or sequence
        The stations that hear each user: by the user's name, or for users 0, 1, 2 and so on.
    slots : mapping or sequence
        The slots in which each user sends, in the same form.
    decoder : {"spatio-temporal", "temporal", "spatial", "non-cooperative"}
        Where a decoded user is cancelled.

    Returns
    -------
    DecodedFrame
        The users collected, each with its iteration, and those lost.

    Raises
    ------
    ValueError
        If the two do not give a list for each of the same users, or the decoder is unknown.

    Examples
    --------
    >>> decode_frame({"a": [1, 2], "b": [2]}, {"a": [1], "b": [1]}, "spatial").rounds
    {'a': 1, 'b': 2}
    """
    frame = GivenFrame(
        stations=_set_of_each_user("heard_by", heard_by),
        slots=_set_of_each_user("slots", slots),
        decoder=decoder,
        reach=reach_of(decoder),
    )
    unmatched = frame.stations.keys() ^ frame.slots.keys()
    if unmatched:
        raise ValueError(f"user {unmatched.pop()!r} is in only one of heard_by and slots")
    return frame


def _iterations(frame: GivenFrame) -> dict[Hashable, int]:
    """The iteration in which each collected user is first decoded."""
    users_in: dict[_CheckNode, set[Hashable]] = defaultdict(set)
    for user, stations in frame.stations.items():
        for station, slot in itertools.product(stations, frame.slots[user]):
            users_in[_CheckNode(station, slot)].add(user)

    def cancel(user: Hashable, stations: Iterable[Hashable], slot: Hashable) -> list[_CheckNode]:
        """Cancel a user decoded in `slot`, and return the check nodes that this makes single."""
        slots = frame.slots[user] if frame.reach.across_slots else {slot}
        made_single = []
        for check in itertools.starmap(_CheckNode, itertools.product(stations, slots)):
            if user in users_in[check]:
                users_in[check].remove(user)
                if len(users_in[check]) == 1:
                    made_single.append(check)
        return made_single

    iterations: dict[Hashable, int] = {}
    iteration = 1
    singles = [check for check, users in users_in.items() if len(users) == 1]
    while singles:
        # Each station decodes on its own.
        decoded = []
        while singles:
            check = singles.pop()
            if users_in[check]:
                [user] = users_in[check]
                iterations.setdefault(user, iteration)
                decoded.append((user, check.slot))
                singles += cancel(user, [check.station], check.slot)
        # The stations exchange what they have decoded.
        if frame.reach.across_stations:
            for user, slot in decoded:
                singles += cancel(user, frame.stations[user], slot)
        iteration += 1
    return iterations


def _set_of_each_user(name: str, given: object) -> dict[Hashable, set[Hashable]]:
    per_user: Any = by_label(name, given)
    try:
        items = per_user.items() if isinstance(per_user, Mapping) else enumerate(per_user)
        return {user: set(values) for user, values in items}
    except TypeError as error:
        raise ValueError(f"{name} must give a list for each user ({error})") from error
