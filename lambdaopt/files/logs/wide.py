"""A wide table: one row for each message, and one column of signal levels for each station."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files.logs import titles
from lambdaopt.files.logs.cells import Indices, standard_id
from lambdaopt.files.logs.columns import MessageColumns, message_columns
from lambdaopt.files.logs.ending import whole_batches
from lambdaopt.files.logs.exclusions import without_exclusions
from lambdaopt.files.logs.keys import KeyReader, labels_of
from lambdaopt.files.logs.levels import LevelColumns, candidate_columns
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.logs.rows import Keys, Log
from lambdaopt.files.logs.stations import NOBODY
from lambdaopt.files.logs.times import Seconds
from lambdaopt.files.logs.titles import Header
from lambdaopt.files.tables.table import Batch, RowBatch, Table

_LEVEL_WORD = re.compile(r"^rssi?[\W_]+|[\W_]+rssi?$|\s*[(\[]dbm[)\]]$", re.IGNORECASE)
# The stations are chosen from so many rows.
_FIRST_ROWS = 500
_PIECE = 50_000


def read_wide(table: Table, given: GivenColumns, log: Log) -> None:
    """Add a table's receptions to the log, and a row for each message that nobody heard."""
    header = titles.cleaned(tuple(table.header))
    batches = whole_batches(table, iter(table.batches), candidate_columns(header, given))
    batches = (without_exclusions(batch, header, (), log.notes) for batch in batches)
    first = _first_rows(batches)
    if not first.numbers:
        return
    levels = LevelColumns(header, first, given, log.levels)
    message = _message_columns(header, given, first)
    if not message or levels.unheard < 0:  # Any other value might also be an id or a counter.
        table.filler = levels.filler
    key_reader = KeyReader(table, header, message, True, log)
    label_columns = _label_columns(header, message, levels)

    receptions = []
    keys = []
    labels = []
    row_count = 0
    for batch in itertools.chain([first], (each for each in batches if each.numbers)):
        row, column, rssi = levels.receptions(batch, table.unit)
        log.budget.use(len(batch.numbers), "rows")
        log.budget.use(len(row), "receptions")
        receptions.append(((row + row_count).astype(np.int32), column.astype(np.int32), rssi))
        keys.append(key_reader.keys(batch))
        key_reader.add_times(batch)
        if log.has_several_files:
            labels.append(labels_of(batch, header, label_columns))
        row_count += len(batch.numbers)
    row, column, rssi = map(np.concatenate, zip(*receptions, strict=True))
    receptions.clear()

    is_station = levels.are_stations(column, rssi, row_count)
    station_columns = set(itertools.compress(levels.indices, is_station))
    others = [title for at, title in enumerate(header) if title and at not in station_columns]
    heard = is_station[column]
    row, column, rssi = row[heard], column[heard], rssi[heard]
    _remark(others, rssi, levels, log)
    numbers = [
        log.stations.number(_LEVEL_WORD.sub("", header[index])) if is_one else NOBODY
        for index, is_one in zip(levels.indices, is_station, strict=True)
    ]

    unheard = np.flatnonzero(np.bincount(row, minlength=row_count) == 0).astype(np.int32)
    ids, counters, devices = map(np.concatenate, zip(*keys, strict=True))
    keys.clear()
    mark = "an empty cell" if math.isnan(levels.unheard) else f"{levels.unheard:g}"
    part, seconds = key_reader.finished(f"a wide table, with {mark} for not heard", given)
    if not given.message:
        # A row is a whole message, so it is only joined to another on good evidence.
        if not part.has_time_of_day:
            counters[:] = 0
        if message.is_serial and len(np.unique(ids)) < len(ids):
            ids = log.own_ids(np.arange(row_count))
    station = np.array(numbers, np.int32)[column]
    # A piece at a time, since the log keeps its own copy.
    for start in range(0, len(row), _PIECE):
        piece = slice(start, start + _PIECE)
        rows = row[piece]
        log.add(Keys(ids[rows], counters[rows], devices[rows]), station[piece], rssi[piece])
    log.add_nobody(Keys(ids[unheard], counters[unheard], devices[unheard]))
    row = np.append(row, unheard)
    if labels:
        part.labels = np.concatenate(labels)[row]
    log.end_table(part, _for_rows(seconds, row))

    # Where only stations have columns, a row of empty cells is a message that nobody heard.
    if math.isnan(levels.unheard) and not others:
        log.add_unheard(table.blank_rows, part.form)


def _first_rows(batches: Iterator[Batch]) -> RowBatch:
    numbers: list[int] = []
    rows: list[Sequence[str]] = []
    for batch in batches:
        numbers.extend(batch.numbers)
        rows.extend(batch.rows)
        if len(numbers) >= _FIRST_ROWS:
            break
    return RowBatch(numbers, rows)


def _message_columns(header: Header, given: GivenColumns, first: Batch) -> MessageColumns:
    """A wide table does without ids and counters that are unclear, or that cannot be read."""
    if given.message or given.time:
        return message_columns(header, given, first.rows[0])
    try:
        message = message_columns(header, given, first.rows[0])
        for index in message.id_columns() + message.counter_columns():
            for cell in set(first.column(index)):
                standard_id(cell)
    except ValueError:
        return MessageColumns()
    return message


def _label_columns(
    header: Header, message: MessageColumns, levels: LevelColumns
) -> tuple[int, ...]:
    """Return the time if there is one, since a number of the row would differ in another file."""
    if message.time:
        return (*message.time_columns(), *message.counter_columns())
    others = set(range(len(header))) - set(levels.indices)
    return tuple(index for index in sorted(others) if header[index])


def _for_rows(seconds: Seconds | None, row: Indices) -> Seconds | None:
    if seconds is None:
        return None
    month_first = None if seconds.month_first is None else seconds.month_first[row]
    return Seconds(seconds.values[row], month_first)


def _remark(others: list[str], rssi: Floats, levels: LevelColumns, log: Log) -> None:
    if others:
        log.notes.remark(f"Columns that are not stations: {titles.listed(others)}.")
    too_high = int((rssi >= 0).sum())
    if 0 < too_high < len(rssi):
        log.notes.remark(
            f"Counted as heard: {counted(too_high, 'level')} of 0 dBm or more. If such a value "
            "means not heard, use --reception-columns unheard=VALUE."
        )
    elif not levels.shows_unheard.any():
        log.notes.remark(
            "Every station heard every message. If some value means not heard, add "
            "unheard=VALUE to --reception-columns."
        )
