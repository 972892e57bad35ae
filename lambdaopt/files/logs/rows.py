"""A table's rows in batches, without the lines that are not data."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator, Sequence

from lambdaopt.common import checks, text
from lambdaopt.files.logs import headers
from lambdaopt.files.logs.cells import PADDING, UNREADABLE, level_in, name_in
from lambdaopt.files.logs.dialect import dialect_of, reader
from lambdaopt.files.logs.heard import Notes
from lambdaopt.files.logs.stream import MAX_RECORD, Stream, check_count, too_long
from lambdaopt.files.table import check_no_row_names

Rows = list[list[str]]

_BATCH = 500
_MARKS = ("# ", "//", "--", ":-")
_NOT_DATA = re.compile(r"# |// |(grand )?(totals?|sum):?$|:?-{3,}:?$", re.IGNORECASE)


class Table:
    """`empty` counts the rows that have all their delimiters and nothing else."""

    def __init__(self, stream: Stream, given: headers.Given, notes: Notes) -> None:
        self._stream, self._notes = stream, notes
        # Lines and characters taken from the stream, and the characters when a row last ended.
        self._supplied = self._size = self._row_start = 0
        self._unended = self._blank = ""
        self._padded = self.empty = 0
        blocks = self._blocks()
        first = next(blocks, [])
        self._dialect = dialect_of(first, given)
        self.header, self.sample = self._dialect.header, self._dialect.sample
        for line in first[self._dialect.start : self._dialect.start + 1]:
            with contextlib.suppress(csv.Error):  # reported with its line when the rows are read
                for row in reader([line], self._dialect.delimiter):
                    check_no_row_names(line, row, self.header)
        self._lines = itertools.chain(first, itertools.chain.from_iterable(blocks))
        stream.survey("\n", "lines")

    def blank_out(self, cell: str) -> None:
        """From now on this cell may come as an empty one, which is far quicker to parse."""
        if self._dialect.delimiter != " ":
            self._blank = cell.join([self._dialect.delimiter] * 2)

    def _blocks(self) -> Iterator[list[str]]:
        rest = ""
        for piece in itertools.chain(self._stream, [None]):
            block = rest + (piece or "")
            if self._blank:
                # Neighbours share a delimiter, so one pass takes every other cell.
                both = self._dialect.delimiter * 2
                block = block.replace(self._blank, both).replace(self._blank, both)
            lines = io.StringIO(block).readlines()
            self._size += len(piece or "")
            # A row may run over many lines, inside quotes.
            if max(len(lines[0]) if lines else 0, (self._size - self._row_start) / 2) > MAX_RECORD:
                raise too_long(f"line {self._supplied + 1:,}")
            if piece is None:
                self._unended = rest
            else:
                rest = lines.pop() if lines and not lines[-1].endswith("\n") else ""
                if not self._supplied and not lines:
                    continue
            self._supplied += len(lines)
            check_count(self._supplied - 1, "lines")
            yield lines

    def batches(self, used: Collection[int]) -> Iterator[tuple[Rows, list[int]]]:
        """Rows as wide as the header, and their line numbers. `used` are the columns read."""
        start, width = self._dialect.start, len(self.header)
        parsed = reader(itertools.islice(self._lines, start, None), self._dialect.delimiter)
        names = {spelled for name in self.header if name for spelled in (name, f"'{name}'")}
        rows: Rows = []
        lines: list[int] = []
        earlier: Rows = []
        held, before, full = None, start, MAX_RECORD
        try:
            for row in parsed:
                line = parsed.line_num + start
                if line > before + 1:
                    self._check_quotes(row, before + 1)
                before, self._row_start = line, self._size
                if len(row) < 2 or not (row[0] or any(row)):
                    self._pass_over(row)
                    continue
                # Each row waits for the next, as the last is judged apart.
                if held:
                    plain = len(held) == width and held[0] not in names
                    if (plain and held[0][:2] not in _MARKS) or self._mend(held, lines[-1]):
                        rows.append(held)
                    else:
                        lines.pop()
                if len(rows) >= _BATCH or (rows and self._size > full):
                    yield rows, lines
                    rows, lines, earlier, full = [], [], rows, self._size + MAX_RECORD
                held = row
                lines.append(line)
        except csv.Error as error:
            raise ValueError(f"line {before + 1:,}: {error}; check its quotes") from error
        if held and self._is_cut(held, lines[-1], earlier + rows, width - 1 in used):
            self._notes.skip("line", "cut off at the end")
        elif held and self._mend(held, lines[-1]):
            rows.append(held)
        if self._padded:
            short = text.counted(self._padded, "short row")
            self._notes.remarks.append(f"The missing cells of {short} were taken as empty.")
        if rows:
            yield rows, lines[: len(rows)]

    def _pass_over(self, row: list[str]) -> None:
        if len(row) == len(self.header):
            self.empty += 1
        elif "".join(row).strip():
            self._notes.skip("line", "with one cell, cut off or not data")

    def _mend(self, row: list[str], line: int) -> bool:
        """Brings a row to the header's width. False if it is not data."""
        width = len(self.header)
        if _NOT_DATA.match(row[0].strip()):
            self._notes.skip("line", "of comments or totals")
            return False
        names = [name_in(cell).lstrip("# ") for cell in row]
        if names == self.header:
            self._notes.skip("line", "repeating the header")
            return False
        if names[0] and len(set(names) & set(self.header) - {""}) > width / 2:
            raise ValueError(f"line {line:,} is another header; give all rows the same columns")
        if any(cell.strip() for cell in row[width:]):
            raise ValueError(
                f"line {line:,} has {len(row)} cells, but the header has {width}; "
                f"quote the cells that hold {checks.shown(self._dialect.delimiter)}"
            )
        self._padded += any(self.header[len(row) :])
        row[:] = row[:width] + [""] * (width - len(row))
        return True

    def _check_quotes(self, row: list[str], line: int) -> None:
        inner = (part for cell in row for part in cell.split("\n")[1:])
        if any(part.count(self._dialect.delimiter) >= len(self.header) - 1 for part in inner):
            raise ValueError(f"a quote opened on line {line:,} swallows other rows; close it")

    def _is_cut(self, row: list[str], line: int, earlier: Rows, last_is_used: bool) -> bool:
        unended = bool(self._unended) and line == self._supplied
        if any(self.header[len(row) :]):
            return unended or not self._padded
        if not unended:
            return False
        if self._stream.cut or self._unended.count('"') % 2:
            return True
        return last_is_used and _is_stump(row[-1], [other[-1] for other in earlier])


def _is_stump(cell: str, column: Sequence[str]) -> bool:
    """Whether the last cell of a file with no final line end is only the start of a value."""
    cell, others = cell.strip(PADDING), {other.strip(PADDING) for other in column}
    if not others or cell in others:
        return False
    lengths = {len(other) for other in others}
    if cell in ("", "-") or (len(lengths) == 1 and len(cell) < min(lengths) >= 8):
        return True
    level = level_in(cell)
    if level == UNREADABLE:
        return any(other.startswith(cell) for other in others)
    return -20 <= level < 0 and not any(level_in(other) >= -20 for other in others)
