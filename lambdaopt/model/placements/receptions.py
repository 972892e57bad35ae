"""A network as measured: each user takes the stations that heard one message of a log."""

import copy
import dataclasses
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import text
from lambdaopt.model.placements.base import Placement, PlacementSummary, Uncovered
from lambdaopt.model.placements.cells import CellFinder, Cells, cells_of_places, keys_of_sets
from lambdaopt.model.placements.names import Indices, Names
from lambdaopt.model.placements.what_if import Changes, WhatIf


@dataclasses.dataclass(frozen=True)
class ReceptionsSummary(PlacementSummary):
    """What results and stores keep of `Receptions`.

    Attributes
    ----------
    digest : str
        A hash of the sets of stations and their weights.
    messages : int
        How many the log holds.
    covered_share : float
        The share of them that some station heard.
    """

    stations: int
    delta: float
    digest: str
    messages: int
    covered_share: float
    changes: Changes
    radius: None = None
    boundary: str = "square"

    is_deployment: ClassVar[bool] = True

    @classmethod
    def from_dict(cls, network: Mapping[str, Any]) -> Self:
        """Read it from a network's JSON."""
        log = network["receptions"]
        return cls(
            stations=network["stations"],
            delta=log["mean_hearing"],
            digest=log["digest"],
            messages=log["messages"],
            covered_share=log["covered_share"],
            changes=Changes.from_dict(network),
        )

    def identity(self) -> dict[str, object]:
        log = {
            "digest": self.digest,
            "messages": self.messages,
            "covered_share": self.covered_share,
            "mean_hearing": self.delta,
        }
        return {"receptions": log}

    def describe(self, slots: str) -> str:
        return f"{text.counted(self.stations, 'station')} as logged, {slots}"

    def survey(self) -> str:
        return (
            f"From {text.counted(self.messages, 'message')}, {self.covered_share:.1%} heard; "
            f"on average {self.delta:.3g} stations hear one. A log flatters a network: "
            "it misses most of what nobody heard."
        )

    def why_no_age(self) -> str:
        return (
            "in a logged network a device stays in its place, so its frames do not succeed "
            "independently, and an uncovered one never gets through"
        )


class Receptions(Placement):
    """The distinct sets of stations in a log, and how many messages each set heard.

    Stations and sets are sorted, so that the digest depends on the content alone.

    Parameters
    ----------
    names : sequence of str
        The stations.
    message, station : array_like of int
        For each reception, the number of its message and its station's index into `names`.
    messages : int
        How many there are, with those that nobody heard.

    Attributes
    ----------
    first, members : ndarray
        Set i holds the stations ``members[first[i] : first[i + 1]]``. The empty set stands for
        the messages that nobody heard. A station that is down leaves its sets, which may then be
        alike. They stay apart, so that every what-if draws the same messages.
    weights : ndarray
        Each set's number of messages.
    delta : float
        The mean number of stations that heard a message.
    names, what_if
        What the stations are called, and the changes to them.
    """

    is_deployment: ClassVar[bool] = True
    has_distances: ClassVar[bool] = False
    radius = None

    def __init__(
        self, names: Sequence[str], message: ArrayLike, station: ArrayLike, messages: int
    ) -> None:
        if np.size(station) == 0:
            raise ValueError("no station heard any message; check the log, or lower --min-rssi")
        self.stations = len(names)
        self.messages = int(messages)

        by_name = sorted(range(self.stations), key=lambda index: names[index])
        rank_by_name = np.argsort(by_name)
        # One number for each reception sorts them by message and station, and shows repeats.
        # For millions of them, this is quicker and smaller than np.unique.
        receptions = np.asarray(message, np.int64) * self.stations
        receptions += rank_by_name[np.asarray(station)]
        receptions.sort()
        receptions = receptions[np.append(True, receptions[1:] != receptions[:-1])]
        message_of, station_of = np.divmod(receptions, self.stations)
        first, members, self.weights = _distinct_sets(message_of, station_of, self.messages)
        self._as_logged = first, members
        self.names = Names([names[index] for index in by_name])
        self._set_up_stations(WhatIf())

    def changed(self, what_if: WhatIf) -> "Receptions":
        """Return the same messages, with this what-if in place of any other."""
        receptions = copy.copy(self)
        receptions._set_up_stations(what_if)
        return receptions

    def _set_up_stations(self, what_if: WhatIf) -> None:
        self.what_if = what_if
        self.first, self.members = self._as_logged
        if what_if.down:
            is_kept = what_if.is_up(self.stations)[self.members]
            self.first = np.append(0, np.cumsum(is_kept))[self.first]
            self.members = self.members[is_kept]
        self.groups = what_if.group_numbers(self.stations)
        self._changes = what_if.changes(self.names)

        sizes = np.diff(self.first)
        self.delta = int(sizes @ self.weights) / self.messages
        self.covered_share = 1 - int(self.weights[sizes == 0].sum()) / self.messages
        content = [np.array([self.stations, len(sizes)]), self.first, self.members, self.weights]
        if self.groups is not None:
            content.append(self.groups)
        self.digest = hashlib.sha256(np.concatenate(content).astype("<i8").tobytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Receptions) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{self.messages} messages heard by {self.stations} stations>"

    @property
    def summary(self) -> ReceptionsSummary:
        return ReceptionsSummary(
            stations=self.stations,
            delta=self.delta,
            digest=self.digest,
            messages=self.messages,
            covered_share=self.covered_share,
            changes=self._changes,
        )

    def uncovered(self, target: float) -> Uncovered:
        fix = "nobody heard those messages; loosen the target, or lower any --min-rssi"
        if self.what_if.down:
            fix = "loosen the target, or take fewer stations down with --without"
        return Uncovered(1 - self.covered_share, fix)

    def cell_finder(self, most_users: int) -> CellFinder:
        def find(_: int) -> Cells:
            # Equal keys merge the sets that differ only in stations that are down.
            keys = keys_of_sets(self.first, self.members, self.stations)
            return cells_of_places(keys, self.weights.astype(float))

        return CellFinder(find)


def _distinct_sets(
    message: Indices, station: Indices, messages: int
) -> tuple[Indices, Indices, Indices]:
    """Return `first`, `members` and `weights`, from receptions that are distinct and sorted."""
    size_of_message = np.bincount(message, minlength=messages)
    start_of_message = np.cumsum(size_of_message) - size_of_message
    set_sizes = []
    members = []
    weights = []
    # Messages with the same number of stations make a table, in which equal rows are one set.
    for size in np.unique(size_of_message).tolist():
        starts = start_of_message[size_of_message == size]
        rows = station[starts[:, None] + np.arange(size)]
        if size > 0:
            rows = rows[np.lexsort(rows.T[::-1])]
        is_new_set = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
        new_sets = np.flatnonzero(is_new_set)
        set_sizes.append(np.full(len(new_sets), size))
        members.append(rows[new_sets].ravel())
        weights.append(np.diff(new_sets, append=len(rows)))
    first = np.append(0, np.cumsum(np.concatenate(set_sizes)))
    return first, np.concatenate(members), np.concatenate(weights)
