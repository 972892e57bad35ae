"""Reading the ids, counters and times by which the rows of one table are told apart."""

from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import shown
from lambdaopt.common.text import counted
from lambdaopt.files.logs.cells import Indices, combined, id_keys, standard_id
from lambdaopt.files.logs.columns import Choices, MessageColumns, cells_of, joined_titles
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.logs.rows import UNNAMED, Keys, Log, Part
from lambdaopt.files.logs.times import Seconds, TimeColumn, with_date
from lambdaopt.files.logs.titles import Header
from lambdaopt.files.tables.table import Batch, Table, converted, values_in

_ZERO, _NIL_UUID = id_keys(["0", "00000000-0000-0000-0000-000000000000"])


class KeyReader:
    """Reads the keys of a table batch by batch, and its times as a whole.

    With `has_records`, a row's number is that of a record which lists all receptions of a message.
    Such a table needs neither ids nor times, so it does without those that cannot be read.
    """

    def __init__(
        self, table: Table, header: Header, columns: MessageColumns, has_records: bool, log: Log
    ) -> None:
        self._table = table
        self._header = header
        self._columns = columns
        self._has_records = has_records
        self._log = log
        self._times: TimeColumn | None = None
        self._time_title = joined_titles(header, columns.time_columns())
        if columns.time and (columns or columns.omits_zero):
            unit = table.units[columns.time[0]] if len(table.units) > columns.time[0] else ""
            self._times = TimeColumn(f"{self._time_title} {unit}")
        self._time_error: ValueError | None = None
        self._whole_counters = 0
        self._other_counters = 0
        self._first_other = ""

    def keys(self, batch: Batch) -> Keys:
        """Return the keys of some rows."""
        columns = self._columns
        count = len(batch.numbers)
        devices = [
            self._log.devices.keys(batch, self._header, part, columns.scopes)
            for part in columns.device
        ]
        is_unnamed = np.zeros(count, bool)
        for device in devices:
            is_unnamed |= device == 0
        counters = np.zeros(count, np.int64)
        if columns.counter or columns.omits_zero:
            counters = self._within(devices, converted(self._counter_cells(batch), id_keys))

        # A key that is blank or all zeros gives way to any other that the row has.
        ids = np.zeros(count, np.int64)
        if columns.id:
            ids = converted(cells_of(batch, columns.id[-1]), id_keys)
            is_zero = (ids == _ZERO) | (ids == _NIL_UUID)
            if self._has_records:
                ids[is_zero & (not columns.is_serial)] = 0
            else:
                ids[is_zero & (counters != 0) & ~is_unnamed] = 0
            counters[is_unnamed & (ids != 0)] = 0
            if not columns.is_serial:
                is_unnamed = np.where(ids, is_zero, is_unnamed)
            # The parts before the last are the device's.
            ids = self._within(devices[: len(columns.id) - 1], ids)
        if self._has_records:
            counters[is_unnamed] = 0
            if not ids.all():
                record = np.asarray(batch.numbers, np.int64) - batch.numbers[0]
                ids = np.where(ids, ids, self._log.own_ids(record))

        device_bits = 1 + (devices[0] % 255 if devices else np.zeros(count, np.int64))
        device_bits[is_unnamed] = UNNAMED
        return Keys(ids, counters, device_bits.astype(np.uint8))

    def _within(self, devices: Sequence[Indices], keys: Indices) -> Indices:
        scope = list(devices)
        if self._columns.is_per_file:
            scope.append(np.full(len(keys), self._log.file + 1))
        return np.where(keys, combined(*scope, keys), 0) if scope else keys

    def _counter_cells(self, batch: Batch) -> Sequence[str]:
        cells = cells_of(batch, self._columns.counter)
        if self._columns.omits_zero and not all(values_in(cells)):
            # An event with no time either has been stripped of its fields, and tells nothing.
            times = cells_of(batch, self._columns.time)
            return [cell or ("0" if time else "") for cell, time in zip(cells, times, strict=True)]
        joined = "".join(values_in(cells))
        if joined.isascii() and joined.isdigit():
            self._whole_counters += len(cells)
        else:
            self._count_other_counters(cells, batch.numbers)
        return cells

    def _count_other_counters(self, cells: Sequence[str], numbers: Sequence[int]) -> None:
        spellings = {cell: standard_id(cell) for cell in set(cells)}
        for cell, number in zip(cells, numbers, strict=True):
            spelling = spellings[cell]
            if spelling is None:
                continue
            if not spelling or spelling.isdecimal():
                self._whole_counters += 1
            else:
                self._other_counters += 1
                if not self._first_other:
                    self._first_other = f"{shown(cell)} on {self._table.unit} {number:,}"

    def add_times(self, batch: Batch) -> None:
        """Read the times of the rows that are kept."""
        if self._times is None:
            return
        cells = cells_of(batch, self._columns.time)
        if self._columns.date:
            cells = list(map(with_date, cells_of(batch, self._columns.date), cells))
        try:
            self._times.add(cells)
        except ValueError as error:
            self._times = None
            self._time_error = error

    def finished(self, form: str, given: GivenColumns) -> tuple[Part, Seconds | None]:
        """Return what holds for the whole table, and its times."""
        columns = self._columns
        part = Part(
            form,
            self._log.file,
            id_title=joined_titles(self._header, columns.id_columns()),
            counter_title=joined_titles(self._header, columns.counter_columns()),
            is_serial=columns.is_serial,
            lists_whole_messages=self._has_records,
            has_devices=bool(columns.device),
        )
        if 0 < self._other_counters < self._whole_counters:
            self._log.notes.remark(
                f"{self._header[columns.counter[0]]} is not a whole number in "
                f"{counted(self._other_counters, 'row')}, such as {self._first_other}. Each "
                "spelling counts as its own message; correct any mistakes."
            )
        seconds = None
        if self._times and self._times.has_rows:
            try:
                seconds = self._times.seconds()
                part.has_time_of_day = self._times.has_time_of_day
                part.time_unit = self._times.unit
            except ValueError as error:
                self._time_error = error
        if self._time_error and not (columns.id or self._has_records):
            raise ValueError(
                f"column {shown(self._time_title)}: {self._time_error}; write times as "
                f"2024-05-01T12:00:00Z, or use {given.advice(time='none')}, or time=NAME"
            )
        return part, seconds


def labels_of(batch: Batch, header: Header, columns: Choices) -> Indices:
    """Return a key of each row's cells in these columns, whatever their order and empty ones."""
    labels = np.zeros(len(batch.numbers), np.int64)
    for index in columns:
        title = header[index]
        hashes = [hash((title, cell)) if cell else 0 for cell in batch.column(index)]
        labels += np.array(hashes, np.int64)
    return labels
