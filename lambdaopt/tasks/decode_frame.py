"""Decoding one frame that is given by hand, round by round."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from lambdaopt.model.decoders import DEFAULT_DECODER, reach_of
from lambdaopt.results.frame import DecodedFrame

PerUser = Mapping[Any, Iterable[Hashable]] | Sequence[Iterable[Hashable]]


def decode_frame(heard_by: PerUser, slots: PerUser, decoder: str = DEFAULT_DECODER) -> DecodedFrame:
    """Decode a frame on the collision channel, given who hears each user and when it sends.

    Both are mappings from a user's name, or sequences for users 0, 1, 2 and so on. Rounds are the
    paper's iterations: in each, every station decodes all that it can on its own, and the stations
    then exchange packets. So a decoder without exchange collects all its users in round 1.

    >>> decode_frame({"a": [1, 2], "b": [2]}, {"a": [1], "b": [1]}, "spatial").rounds
    {'a': 1, 'b': 2}
    """
    reach = reach_of(decoder)
    stations, sends = _sets("heard_by", heard_by), _sets("slots", slots)
    for user in stations.keys() ^ sends.keys():
        raise ValueError(f"user {user!r} is in only one of heard_by and slots")
    checks: dict[tuple[Hashable, Hashable], set[Hashable]] = defaultdict(set)
    for user in stations:
        for check in ((station, slot) for station in stations[user] for slot in sends[user]):
            checks[check].add(user)

    def cancel(user: Hashable, at: Iterable[Hashable], slot: Hashable) -> list[Any]:
        """Returns the checks that this leaves with one user."""
        during = sends[user] if reach.across_slots else [slot]
        holding = [(s, t) for s in at for t in during if user in checks[s, t]]
        for check in holding:
            checks[check].remove(user)
        return [check for check in holding if len(checks[check]) == 1]

    rounds: dict[Hashable, int] = {}
    singles, current = [check for check, users in checks.items() if len(users) == 1], 1
    while singles:
        decoded = []
        while singles:
            station, slot = singles.pop()
            for user in list(checks[station, slot]):
                rounds.setdefault(user, current)
                decoded.append((user, slot))
                singles += cancel(user, [station], slot)
        if reach.across_stations:
            singles = [
                check for user, slot in decoded for check in cancel(user, stations[user], slot)
            ]
        current += 1
    collected = sorted((user for user in stations if user in rounds), key=rounds.__getitem__)
    return DecodedFrame(
        decoder=decoder,
        collected=tuple(collected),
        lost=tuple(user for user in stations if user not in rounds),
        rounds={user: rounds[user] for user in collected},
    )


def _sets(name: str, given: PerUser) -> dict[Hashable, set[Hashable]]:
    items = given.items() if isinstance(given, Mapping) else enumerate(given)
    try:
        return {user: set(values) for user, values in items}
    except TypeError as error:
        raise ValueError(f"{name} must give a list for each user ({error})") from error
