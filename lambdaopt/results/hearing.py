"""The losses of a real network's users, by the number of stations that hear them."""

import dataclasses

from lambdaopt.common import text

_LAST_ROW = 6


@dataclasses.dataclass(frozen=True)
class HearingGroup:
    """The users, over all frames, whom this many stations hear; 63 stands for that or more."""

    stations: int
    users: int
    lost: int
    plr: float


@dataclasses.dataclass(frozen=True)
class LossesByHearing:
    """Counts from `frames` frames of `users` users. A group has no interval."""

    users: int
    frames: int
    groups: tuple[HearingGroup, ...]

    def __str__(self) -> str:
        totals: dict[int, list[int]] = {}
        for group in self.groups:
            total = totals.setdefault(min(group.stations, _LAST_ROW), [0, 0])
            total[:] = total[0] + group.users, total[1] + group.lost
        everyone, losses = (max(sum(total[i] for total in totals.values()), 1) for i in (0, 1))
        rows = [("heard by", "of the users", "PLR", "of the losses")]
        for stations, (users, lost) in totals.items():
            name = (
                f"{stations} or more"
                if stations == _LAST_ROW
                else text.counted(stations, "station")
            )
            rows.append(
                (
                    name,
                    f"{users / everyone:.1%}",
                    f"{lost / users:.2g}" if lost else "none seen",
                    f"{lost / losses:.1%}",
                )
            )
        title = f"Who loses, with {self.users} users per frame ({self.frames:,} frames):"
        return f"{title}\n{text.table(rows)}"
