"""A wide table: one row for each message, and one column of signal levels for each station."""

import itertools
import math
import operator
import os
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks, text
from lambdaopt.files.logs import cells, headers, levels
from lambdaopt.files.logs.heard import Heard, Indices, Notes, Stations
from lambdaopt.files.logs.rows import Rows, Table
from lambdaopt.files.logs.stream import check_count

Flags = NDArray[np.bool_]

_LEVEL_WORD = re.compile(r"^rssi?[\W_]+|[\W_]+rssi?$|\s*[(\[]dbm[)\]]$", re.IGNORECASE)
_FIX = f"{headers.LONG_FIX}, or if each station has a column, stations=FIRST:LAST"


class _Columns:
    """The columns that may be stations, chosen from the first rows, and what they hold.

    A column is `sure` by its name, and `marked` once it has shown the sentinel.
    """

    def __init__(self, table: Table, places: list[int], rows: Rows, given: headers.Given) -> None:
        self._level = cells.Memo(cells.level_in)
        self.named = "stations" in given
        sure = np.array(
            [self.named or headers.is_numbered_station(table.header[at]) for at in places]
        )
        values = self._values(rows, places)
        self.sentinel = levels.sentinel_in(values[:, sure] if sure.any() else values, given)
        heard = self._heard(values)
        odd = (heard & (values > levels.CEILING)).sum(axis=0)
        # A few strong levels at the start do not rule a station out.
        wanted = sure | (2 * odd <= heard.sum(axis=0)) | ((odd < 100) & self._marks(values))
        # Any level below the floor means "not heard", but another quantity has many such values.
        wanted &= sure | [len(set(each[each <= levels.FLOOR])) < 4 for each in values.T]
        if not wanted.any():
            raise headers.unclear(table.header, "the stations", _FIX)
        self.places, self.sure = list(itertools.compress(places, wanted)), sure[wanted]
        self.names = [table.header[at] for at in self.places]
        self.marked = self._marks(values[:, wanted])
        self.faults: dict[int, str] = {}
        self.parts: list[tuple[Indices, Indices, checks.Floats]] = []
        self.messages = self.receptions = 0
        if (self.sure | self.marked).all():
            for row, column in np.argwhere(values == self.sentinel)[:1]:
                table.blank_out(rows[row][places[column]])

    def _values(self, rows: Rows, places: Sequence[int]) -> checks.Floats:
        flat = list(itertools.chain.from_iterable(rows))
        filled = np.frombuffer(bytes(map(operator.truth, flat)), bool).reshape(len(rows), -1)
        row, column = np.nonzero(filled[:, places])
        found = (row * filled.shape[1] + np.array(places)[column]).tolist()
        values = np.full((len(rows), len(places)), np.nan)
        values[row, column] = self._level.array([flat[at] for at in found], float)
        return values

    def _heard(self, values: checks.Floats) -> Flags:
        return (values > levels.FLOOR) & (values != self.sentinel)

    def _marks(self, values: checks.Floats) -> Flags:
        blank = np.isnan(values)
        marks = blank if math.isnan(self.sentinel) else ~blank & ~self._heard(values)
        return np.asarray(marks.any(axis=0))

    def add(self, rows: Rows, lines: list[int]) -> None:
        values = self._values(rows, self.places)
        if not self.marked.all():
            self.marked |= self._marks(values)
        row, column = np.nonzero(self._heard(values))
        found = values[row, column]
        for at in np.flatnonzero(found == cells.UNREADABLE):
            if column[at] not in self.faults:
                cell = checks.shown(rows[row[at]][self.places[column[at]]])
                name = checks.shown(self.names[column[at]])
                self.faults[column[at]] = f"line {lines[row[at]]:,}: {cell} under {name}"
        self.parts.append((row + self.messages, column, found))
        self.messages += len(rows)
        self.receptions += len(row)
        check_count(self.receptions, "receptions")

    def stations(self, header: Sequence[str], column: Indices, rssi: checks.Floats) -> Flags:
        odd = np.bincount(column, rssi > levels.CEILING, len(self.places))
        like = 2 * odd <= (count := np.bincount(column, minlength=len(self.places)))
        found = self.sure | (like & self.marked)
        # An empty column may be anything, but one full of sentinels is a station.
        several = (like & ((count > 0) | (not math.isnan(self.sentinel)))).sum() > 1
        if not (self.named or (self.marked[found].any() and (self.sure.any() or several))):
            raise headers.unclear(header, "the stations", _FIX)
        # A station that heard everything shows no sentinel, but may be named like the others.
        known = list(itertools.compress(self.names, found & (count > 0)))
        shared = os.path.commonprefix(known)  # noqa: RUF071 (these are not paths)
        found |= like & [len(shared) > 1 and name.startswith(shared) for name in self.names]
        doubtful = list(itertools.compress(self.names, like & ~found & (count == self.messages)))
        if doubtful and not self.sure.any():
            raise ValueError(
                f"cannot tell whether {headers.listed(doubtful)} is a station that heard "
                f"everything; use {_FIX} or stations=A+B+C"
            )
        for at, fault in self.faults.items():
            if found[at]:
                raise ValueError(f"{fault} is no signal level; correct it, or use {_FIX}")
        return found


def read_wide(table: Table, given: headers.Given, notes: Notes) -> Heard:
    header, columns = table.header, None
    if "stations" in given:
        places = levels.named_columns(header, given["stations"])
    elif not (places := levels.possible_columns(header)):
        raise headers.unclear(header, "the stations", _FIX)
    for rows, lines in table.batches(places):
        columns = columns or _Columns(table, places, rows, given)
        columns.add(rows, lines)
    if not columns:
        raise ValueError("it has a header and no rows; give a log with receptions")
    message, column, rssi = map(np.concatenate, zip(*columns.parts, strict=True))
    is_station = columns.stations(header, column, rssi)
    chosen = set(itertools.compress(columns.places, is_station))
    if others := [name for at, name in enumerate(header) if name and at not in chosen]:
        notes.remarks.append(f"Columns that are not stations: {headers.listed(others)}.")
    message, column, rssi = (part[is_station[column]] for part in (message, column, rssi))
    if 0 < (high := int((rssi >= 0).sum())) < len(rssi):
        notes.remarks.append(
            f"Counted as heard: {text.counted(high, 'level')} of 0 dBm or more. If such a value "
            "means not heard, use --reception-columns unheard=VALUE."
        )
    elif not columns.marked.any():
        notes.remarks.append(
            "Every station heard every message. If some value means not heard, add "
            "unheard=VALUE to --reception-columns."
        )
    blank = math.isnan(columns.sentinel)
    # Where only stations have columns, a row of empty cells is a message that nobody heard.
    messages = columns.messages + table.empty * (blank and not others)
    stations = Stations()
    number = np.array([stations[_LEVEL_WORD.sub("", name)] for name in columns.names])
    form = (
        f"a wide table, with {'an empty cell' if blank else f'{columns.sentinel:g}'} for not heard"
    )
    return Heard(form, list(stations), message, number[column], rssi, messages)
