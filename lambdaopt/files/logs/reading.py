"""Going through the files of a log, and handing each table to its reader."""

import dataclasses
import os
import re
from collections.abc import Iterable, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.common.text import counted
from lambdaopt.files.errors import EmptyError, about
from lambdaopt.files.layers import chosen_layers, only_layer, visible_layers
from lambdaopt.files.logs import advice, titles
from lambdaopt.files.logs.long import read_long
from lambdaopt.files.logs.options import LONG_FIX, GivenColumns
from lambdaopt.files.logs.routes import Routes
from lambdaopt.files.logs.rows import Log
from lambdaopt.files.logs.servers import UNREAD
from lambdaopt.files.logs.titles import MissingColumnError, UnclearColumnsError
from lambdaopt.files.logs.wide import read_wide
from lambdaopt.files.paths import in_words
from lambdaopt.files.tables import archived_files, encoding_advice, has_layers, tables_of
from lambdaopt.files.tables.json_records import NoRecordsError
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.source import File, Source
from lambdaopt.files.tables.table import Table, with_columns

_DOCUMENT = re.compile(r"(?:^|/)(?:readme|licen[cs]e)[^/]*$|\.(?:md|pdf|png|jpe?g)$", re.IGNORECASE)
_JSON_IN_CELLS = re.compile(rb'""gateway_?id|""hotspots', re.IGNORECASE)


class _Reading:
    """One way to read the files: with the columns that the user gave, or with none."""

    def __init__(self, given: GivenColumns, encoding: str | None, log: Log) -> None:
        self.given = given
        self.routes = Routes(given)
        self.request = Request(
            log.budget,
            log.notes,
            encoding,
            given_names=given.names(),
            header_finders=titles.header_finders(given),
            is_log=True,
            route_of=self.routes.route_of,
            json_mark=self.routes.mark,
        )


class FileReader:
    """Adds files to a log. An archive is read like a folder.

    Among several files, one that holds no receptions is passed over, and one that lacks the given
    columns is read without them.
    """

    def __init__(
        self, log: Log, given: GivenColumns, layer: str | None, encoding: str | None
    ) -> None:
        self.files_read = 0
        self._log = log
        self._layer = layer
        self._as_given = _Reading(given, encoding, log)
        self._as_recognised = _Reading(GivenColumns(), encoding, log)
        self._first_empty: str | None = None
        self._first_misfit: str | None = None
        self._read_as_given = 0
        self._has_layers = False
        self._paths_seen: set[str] = set()

    def read(self, files: Sequence[File]) -> None:
        """Read all files, or raise a ValueError that names the one at fault."""
        log = self._log
        log.has_several_files = len(files) > 1
        with about(in_words([file.name for file in files])):
            log.budget.check_size(sum(file.size or 0 for file in files))
        for file in files:
            self._read_file(file, file.name, None)
        with about(in_words([file.name for file in files])):
            self._check_paths_were_found()
        if self._first_misfit and not self._read_as_given:
            raise ValueError(self._first_misfit)
        if not log.parts:
            raise ValueError(self._first_empty)
        if self._layer is not None and not self._has_layers:
            raise ValueError("the log has no layers or sheets; leave out --layer")
        if self._first_misfit:
            others = counted(self.files_read - self._read_as_given, "file")
            log.notes.remark(f"--reception-columns is not used for {others} without them.")

    def _check_paths_were_found(self) -> None:
        """Some records may lack a path that the user gave, but not all."""
        given = self._as_given.given
        if not self._paths_seen:
            return
        for path in given.paths():
            if path not in self._paths_seen:
                paths = titles.listed(sorted(self._paths_seen))
                raise ValueError(
                    f"--reception-columns names {shown(path)}, but the paths are {paths}"
                )
        if given.station and given.time and not given.message:
            self._log.notes.remark("time= is not used, since each JSON record is one message.")

    def _read_file(self, file: File, name: str, archive: Source | None) -> None:
        """`name` is the file's in messages, and `archive` the one that holds it."""
        with about(name):
            source = Source(file, self._as_given.request, archive.depth + 1 if archive else 0)
        with source:
            with about(name):
                members = self._members(source)
            if members is None:
                self._read_either_way(source, name)
            for member in members or ():
                self._read_file(member, f"{name}: {member.name}", source)

    def _members(self, source: Source) -> list[File] | None:
        members = archived_files(source)
        if members is None:
            return None
        logs = [member for member in members if not _DOCUMENT.search(member.name)]
        self._log.notes.skip("file", "of documentation", len(members) - len(logs))
        if not logs:
            raise ValueError("this archive holds no log; give one that does")
        if self._layer is not None and len(logs) > 1:
            self._has_layers = True
            names = [os.path.splitext(member.name)[0] for member in logs]
            logs = [logs[index] for index in chosen_layers(names, self._layer, "--layer")]
        self._log.has_several_files |= len(logs) > 1
        return logs

    def _read_either_way(self, source: Source, name: str) -> None:
        log = self._log
        used = log.budget.used.copy()
        parts_before = len(log.parts)
        try:
            try:
                self._read_source(source, self._as_given)
                self._read_as_given += 1
            except MissingColumnError as error:
                can_repeat = source.file.size is not None and len(log.parts) == parts_before
                if not (log.has_several_files and can_repeat):
                    raise
                self._first_misfit = self._first_misfit or f"{name}: {error}"
                log.budget.used = used
                self._read_without_columns(source, error)
            self.files_read += 1
        except EmptyError as error:
            self._first_empty = self._first_empty or f"{name}: {error}"
            log.notes.skip("file", "with no receptions")
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    def _read_without_columns(self, source: Source, error: MissingColumnError) -> None:
        with Source(source.file, self._as_recognised.request, source.depth) as again:
            try:
                self._read_source(again, self._as_recognised)
            except EmptyError:
                raise
            except ValueError:
                raise error from None

    def _read_source(self, source: Source, reading: _Reading) -> None:
        log = self._log
        parts_before = len(log.parts)
        used = log.budget.used.copy()
        other_stages = 0
        try:
            for table in self._chosen(tables_of(source), source, reading):
                server = reading.routes.server_on(table.route)
                if server and server.stage == UNREAD:
                    other_stages += sum(len(batch.numbers) for batch in table.batches)
                else:
                    self._read_table(table, source, reading)
        except NoRecordsError as error:
            is_small = log.budget.used["bytes"] - used["bytes"] <= log.budget.max_record
            log.budget.used = used
            if not (is_small and self._read_json_table(source, reading)):
                raise _unknown_json(error.sample, reading.given) from None
        log.notes.skip("event", "from other stages of an uplink", other_stages)
        log.file += 1  # A mark that tells this file's rows from the next one's, and no count.
        if len(log.parts) > parts_before:
            return
        if other_stages:
            raise EmptyError(
                "its events come from single gateways, before the server joins them; "
                "export the application's uplinks"
            )
        skipped = "".join(f" ({line[:-1]})" for line in log.notes.lines()[:1] if "Skipped" in line)
        raise EmptyError(
            f"no row names a message and a station{skipped}; export the uplinks with their "
            f"gateways, or use {LONG_FIX}"
        )

    def _chosen(
        self, tables: Iterable[Table], source: Source, reading: _Reading
    ) -> Iterable[Table]:
        """Of a workbook or a database, take the layer that was given, or those that hold a log."""
        if not has_layers(source):
            return tables
        self._has_layers = True
        layers = list(tables)
        names = [table.name for table in layers]
        found, hidden = visible_layers(layers, self._layer, "--layer")
        if hidden:
            self._log.notes.remark(f"{hidden[0].upper()}{hidden[1:]}.")
        filled = [index for index in found if layers[index].header] or found
        known = [i for i in filled if titles.is_header(tuple(layers[i].header), reading.given)]
        if hidden and not known:
            others = (table.header for table in layers if table.is_hidden)
            if any(titles.is_header(tuple(header), reading.given) for header in others):
                raise ValueError(
                    f"no visible sheet has a log's titles; {hidden}; --layer also chooses a "
                    "visible one"
                )
        found = known or filled
        if len({tuple(layers[index].header) for index in found}) > 1:
            only_layer(names, found, "tables", "--layer")
        self._log.notes.skip("sheet", "with other columns", len(filled) - len(found))
        self._log.has_several_files |= len(found) > 1
        return [layers[index] for index in found]

    def _read_table(self, table: Table, source: Source, reading: _Reading) -> None:
        log = self._log
        given = reading.given
        if not table.route and len(table.header) < 2:
            if not any(table.header) and table.unit != "line":
                raise EmptyError("it is empty; give a log with receptions")
            raise ValueError(
                "it is neither JSON nor a table of two or more columns; give a table with a row "
                f"for each reception, and if need be {LONG_FIX}"
            )
        server = reading.routes.server_on(table.route)
        if given and table.route and (server or given.station):
            self._paths_seen.update(table.header)
            table = with_columns(table, given.paths())
        try:
            if table.route or titles.is_long(titles.cleaned(tuple(table.header)), given):
                read_long(table, given, server, log)
            else:
                read_wide(table, given, log)
        except ValueError as error:
            if not given and not table.route and _JSON_IN_CELLS.search(source.head):
                raise ValueError(
                    "its receptions are JSON inside a table; export the events as JSON Lines"
                ) from None
            if isinstance(error, UnclearColumnsError):
                error.args = (f"{error}{encoding_advice(table.guessed_encoding)}",)
            raise
        if table.route:
            return
        log.file += 1  # Sheets add up as files do.
        for reason, numbers in table.skipped.items():
            log.notes.skip(table.unit, f"({reason})", len(numbers))
        if table.short_rows:
            short = counted(table.short_rows, "short row")
            log.notes.remark(f"The missing cells of {short} were taken as empty.")

    def _read_json_table(self, source: Source, reading: _Reading) -> bool:
        """Read a small document that is one plain table, such as a data frame or a list of rows."""
        if source.file.size is None:
            return False
        request = dataclasses.replace(reading.request, route_of=None)
        with Source(source.file, request, source.depth) as again:
            tables = [table for table in tables_of(again) if table.header and not table.is_minor]
            if len(tables) != 1 or any("." in title for title in tables[0].header):
                return False
            header = titles.cleaned(tuple(tables[0].header))
            if not titles.is_header(header, reading.given):
                return False
            parts_before = len(self._log.parts)
            try:
                self._read_table(tables[0], again, reading)
            except ValueError:
                if self._log.has_open_table or len(self._log.parts) > parts_before:
                    raise
                return False
        return True


def _unknown_json(sample: Sequence[object], given: GivenColumns) -> ValueError:
    message = advice.unknown_json(sample, given)
    if given.station:
        return MissingColumnError(message)
    return ValueError(message) if advice.may_hold_receptions(sample) else EmptyError(message)
