"""The losses of a real network's users, by the number of stations that hear them."""

import dataclasses
from collections import Counter

from lambdaopt.common import text

# The printed table pools the users whom this many stations hear, or more.
_LAST_ROW = 6


@dataclasses.dataclass(frozen=True)
class HearingGroup:
    """The users, over all frames, whom one number of stations hears.

    Attributes
    ----------
    stations : int
        That number of stations; 63 stands for 63 or more.
    users, lost : int
        How many such users there were, and how many of them were lost.
    plr : float
        Their loss rate, which has no interval.
    """

    stations: int
    users: int
    lost: int
    plr: float


@dataclasses.dataclass(frozen=True)
class LossesByHearing:
    """Who loses packets at one load, by the number of stations that hear them.

    Attributes
    ----------
    users : int
        The users per frame.
    frames : int
        The frames that were counted.
    groups : tuple of HearingGroup
        In rising number of stations, without those that had no user.
    """

    users: int
    frames: int
    groups: tuple[HearingGroup, ...]

    def __str__(self) -> str:
        return hearing_text(self)


def hearing_text(losses: LossesByHearing | None) -> str:
    """A table of the groups' shares of the users and of the losses, or nothing for None."""
    if losses is None:
        return ""
    users: Counter[int] = Counter()
    lost: Counter[int] = Counter()
    for group in losses.groups:
        stations = min(group.stations, _LAST_ROW)
        users[stations] += group.users
        lost[stations] += group.lost

    rows = [("heard by", "of the users", "PLR", "of the losses")]
    for stations in users:
        name = f"{stations} or more" if stations == _LAST_ROW else text.counted(stations, "station")
        plr = f"{lost[stations] / users[stations]:.2g}" if lost[stations] else "none seen"
        of_the_users = users[stations] / users.total()
        of_the_losses = lost[stations] / max(lost.total(), 1)
        rows.append((name, f"{of_the_users:.1%}", plr, f"{of_the_losses:.1%}"))
    title = f"Who loses, with {losses.users} users per frame ({losses.frames:,} frames):"
    return f"{title}\n{text.table(rows)}"
