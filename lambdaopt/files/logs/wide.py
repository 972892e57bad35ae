"""A wide table: one row for each message, and one column of signal levels for each station."""

import itertools
import math
import operator
import re
from collections.abc import Sequence

import numpy as np

from lambdaopt.common import checks
from lambdaopt.files.logs import cells, headers
from lambdaopt.files.logs.heard import Heard, Indices, Notes, Stations
from lambdaopt.files.logs.rows import Rows, Table
from lambdaopt.files.logs.stream import check_count

# No receiver hears anything at the floor, and few other quantities lie below the ceiling.
_FLOOR, _CEILING = -170, -35
_OTHER_QUANTITY = re.compile(
    r"snr|sinr|esp|noise|lat|latitude|lon|lng|longitude|easting|northing|temp|temperature|hdop|"
    r"altitude|elevation|offset|timestamp"
)
_DESCRIPTION = re.compile(
    r"rssi?|dbm?|signal|channel|level|power|strength|mean|avg|average|median|max|min|best|worst|"
    r"strongest|weakest|total|long|[xyz]|gps|pos|alt|depth|rx|tx|deg|m|sensitivity|threshold"
)
_LEVEL_WORD = re.compile(r"^rssi?[\W_]+|[\W_]+rssi?$|\s*[(\[]dbm[)\]]$", re.IGNORECASE)
_FIX = f"{headers.LONG_FIX}, or for a column for each station {headers.WIDE_FIX}"


def read_wide(table: Table, given: headers.Given, notes: Notes) -> Heard:
    header, level = table.header, cells.Memo(cells.level_in)
    named = "stations" in given
    columns = _named(header, given["stations"]) if named else _possible(header)
    if not columns:
        raise headers.unclear(header, "the stations", _FIX)
    sure = np.array([named or headers.is_numbered_station(header[at]) for at in columns])
    parts: list[tuple[Indices, Indices, checks.Floats]] = []
    messages = receptions = 0
    for rows, lines in table.batches(columns):
        values = _levels(rows, columns, level)
        if not messages:
            sentinel = _sentinel(values[:, sure] if sure.any() else values, given)
            wanted = sure | _like_levels(values, sentinel)
            columns, sure = list(itertools.compress(columns, wanted)), sure[wanted]
            values, marked = values[:, wanted], np.zeros(len(columns), bool)
            if not columns:
                raise headers.unclear(header, "the stations", _FIX)
        heard = (values > _FLOOR) & (values != sentinel)
        marked |= ~heard.all(axis=0)
        row, column = np.nonzero(heard)
        found = values[row, column]
        for at in np.flatnonzero(found == cells.UNREADABLE)[:1]:
            place = columns[column[at]]
            raise ValueError(
                f"line {lines[row[at]]:,}: {checks.shown(rows[row[at]][place])} under "
                f"{checks.shown(header[place])} is no signal level; correct it, or use {_FIX}"
            )
        parts.append((row + messages, column, found))
        messages, receptions = messages + len(rows), receptions + len(row)
        check_count(receptions, "receptions")
    if not messages:
        raise ValueError("it has a header and no rows; give a log with receptions")
    message, column, rssi = map(np.concatenate, zip(*parts, strict=True))
    odd = np.bincount(column, rssi > _CEILING, len(columns))
    like = 2 * odd <= np.bincount(column, minlength=len(columns))
    is_station = sure | (like & marked)
    if not named and not (marked[is_station].any() and (sure.any() or is_station.sum() > 1)):
        raise headers.unclear(header, "the stations", _FIX)
    if not sure.any() and (doubtful := list(itertools.compress(columns, like & ~marked))):
        raise ValueError(
            f"cannot tell whether {headers.listed([header[at] for at in doubtful])} is a station "
            f"that heard everything; list the stations with {headers.WIDE_FIX}, or stations=A+B+C"
        )
    chosen, stations = set(itertools.compress(columns, is_station)), Stations()
    others = [name for at, name in enumerate(header) if name and at not in chosen]
    if others:
        notes.remarks.append(f"Columns that are not stations: {headers.listed(others)}.")
    if math.isnan(sentinel) and not others:
        messages += table.empty
    number = np.array([stations[_LEVEL_WORD.sub("", header[at])] for at in columns])
    kept = is_station[column]
    mark = "an empty cell" if math.isnan(sentinel) else f"{sentinel:g}"
    form = f"a wide table, with {mark} for not heard"
    return Heard(form, list(stations), message[kept], number[column[kept]], rssi[kept], messages)


def _levels(rows: Rows, columns: Sequence[int], level: cells.Memo) -> checks.Floats:
    # The extra column makes the getter return a tuple even for one station.
    picked = itertools.chain.from_iterable(map(operator.itemgetter(*columns, columns[0]), rows))
    values = np.fromiter(map(level.__getitem__, picked), float, len(rows) * (len(columns) + 1))
    return values.reshape(len(rows), -1)[:, :-1]


def _named(header: Sequence[str], names: str) -> list[int]:
    found: set[int] = set()
    for part in names.split("+"):
        ends = [part] if part.strip() in header else part.split(":", 1)
        places = [headers.position(header, end.strip()) for end in ends]
        found.update(range(min(places), max(places) + 1))
    return sorted(found)


def _possible(header: Sequence[str]) -> list[int]:
    """The columns whose names do not say that they hold something else."""

    def possible(name: str) -> bool:
        words = re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
        return not (
            any(map(_OTHER_QUANTITY.fullmatch, words)) or all(map(_DESCRIPTION.fullmatch, words))
        )

    return [at for at, name in enumerate(header) if possible(name)]


def _sentinel(values: checks.Floats, given: headers.Given) -> float:
    """The value that stands for "not heard", or NaN if only empty cells do."""
    if "unheard" in given:
        if (level := cells.level_in(given["unheard"])) == cells.UNREADABLE:
            raise ValueError(f"unheard must be a number, not {checks.shown(given['unheard'])}")
        return level
    # Columns of other numbers must not outvote the stations.
    negative = (values <= _CEILING).any(axis=0)
    values = values[:, negative] if negative.any() else values
    levels, counts = np.unique(values[values != cells.UNREADABLE], return_counts=True)
    if not len(levels):
        return math.nan
    if (low := levels <= _FLOOR).any():
        return float(levels[low][counts[low].argmax()])
    if not negative.any() and set(levels) == {0, 1}:
        return 0.0
    common = float(levels[counts.argmax()])
    apart = common >= 0 or (common == levels[0] and common <= -100 and common % 1 == 0)
    return common if apart and counts.max() > max(2, values.size / 5) else math.nan


def _like_levels(values: checks.Floats, sentinel: float) -> np.typing.NDArray[np.bool_]:
    heard = (values > _FLOOR) & (values != sentinel)
    return 2 * (heard & (values > _CEILING)).sum(axis=0) <= heard.sum(axis=0)
