"""A long table: one row for each reception, in any order."""

import re
from collections.abc import Sequence

import numpy as np

from lambdaopt.common import checks, text
from lambdaopt.files.logs import cells
from lambdaopt.files.logs.headers import LONG_FIX, LongColumns
from lambdaopt.files.logs.heard import Heard, Indices, Notes, Stations, repeats
from lambdaopt.files.logs.messages import numbered, split_by_time
from lambdaopt.files.logs.rows import Rows, Table
from lambdaopt.files.logs.times import Times, with_date

_NOT_HEARD = -200
_OFTEN = 0.05


class _Counters:
    """Finds the strays in a column of whole numbers: each splits off a message of its own."""

    def __init__(self) -> None:
        self.numbers, self.strays, self.first = 0, 0, ""

    def add(self, column: Sequence[str], lines: Sequence[int]) -> None:
        for cell, line in zip(column, lines, strict=True):
            if cell.isascii() and cell.isdigit():
                self.numbers += 1
            elif cell not in cells.MISSING:
                self.strays += 1
                self.first = self.first or f"{checks.shown(cell)} on line {line:,}"

    def remark(self, title: str, notes: Notes) -> None:
        if 0 < self.strays < self.numbers:
            notes.remarks.append(
                f"{title} is not a whole number in {text.counted(self.strays, 'row')}, such as "
                f"{self.first}. Each spelling counts as its own message; correct any mistakes."
            )


class _Columns:
    """Gathers the columns as arrays. A message's name is kept as its 64-bit hash, to save memory:

    the chance that any two of a million share one is 3e-8.
    """

    def __init__(self, header: Sequence[str], columns: LongColumns, needs_rssi: bool) -> None:
        self.header, self.columns, self.needs_rssi = header, columns, needs_rssi
        self.stations = Stations()
        self._station, self._level = cells.Memo(self._number), cells.Memo(cells.level_in)
        self.times = Times(self.named(columns.time)) if columns.time else None
        self.parts: list[tuple[Indices, Indices, Indices, Indices, checks.Floats]] = []
        self.counters = _Counters()

    def named(self, columns: Sequence[int]) -> str:
        return "+".join(self.header[at] for at in columns)

    def _number(self, cell: str) -> int:
        name = cells.name_in(cell)
        return -1 if name in cells.MISSING else self.stations[name]

    def add(self, rows: Rows, lines: list[int]) -> None:
        columns = self.columns
        rssi = np.full(len(rows), np.nan)
        if columns.rssi is not None:
            rssi = self._level.array([row[columns.rssi] for row in rows], float)
            for at in np.flatnonzero(rssi == cells.UNREADABLE)[: self.needs_rssi]:
                raise ValueError(
                    f"line {lines[at]:,}: cannot read the RSSI "
                    f"{checks.shown(rows[at][columns.rssi])}; correct it, or drop --min-rssi"
                )
        station = self._station.array([row[columns.station] for row in rows], np.int64)
        message, rival = _ids(rows, columns.message), _ids(rows, columns.rival)
        keys = *_keys(message, len(rows)), _keys(rival, len(rows))[0]
        self.parts.append((*keys, station, rssi))
        if columns.counter:
            self.counters.add(message[-1], lines)
        if self.times:
            spelled = [row[columns.time[-1]] for row in rows]
            if len(columns.time) > 1:
                spelled = list(map(with_date, (row[columns.time[0]] for row in rows), spelled))
            try:
                self.times.add(spelled)
            except ValueError as error:
                self._give_up_times(error)

    def seconds(self) -> checks.Floats | None:
        try:
            return self.times.seconds() if self.times else None
        except ValueError as error:
            self._give_up_times(error)
            return None

    def _give_up_times(self, error: ValueError) -> None:
        if self.columns.counter:
            raise ValueError(
                f"column {checks.shown(self.named(self.columns.time))}: {error}; write times "
                "as 2024-05-01T12:00:00Z, or use --reception-columns time=NAME or time=none"
            ) from error
        self.times = None


def _ids(rows: Rows, columns: Sequence[int]) -> list[list[str]]:
    """The cells of each of these columns, without padding or a spreadsheet's ".0"."""
    return [[row[at].strip(cells.PADDING).removesuffix(".0") for row in rows] for at in columns]


def _keys(parts: Sequence[Sequence[str]], count: int) -> tuple[Indices, Indices]:
    """A hash of each row's cells, or 0 where the last, the id or counter, is empty.

    The second hash ignores letter case and leading zeros.
    """
    if not parts:
        return (np.zeros(count, np.int64),) * 2
    for part in parts:
        cells.check_not_rounded(part)
    keys = np.fromiter(map(hash, zip(*parts, strict=True)), np.int64, count)
    if not cells.MISSING.isdisjoint(parts[-1]):
        keys[[cell in cells.MISSING for cell in parts[-1]]] = 0
    folded = ([cell.lower().lstrip("0") for cell in part] for part in parts)
    return keys, np.fromiter(map(hash, zip(*folded, strict=True)), np.int64, count)


def read_long(table: Table, columns: LongColumns, needs_rssi: bool, notes: Notes) -> Heard:
    found = _Columns(table.header, columns, needs_rssi)
    roles = {"message": columns.message, "station": (columns.station,)}
    if columns.rssi is not None:
        roles["rssi"] = (columns.rssi,)
    for rows, lines in table.batches(sum(roles.values(), columns.time)):
        found.add(rows, lines)
    if not any(part[0].any() for part in found.parts):
        raise ValueError(f"no row names a message; give a log with receptions, or {LONG_FIX}")
    keys, folded, rival, station, rssi = map(np.concatenate, zip(*found.parts, strict=True))
    found.parts.clear()
    names = list(found.stations)
    _check_names(names, notes)
    found.counters.remark(found.named(columns.message[-1:]), notes)
    notes.skip("row", f"with no {table.header[columns.message[-1]]}", int((keys == 0).sum()))
    notes.skip("row", f"with an RSSI of {_NOT_HEARD} or less", int((rssi <= _NOT_HEARD).sum()))
    station[rssi <= _NOT_HEARD] = -1
    rssi[rssi == cells.UNREADABLE] = np.nan
    named = keys != 0
    message, rival, station, rssi = numbered(keys[named]), rival[named], station[named], rssi[named]
    if alike := int(message.max() - numbered(folded[named]).max()):
        notes.remarks.append(
            f"Values of {found.named(columns.message)} that differ only in letter case or leading "
            f"zeros gave {text.counted(alike, 'more message')}; if they are one, spell them alike."
        )
    if (seconds := found.seconds()) is not None:
        timed = split_by_time(message, seconds[named])
        # An id stands for itself, unless the times explain why its stations repeat.
        if columns.counter or _repeats(timed, station) < _repeats(message, station) / 2:
            roles["time"] = columns.time
            _remark_on_times(message, timed, found.times, notes)
            message = timed
    if message.max() + 1 == len(message) and _shared(rival, station):
        raise ValueError(
            f"every row has its own {found.named(columns.message[-1:])}, but rows share a device "
            f"and counter; use --reception-columns message={found.named(columns.rival)}"
        )
    heard = (message >= 0) & (station >= 0)
    if not ("time" in roles and found.times and found.times.finer_than_days):
        _remark_on_repeats(message[heard], station[heard], notes)
    if "rssi" in roles and not needs_rssi and (blank := int(np.isnan(rssi[heard]).sum())):
        notes.remarks.append(f"Counted as heard, with no RSSI: {text.counted(blank, 'row')}.")
    form = "a long table: " + ", ".join(f"{role}={found.named(at)}" for role, at in roles.items())
    return Heard(form, names, message[heard], station[heard], rssi[heard], int(message.max()) + 1)


def _repeats(message: Indices, station: Indices) -> int:
    heard = (message >= 0) & (station >= 0)
    return repeats(message[heard], station[heard])


def _shared(keys: Indices, station: Indices) -> bool:
    """Whether many rows share their key, and mostly with other stations."""
    if not keys.all():
        return False
    message = numbered(keys)
    joined = len(keys) - int(message.max()) - 1
    return joined > _OFTEN * len(keys) and _repeats(message, station) < joined / 2


def _check_names(names: Sequence[str], notes: Notes) -> None:
    cells.check_not_rounded(names)
    known = set(names)
    for name in names:
        parts = [part.strip() for part in re.split("[;,|]", name)]
        if name.startswith(("[", "{")) or (len(parts) > 1 and known.issuperset(parts)):
            raise ValueError(
                f"{checks.shown(name)} is a list, not a station; give each reception its own row"
            )
    # These marks also stand inside names, as in "North Hill" beside "North" and "Hill".
    for name in names:
        if len(parts := re.split(r"[\s+&/]+", name)) > 1 and known.issuperset(parts):
            notes.remarks.append(
                f"{checks.shown(name)} counts as one station; if it is a list, give each "
                "reception its own row."
            )
            return


def _remark_on_times(message: Indices, timed: Indices, times: Times | None, notes: Notes) -> None:
    notes.skip("row", "with no time and a counter that came round again", int((timed < 0).sum()))
    if more := int(timed.max() - message.max()):
        unit = f" (times read as {times.unit})" if times and times.unit else ""
        notes.remarks.append(
            f"Equal counters over a minute apart{unit} gave {text.counted(more, 'more message')}."
        )


def _remark_on_repeats(message: Indices, station: Indices, notes: Notes) -> None:
    again = repeats(message, station)
    if again > max(1, _OFTEN * len(message)):
        notes.remarks.append(
            f"Stations often repeat within a message ({again / len(message):.0%} of rows). If "
            "counters wrapped or restarted, different messages were merged, which flatters the "
            "network; add a time column, or name it with --reception-columns time=NAME."
        )
