"""A long table, with one row for each reception. All JSON comes as such tables."""

import itertools

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.logs import columns, titles
from lambdaopt.files.logs.cells import UNREADABLE, Flags, Indices
from lambdaopt.files.logs.columns import LongColumns, cells_of, joined_titles
from lambdaopt.files.logs.doubts import check_pages
from lambdaopt.files.logs.ending import whole_batches
from lambdaopt.files.logs.exclusions import without_exclusions
from lambdaopt.files.logs.grouping import run_starts
from lambdaopt.files.logs.keys import KeyReader, labels_of
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.logs.rows import Keys, Log
from lambdaopt.files.logs.servers import NOT_A_SERVER, Server
from lambdaopt.files.logs.stations import ANONYMOUS, NOBODY, forwarding_columns
from lambdaopt.files.tables.table import Batch, Table, selected

# Some programs write a row for every station, with such a level if it did not hear.
_NOT_HEARD = -200


def read_long(table: Table, given: GivenColumns, server: Server | None, log: Log) -> None:
    """Add a table's rows to the log. `server` is the one whose events they are, if it is known."""
    header = tuple(table.header) if table.route else titles.cleaned(tuple(table.header))
    batches = iter(table.batches)
    first = next(batches, None)
    sample = (
        [first.column(index)[0] for index in range(len(header))] if first and not server else []
    )
    if server:
        found = columns.server_columns(header, given, server)
    elif table.route and given.station:
        found = columns.record_columns(header, given, sample)
        if not found.message:
            check_pages(header, table.lists, given)
    else:
        found = columns.table_columns(header, given, sample)
    if first is None:
        return
    reader = _Reader(table, header, found, server, given, log)
    for batch in whole_batches(table, itertools.chain([first], batches), reader.used_columns()):
        reader.add(batch)
    reader.finish()


class _Reader:
    def __init__(
        self,
        table: Table,
        header: titles.Header,
        found: LongColumns,
        server: Server | None,
        given: GivenColumns,
        log: Log,
    ) -> None:
        self._table = table
        self._header = header
        self._columns = found
        self._server = server
        self._given = given
        self._log = log
        self._forwarding = forwarding_columns(header, found.station)
        self._has_records = not given.message if server else not found.message
        self._keys = KeyReader(table, header, found.message, self._has_records, log)
        self._labels: list[Indices] = []
        self._starts_record: list[Flags] = []

    def used_columns(self) -> list[int]:
        message = self._columns.message
        named_by = message.id_columns() + message.counter_columns() + message.time_columns()
        return [*self._columns.station, *self._columns.rssi, *named_by]

    def add(self, batch: Batch) -> None:
        log = self._log
        log.budget.use(len(batch.numbers), "receptions")
        batch = without_exclusions(batch, self._header, self._columns.station, log.notes)
        if not batch.numbers:
            return
        station = log.stations.numbers(
            batch, self._columns.station, self._forwarding, is_event=self._server is not None
        )
        keys = self._keys.keys(batch)
        kept = self._kept(station, keys)
        if not kept.all():
            batch = selected(batch, kept.tolist())
            station = station[kept]
            keys = Keys(keys.id[kept], keys.counter[kept], keys.device[kept])
        if not batch.numbers:
            return
        rssi = self._levels(batch)
        is_unheard = rssi <= _NOT_HEARD
        log.notes.skip("row", f"with an RSSI of {_NOT_HEARD} or less", int(is_unheard.sum()))
        station[is_unheard] = NOBODY

        log.add(keys, station, rssi)
        self._keys.add_times(batch)
        if self._table.route:
            self._starts_record.append(run_starts(np.fromiter(batch.numbers, np.int64)))
        if self._has_records and log.has_several_files:
            self._labels.append(labels_of(batch, self._header, self._label_columns()))

    def _kept(self, station: Indices, keys: Keys) -> Flags:
        """In a table, a row with no station says that nobody heard. In a record it says nothing."""
        notes = self._log.notes
        is_nameless = station < 0 if self._has_records else station == ANONYMOUS
        notes.skip("reception", "with no gateway id", int(is_nameless.sum()))
        notes.skip("row", "with no station", int(((station == NOBODY) & ~is_nameless).sum()))
        has_message = (keys.id != 0) | (keys.counter != 0)
        if not has_message.all():
            message = self._columns.message
            last = (message.id_columns() or message.counter_columns())[-1]
            notes.skip("row", f"with no {self._header[last]}", int((~has_message).sum()))
        return has_message & ~is_nameless

    def _levels(self, batch: Batch) -> Floats:
        # Where a relay heard the device, the gateways' levels are those of the relay.
        columns = (*self._forwarding.relay_rssi, *self._columns.rssi)
        if not columns:
            return np.full(len(batch.numbers), np.nan)
        cells = cells_of(batch, columns)
        rssi = self._log.levels.floats(cells)
        unreadable = np.flatnonzero(rssi == UNREADABLE)
        if len(unreadable) and self._log.needs_rssi and not self._server:
            cell = cells[unreadable[0]]
            fix = "give one RSSI for each station" if cell.startswith("[") else "correct it"
            raise ValueError(
                f"{self._table.unit} {batch.numbers[unreadable[0]]:,}: cannot read the RSSI "
                f"{shown(cell)}; {fix}, or drop --min-rssi"
            )
        rssi[unreadable] = np.nan
        return rssi

    def _label_columns(self) -> tuple[int, ...]:
        own = {*self._columns.station, *self._columns.rssi}
        return tuple(index for index in range(len(self._header)) if index not in own)

    def finish(self) -> None:
        part, seconds = self._keys.finished(self._form(), self._given)
        if self._starts_record:
            starts_record = np.concatenate(self._starts_record)
            part.records = int(starts_record.sum())
            part.starts_record = starts_record if self._server and self._has_records else None
        if not self._server:
            part.lists = self._table.lists
        part.has_levels = bool(self._columns.rssi)
        if self._labels:
            part.labels = np.concatenate(self._labels)
        if self._table.route:
            part.stage = self._server.stage if self._server else NOT_A_SERVER
        self._log.end_table(part, seconds)

    def _form(self) -> str:
        if self._server:
            return f"{self._server.name} events"
        message = self._columns.message
        roles = {
            "message": message.id_columns() or message.counter_columns(),
            "station": self._columns.station,
            "rssi": self._columns.rssi,
            "time": message.time_columns() if message.counter else [],
        }
        named = [f"{role}={joined_titles(self._header, at)}" for role, at in roles.items() if at]
        if self._has_records:
            return f"JSON with a record for each message: {', '.join(named)}"
        return f"a long table: {', '.join(named)}"
