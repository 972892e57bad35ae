"""What a reader found in a log, and the step from there to a placement."""

import collections
import dataclasses
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks, text
from lambdaopt.model.placements.receptions import Receptions

Indices = NDArray[np.int64]

MAX_STATIONS = 1_000_000
MAX_NAME = 200

_CONTROL = re.compile(r"[\x00-\x1f]")


class Notes:
    """Remarks for the user, and counts of what was skipped, by reason."""

    def __init__(self) -> None:
        self.remarks: list[str] = []
        self.skipped: collections.Counter[tuple[str, str]] = collections.Counter()

    def skip(self, noun: str, why: str, count: int = 1) -> None:
        self.skipped[noun, why] += count

    def lines(self) -> list[str]:
        parts = [f"{text.counted(n, noun)} {why}" for (noun, why), n in self.skipped.items() if n]
        return [f"Skipped {'; '.join(parts)}."] * bool(parts) + self.remarks


class Stations(dict[str, int]):
    """Gives each name a number as it is first met."""

    def __missing__(self, name: str) -> int:
        if len(self) >= MAX_STATIONS:
            raise ValueError(f"it has over {MAX_STATIONS:,} stations, the limit; keep one region")
        if len(name) > MAX_NAME:
            raise ValueError(
                f"the station name {checks.shown(name)} is over {MAX_NAME} characters; shorten it"
            )
        if _CONTROL.search(name):
            raise ValueError(
                f"the station name {checks.shown(name)} holds a control character; remove it"
            )
        self[name] = len(self)
        return self[name]


@dataclasses.dataclass(frozen=True)
class Heard:
    """One entry of `message`, `station` and `rssi` for each reception; an unknown RSSI is NaN."""

    form: str
    names: Sequence[str]
    message: Indices
    station: Indices
    rssi: checks.Floats
    messages: int

    def placement(self, min_rssi: float | None, notes: Notes) -> Receptions:
        if not len(self.station):
            raise ValueError("no station heard any message; give a log with receptions")
        used, station = np.unique(self.station, return_inverse=True)
        names = [self.names[index] for index in used]
        _remark_on_spellings(names, notes)
        if again := repeats(self.message, station):
            notes.skip("reception", "by a station already listed for the message", again)
        kept = slice(None) if min_rssi is None else self._strong(min_rssi, notes)
        message = self.message[kept]
        if unheard := self.messages - np.count_nonzero(np.bincount(message)):
            notes.remarks.append(
                f"Uncovered, with no reception: {text.counted(int(unheard), 'message')}."
            )
        return Receptions(names, message, station[kept], self.messages)

    def _strong(self, min_rssi: float, notes: Notes) -> NDArray[np.bool_]:
        known = self.rssi[~np.isnan(self.rssi)]
        if not len(known):
            raise ValueError("--min-rssi needs signal levels, and this log has no RSSI; drop it")
        if np.median(known) >= 0:
            raise ValueError(
                "--min-rssi needs levels in dBm, but most here are not negative; drop it"
            )
        weak = self.rssi < min_rssi
        if weak.all():
            raise ValueError(
                f"--min-rssi {min_rssi:g} drops every reception; the strongest is "
                f"{known.max():g} dBm, so go below that"
            )
        dropped = text.counted(int(weak.sum()), "reception")
        remark = f"--min-rssi dropped {dropped} below {min_rssi:g} dBm"
        if unknown := len(self.rssi) - len(known):
            remark += f", and kept {unknown:,} with no RSSI"
        notes.remarks.append(remark + ".")
        return ~weak


def repeats(message: Indices, station: Indices) -> int:
    """How many receptions repeat the message and station of another."""
    pairs = np.sort(message * MAX_STATIONS + station)
    return int(np.count_nonzero(pairs[1:] == pairs[:-1]))


def _remark_on_spellings(names: Sequence[str], notes: Notes) -> None:
    seen: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold()
        other = seen.setdefault(re.sub(r"^eui-|^\W+|\W+$|[:\s]", "", folded), name)
        if other != name:
            notes.remarks.append(
                f"{checks.shown(other)} and {checks.shown(name)} count as two stations; "
                "if they are one, spell them alike."
            )
            return
