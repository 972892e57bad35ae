"""Which loads to work at: those asked for, or evenly spaced ones."""

import logging
import math
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from lambdaopt.common import checks, text
from lambdaopt.common.labels import by_name
from lambdaopt.model.network import Network
from lambdaopt.model.traffic import Traffic

Loads: TypeAlias = float | Iterable[float] | None
UserCounts: TypeAlias = int | Iterable[int] | None
UpdateRates: TypeAlias = float | Iterable[float] | None

MAX_POINTS = 10_000
DEFAULT_TARGETS = (0.01, 0.02, 0.1)
_MAX_TARGETS = 100
_MOST_STEPS = 25
# An update rate that rounding moves by more than this share gets a note.
_NOTED_ROUNDING = 0.05
_MOST_NOTED = 3

logger = logging.getLogger(__name__)


def checked_users(
    network: Network, loads: Loads, users: UserCounts, update_rates: UpdateRates = None
) -> list[int] | None:
    """The users per frame from whichever of the three was given, or None if none was."""
    if update_rates is None:
        asked = checked_loads(loads, users, network.checks)
        if asked is None:
            return None
        counts = users_at(asked, network.checks)
        network.traffic_law.check_users(counts)
        return counts

    return users_at_rates(update_rates, loads, users, network.traffic_law, network.slots)


def users_at_rates(
    update_rates: UpdateRates, loads: Loads, users: UserCounts, traffic: Traffic, slots: int
) -> list[int]:
    """The whole number of users nearest to each update rate, once, with notes on the rounding."""
    if loads is not None or users is not None:
        other = "--users" if loads is None else "--load"
        raise ValueError(f"give --update-rate or {other}, not both")
    rates = checks.several("update rates", update_rates, MAX_POINTS)
    counts = [traffic.users_at_update_rate(rate, slots) for rate in rates]
    moved = []
    for rate, count in dict(zip(rates, counts, strict=True)).items():
        used = traffic.update_rate(count, slots) or rate
        if abs(used / rate - 1) > _NOTED_ROUNDING:
            moved.append(f"{rate:g} becomes {used:.3g}")
    if moved:
        more = f", and {len(moved) - _MOST_NOTED} more" if len(moved) > _MOST_NOTED else ""
        listed = ", ".join(moved[:_MOST_NOTED]) + more
        logger.info("an update rate is rounded to whole users per frame, so %s", listed)
    distinct = list(dict.fromkeys(counts))
    if len(distinct) < len(counts):
        logger.info(
            "update rates that round to the same users give one row, so %d rates give %s",
            len(counts),
            text.counted(len(distinct), "row"),
        )
    return distinct


def checked_loads(loads: Loads, users: UserCounts, full_load: int) -> list[float] | None:
    """The loads from whichever was given, where load 1 is `full_load` users."""
    if loads is not None and users is not None:
        raise ValueError("give --load or --users, not both")
    if users is not None:
        given = checks.several("users", users, MAX_POINTS)
        return [checks.whole("a number of users", count, 1, 10**15) / full_load for count in given]
    if loads is not None:
        given = checks.several("loads", loads, MAX_POINTS)
        return [checks.between("a load", load, 0, 1e15) for load in given]
    return None


def users_at(loads: Iterable[float], full_load: int) -> list[int]:
    """The whole number of users nearest to each load, where load 1 is `full_load` users."""
    counts = []
    for load in loads:
        users = round(load * full_load)
        if users == 0:
            raise ValueError(
                f"load {load:g} gives no users here; one user is a load of {1 / full_load:.3g}"
            )
        counts.append(users)
    return counts


def checked_targets(target_plr: float | Iterable[float]) -> list[float]:
    """One or more loss rates to find the largest loads for."""
    if isinstance(by_name("the targets", target_plr), Mapping):
        raise ValueError(
            "only design takes targets by class; give a list of loss rates, and each is found for "
            "every class"
        )
    given = checks.several("targets", target_plr, _MAX_TARGETS)
    return [checks.fraction("a target PLR", target) for target in given]


def even_loads(top: float) -> list[float]:
    """From 10 to 25 round loads, the last of them at or just past `top`."""
    decade = 10.0 ** math.floor(math.log10(top / _MOST_STEPS))
    step = next(decade * unit for unit in (1, 2, 5, 10) if top <= decade * unit * _MOST_STEPS)
    steps = math.ceil(top / step - 1e-9)
    # Twelve digits make 3 × 0.1 come out as 0.3.
    return [float(f"{step * multiple:.12g}") for multiple in range(1, steps + 1)]


def even_users(top: int, full_load: int, population: int | None = None) -> list[int]:
    """The users at round loads up to `top` users or just past, but never over the population."""
    most = math.inf if population is None else population
    counts = {max(1, round(load * full_load)) for load in even_loads(min(top, most) / full_load)}
    return sorted({int(min(count, most)) for count in counts})
