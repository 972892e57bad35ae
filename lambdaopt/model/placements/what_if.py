"""A what-if: stations that are down, are added, or cooperate only in groups.

A what-if changes the stations, and never the users. Stations are numbered as the list or the log
has them, and the added ones follow.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.names import Indices, Names

_MOST_NAMED = 3

# A stored run knows how many stations changed, but not their names.
_Named: TypeAlias = Sequence[str | None]


@dataclasses.dataclass(frozen=True, eq=False)
class AddedSites:
    """More stations: rows of x and y, and radii, in the list's metres. NaN is the list's radius."""

    positions: Floats
    radii: Floats
    names: Names

    def __add__(self, later: "AddedSites") -> "AddedSites":
        positions = np.vstack([self.positions, later.positions])
        return AddedSites(positions, np.append(self.radii, later.radii), self.names + later.names)

    def only(self, site: int) -> "AddedSites":
        """Return one of the sites."""
        name = Names([self.names.shown[site]])
        return AddedSites(self.positions[[site]], self.radii[[site]], name)


@dataclasses.dataclass(frozen=True)
class Changes:
    """What results and stores keep of a what-if: its stations' names, under their keywords."""

    without: _Named | None = None
    add_sites: _Named | None = None
    cooperate: Sequence[_Named] | None = None

    @classmethod
    def from_dict(cls, network: Mapping[str, Any]) -> Self:
        """Read it from a network's JSON."""
        return cls(network.get("without"), network.get("add_sites"), network.get("cooperate"))

    def to_dict(self) -> dict[str, object]:
        """Return its keys in a network's JSON."""
        return dataclasses.asdict(self)

    def identity(self) -> dict[str, object]:
        """Return its keys in a job's identity, where the placement's digest stands for names."""
        identity: dict[str, object] = {}
        if self.without:
            identity["without"] = [None] * len(self.without)
        if self.add_sites:
            identity["add_sites"] = [None] * len(self.add_sites)
        if self.cooperate is not None:
            identity["cooperate"] = [[None] * size for size in sorted(map(len, self.cooperate))]
        return identity

    def __str__(self) -> str:
        phrases = []
        if self.without:
            phrases.append(f"{_in_words(self.without, 'station')} down")
        if self.add_sites:
            phrases.append(f"{_in_words(self.add_sites, 'site')} added")
        if self.cooperate is not None:
            phrases.append(f"cooperation only in {text.counted(len(self.cooperate), 'group')}")
        return ", ".join(phrases)


def _in_words(names: _Named, noun: str) -> str:
    if None in names or len(names) > _MOST_NAMED:
        return text.counted(len(names), noun)
    return f"{noun}{'s' if len(names) > 1 else ''} {' and '.join(map(str, names))}"


@dataclasses.dataclass(frozen=True, eq=False)
class WhatIf:
    """The changes to the stations of a list or a log. If `groups` is None, all cooperate."""

    down: frozenset[int] = frozenset()
    added: AddedSites | None = None
    groups: tuple[frozenset[int], ...] | None = None

    def all_names(self, listed: Names) -> Names:
        """Return the names of the listed stations, and then of the added ones."""
        return listed if self.added is None else listed + self.added.names

    def is_up(self, stations: int) -> NDArray[np.bool_]:
        """Say for each of so many stations whether it works."""
        is_up = np.ones(stations, bool)
        is_up[list(self.down)] = False
        return is_up

    def group_numbers(self, stations: int) -> Indices | None:
        """Return for each station the lowest number in its group, which is its own if alone."""
        if self.groups is None:
            return None
        numbers = np.arange(stations)
        for group in self.groups:
            numbers[list(group)] = min(group)
        return numbers

    def changes(self, listed: Names) -> Changes:
        """Return what results keep of it."""
        if not self.down and self.added is None and self.groups is None:
            return Changes()
        names = self.all_names(listed).shown

        def named(stations: frozenset[int]) -> list[str]:
            return sorted(names[station] for station in stations)

        return Changes(
            without=named(self.down) or None,
            add_sites=None if self.added is None else sorted(self.added.names.shown),
            cooperate=None if self.groups is None else [named(group) for group in self.groups],
        )
