"""Which loads to work at: those asked for, or evenly spaced ones."""

import math
from collections.abc import Iterable
from typing import TypeAlias

from lambdaopt.common import checks

Loads: TypeAlias = float | Iterable[float] | None
UserCounts: TypeAlias = int | Iterable[int] | None

MAX_POINTS = 10_000
DEFAULT_TARGETS = (0.01, 0.02, 0.1)
_MOST_STEPS = 25


def checked_loads(loads: Loads, users: UserCounts, full_load: int) -> list[float] | None:
    """The loads from whichever was given, where load 1 is `full_load` users."""
    if loads is not None and users is not None:
        raise ValueError("give --load or --users, not both")
    if users is not None:
        given = checks.several("users", users, MAX_POINTS)
        return [checks.whole("a number of users", n, 1, 10**15) / full_load for n in given]
    if loads is None:
        return None
    return [
        checks.between("a load", x, 0, 1e15) for x in checks.several("loads", loads, MAX_POINTS)
    ]


def users_at(loads: Iterable[float], full_load: int) -> list[int]:
    """n = round(G τ m) for each load."""
    counts = [(load, round(load * full_load)) for load in loads]
    for load, _ in (count for count in counts if count[1] == 0):
        raise ValueError(
            f"load {load:g} gives no users here; one user is a load of {1 / full_load:.3g}"
        )
    return [users for _, users in counts]


def checked_targets(target_plr: float | Iterable[float]) -> list[float]:
    return [checks.fraction("a target PLR", t) for t in checks.several("targets", target_plr, 100)]


def even_loads(top: float) -> list[float]:
    """From 10 to 25 round loads, the last of them at or just past `top`."""
    decade = 10.0 ** math.floor(math.log10(top / _MOST_STEPS))
    step = next(decade * unit for unit in (1, 2, 5, 10) if top <= decade * unit * _MOST_STEPS)
    return [float(f"{step * i:.12g}") for i in range(1, math.ceil(top / step - 1e-9) + 1)]


def even_users(top: int, full_load: int) -> list[int]:
    return sorted({max(1, round(load * full_load)) for load in even_loads(top / full_load)})
