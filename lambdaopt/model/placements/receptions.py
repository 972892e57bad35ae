"""A network as measured: each user takes the stations that heard one message of a log."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lambdaopt.common import text
from lambdaopt.model.cost import WORD
from lambdaopt.model.options import Option

Indices = NDArray[np.int64]
# A few of a message's stations are enough to tell which stations are neighbours.
_LINKING_STATIONS = 8


class Receptions:
    """The distinct sets of stations in a log, and how many messages each heard.

    It is built from one index into `names`, and one of a message, for each reception. Stations and
    sets are sorted, so that the digest depends on the content alone. Set i holds the stations
    `members[first[i] : first[i + 1]]`; the empty set stands for messages that nobody heard.
    """

    real: ClassVar[bool] = True
    has_distances: ClassVar[bool] = False
    options: ClassVar[tuple[Option, ...]] = (
        Option(
            "receptions",
            "FILE",
            "Uplink log that says which stations heard each message.",
            Path | None,
        ),
        Option(
            "reception_columns",
            "LIST",
            "Its columns if unclear: message=A+B,station=C,rssi=D.",
            str | None,
        ),
        Option("min_rssi", "DBM", "Drop receptions weaker than this."),
    )
    radius = None

    def __init__(
        self, names: Sequence[str], message: ArrayLike, station: ArrayLike, messages: int
    ) -> None:
        self.stations, self.messages = len(names), int(messages)
        if not np.size(station):
            raise ValueError("no station heard any message; check the log, or lower --min-rssi")
        place = np.argsort(sorted(range(len(names)), key=names.__getitem__))
        pairs = np.unique(np.asarray(message, np.int64) * len(names) + place[np.asarray(station)])
        self.first, self.members, self.weights = _distinct_sets(
            *np.divmod(pairs, len(names)), self.messages
        )
        self.delta = len(pairs) / self.messages
        self.covered_share = 1 - int(self.weights[np.diff(self.first) == 0].sum()) / self.messages
        content = ([self.stations, len(self.weights)], self.first, self.members, self.weights)
        self.digest = hashlib.sha256(np.concatenate(content).astype("<i8").tobytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Receptions) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{self.messages} messages heard by {self.stations} stations>"

    @staticmethod
    def words(network: Mapping[str, Any], slots: str) -> str:
        return f"{text.counted(network['stations'], 'station')} as logged, {slots}"

    @staticmethod
    def survey(network: Mapping[str, Any]) -> str:
        log = network["receptions"]
        return (
            f"From {text.counted(log['messages'], 'message')}, {log['covered_share']:.1%} heard; "
            f"on average {log['mean_hearing']:.3g} stations hear one. A log flatters a network: "
            "it misses most of what nobody heard."
        )

    def identity(self) -> dict[str, Any]:
        keys = "digest", "messages", "covered_share"
        return {
            "receptions": {key: getattr(self, key) for key in keys} | {"mean_hearing": self.delta}
        }

    def region(self) -> tuple[Any, float]:
        return (0, 0), 1

    def uncovered(self, target: float) -> tuple[float, str]:
        return (
            1 - self.covered_share,
            "nobody heard those messages; loosen the target, or lower any --min-rssi",
        )

    def segments(self, width: int) -> tuple[Indices, Indices, Indices]:
        """The sets as bits: each set's first segment, and each segment's patch and its bits."""
        sets = np.repeat(np.arange(len(self.weights)), np.diff(self.first))
        patch, bit = np.divmod(self._neighbourly_order(sets)[self.members], width)
        keys, segment = np.unique((sets << 32) + patch, return_inverse=True)
        bits = np.zeros(len(keys), np.int64)
        np.bitwise_or.at(bits, segment, 1 << bit)
        return np.searchsorted(keys >> 32, np.arange(len(self.first))), keys & 0xFFFFFFFF, bits

    def _neighbourly_order(self, sets: Indices) -> Indices:
        """A place for each station, such that stations that hear the same messages share a word."""
        if self.stations <= WORD:
            return np.arange(self.stations)
        from scipy.sparse import csr_array

        few = np.arange(len(sets)) - self.first[sets] < _LINKING_STATIONS
        shape = len(self.weights), self.stations
        some = csr_array((self.weights[sets][few], (sets[few], self.members[few])), shape)
        shared = some.T @ csr_array((np.ones_like(sets), (sets, self.members)), shape)
        shared = csr_array(shared + shared.T)
        places, unplaced = [-1] * self.stations, iter(range(self.stations))
        pull: dict[int, int] = {}
        for place in range(self.stations):
            # A word grows by the station that shares the most messages with those already in it.
            station = (
                max(pull, key=lambda s: (pull[s], -s))
                if pull
                else next(s for s in unplaced if places[s] < 0)
            )
            places[station] = place
            pull.pop(station, None)
            if place % WORD == 0:
                pull.clear()
            row = slice(*shared.indptr[station : station + 2])
            for other, count in zip(
                shared.indices[row].tolist(), shared.data[row].tolist(), strict=True
            ):
                if places[other] < 0:
                    pull[other] = pull.get(other, 0) + count
        return np.array(places)


def _distinct_sets(
    message: Indices, station: Indices, messages: int
) -> tuple[Indices, Indices, Indices]:
    """`first`, `members` and the weights, from receptions that are distinct and sorted."""
    sizes = np.bincount(message, minlength=messages)
    starts, lengths, members, weights = np.cumsum(sizes) - sizes, [[0]], [], []
    for size in np.unique(sizes).tolist():
        rows = station[starts[sizes == size][:, None] + np.arange(size)]
        rows = rows[np.lexsort(rows.T[::-1])] if size else rows
        firsts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
        lengths.append([size] * len(firsts))
        members.append(rows[firsts].ravel())
        weights.append(np.diff(firsts, append=len(rows)))
    return np.cumsum(np.concatenate(lengths)), np.concatenate(members), np.concatenate(weights)
