"""Decoding one frame that is given by hand, round by round."""

import dataclasses
import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from lambdaopt.common.task import checked_by
from lambdaopt.model.decoders import DEFAULT_DECODER, Reach, reach_of
from lambdaopt.results.frame import DecodedFrame

User = TypeVar("User", bound=Hashable)
PerUser: TypeAlias = Mapping[User, Iterable[Hashable]] | Sequence[Iterable[Hashable]]


class _Check(NamedTuple):
    """What one station receives in one slot."""

    station: Hashable
    slot: Hashable


@dataclasses.dataclass(frozen=True)
class GivenFrame:
    """The stations that hear each user, the slots in which it sends, and the decoder's reach."""

    stations: dict[Hashable, set[Hashable]]
    slots: dict[Hashable, set[Hashable]]
    reach: Reach


def check_decode_frame(heard_by: PerUser[User], slots: PerUser[User], decoder: str) -> GivenFrame:
    """Check the arguments of `decode_frame`."""
    reach = reach_of(decoder)
    frame = GivenFrame(
        _set_of_each_user("heard_by", heard_by), _set_of_each_user("slots", slots), reach
    )
    unmatched = frame.stations.keys() ^ frame.slots.keys()
    if unmatched:
        raise ValueError(f"user {unmatched.pop()!r} is in only one of heard_by and slots")
    return frame


@checked_by(check_decode_frame)
def decode_frame(
    heard_by: PerUser[User], slots: PerUser[User], decoder: str = DEFAULT_DECODER
) -> DecodedFrame:
    """Decode a frame on the collision channel, given who hears each user and when it sends.

    Rounds are the paper's iterations: in each, every station decodes all that it can on its own,
    and the stations then exchange packets. So a decoder without exchange collects all its users in
    round 1.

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
        The users collected, each with its round, and those lost.

    Raises
    ------
    ValueError
        If the two do not give a list for each of the same users, or the decoder is unknown.

    Examples
    --------
    >>> decode_frame({"a": [1, 2], "b": [2]}, {"a": [1], "b": [1]}, "spatial").rounds
    {'a': 1, 'b': 2}
    """
    frame = check_decode_frame(heard_by, slots, decoder)
    rounds = _rounds(frame)
    collected = [user for user in frame.stations if user in rounds]
    collected.sort(key=lambda user: rounds[user])
    return DecodedFrame(
        decoder=decoder,
        collected=tuple(collected),
        lost=tuple(user for user in frame.stations if user not in rounds),
        rounds={user: rounds[user] for user in collected},
    )


def _rounds(frame: GivenFrame) -> dict[Hashable, int]:
    """The round in which each collected user is first decoded."""
    users_in: dict[_Check, set[Hashable]] = defaultdict(set)
    for user, stations in frame.stations.items():
        for station, slot in itertools.product(stations, frame.slots[user]):
            users_in[_Check(station, slot)].add(user)

    def cancel(user: Hashable, stations: Iterable[Hashable], slot: Hashable) -> list[_Check]:
        """Cancel a user decoded in `slot`, and return the checks that this makes single."""
        slots = frame.slots[user] if frame.reach.across_slots else {slot}
        made_single = []
        for check in itertools.starmap(_Check, itertools.product(stations, slots)):
            if user in users_in[check]:
                users_in[check].remove(user)
                if len(users_in[check]) == 1:
                    made_single.append(check)
        return made_single

    rounds: dict[Hashable, int] = {}
    current_round = 1
    singles = [check for check, users in users_in.items() if len(users) == 1]
    while singles:
        # Each station decodes on its own.
        decoded = []
        while singles:
            check = singles.pop()
            if users_in[check]:
                [user] = users_in[check]
                rounds.setdefault(user, current_round)
                decoded.append((user, check.slot))
                singles += cancel(user, [check.station], check.slot)
        # The stations exchange what they have decoded.
        if frame.reach.across_stations:
            for user, slot in decoded:
                singles += cancel(user, frame.stations[user], slot)
        current_round += 1
    return rounds


def _set_of_each_user(name: str, given: PerUser[User]) -> dict[Hashable, set[Hashable]]:
    try:
        items = given.items() if isinstance(given, Mapping) else enumerate(given)
        return {user: set(values) for user, values in items}
    except TypeError as error:
        raise ValueError(f"{name} must give a list for each user ({error})") from error
