"""The keywords `without`, `add_sites` and `cooperate`, turned into a changed list or log."""

import dataclasses
import difflib
import logging
from collections.abc import Iterable, Mapping
from typing import TypeAlias, TypeVar

import numpy as np

from lambdaopt.common.checks import shown
from lambdaopt.files.added_sites import read_added_sites
from lambdaopt.files.logs.cells import standard_name
from lambdaopt.model.placements.names import Names
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.sites import Layout

StationNames: TypeAlias = str | int | Iterable[str | int]
Groups: TypeAlias = Iterable[Iterable[str | int]]
Deployment = TypeVar("Deployment", Layout, Receptions)

# In a sweep over `without`, this word is the point at which every station works.
_NO_STATION = "none"
_NAMES_OFFERED = 3

logger = logging.getLogger(__name__)


def with_what_ifs(
    placement: Deployment,
    *,
    without: StationNames | None = None,
    add_sites: object = None,
    cooperate: Groups | None = None,
) -> Deployment:
    """Return the list or log with more stations down or added, and with these groups."""
    if without is None and add_sites is None and cooperate is None:
        return placement
    what_if = placement.what_if
    if add_sites is not None:
        added = read_added_sites(add_sites, placement)
        if what_if.added is not None:
            added = what_if.added + added
        what_if = dataclasses.replace(what_if, added=added)

    names = what_if.all_names(placement.names)
    if without is not None:
        down = what_if.down | _stations_named(without, names, "--without")
        if len(down) == len(names.shown):
            raise ValueError("--without takes every station down; leave at least one working")
        what_if = dataclasses.replace(what_if, down=down)
    if cooperate is not None:
        what_if = dataclasses.replace(what_if, groups=_groups(cooperate, names))

    changed = placement.changed(what_if)
    if changed.covered_share == 0:
        raise ValueError("the stations that still work hear no user; take fewer down")
    return changed


def _groups(cooperate: object, names: Names) -> tuple[frozenset[int], ...]:
    advice = 'give a list of groups, as in [["G01", "G02"], ["G03", "G04"]]'
    groups: list[frozenset[int]] = []
    taken: set[int] = set()
    for listed in cooperate if _is_list(cooperate) else [cooperate]:  # type: ignore[attr-defined]
        if not _is_list(listed):
            raise ValueError(f"{shown(listed)} in cooperate is no group; {advice}")
        group = _stations_named(listed, names, "--cooperate")
        if not group:
            raise ValueError(f"a group in cooperate has no station; {advice}")
        if group & taken:
            name = names.shown[min(group & taken)]
            raise ValueError(
                f"the station {shown(name)} is in two groups of --cooperate; "
                "keep it in one, or join the two"
            )
        taken |= group
        groups.append(group)
    return tuple(groups)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _stations_named(given: object, names: Names, option: str) -> frozenset[int]:
    stations: set[int] = set()
    for name in given if _is_list(given) else [given]:  # type: ignore[attr-defined]
        if isinstance(name, bool) or not isinstance(name, str | int | np.integer):
            raise ValueError(f"{option} takes names of stations, not {shown(name)}")
        found = _stations_of(str(name), names)
        if not found and (name, option) != (_NO_STATION, "--without"):
            raise ValueError(_unknown(str(name), names, option))
        if len(found) > 1:
            logger.info("%s names %d stations, and %s means all", shown(name), len(found), option)
        stations |= found
    return frozenset(stations)


def _stations_of(name: str, names: Names) -> set[int]:
    """Return those with this name, or else with another spelling of the same hexadecimal id."""
    known = names.stations_by_name
    if name in known:
        return known[name]
    standard = standard_name(name)
    spellings = [other for other in known if standard and standard_name(other) == standard]
    return {station for other in spellings for station in known[other]}


def _unknown(name: str, names: Names, option: str) -> str:
    by_lower_case = {other.lower(): other for other in names.stations_by_name}
    alike = difflib.get_close_matches(name.lower(), by_lower_case, _NAMES_OFFERED, cutoff=0)
    nearest = [by_lower_case[other] for other in alike]
    message = f"{option} names no station with {shown(name)}; the nearest names are "
    message += ", ".join(map(shown, nearest))
    if "," in nearest[0]:
        message += '; on the command line, a name with a comma needs "double quotes" of its own'
    return message
