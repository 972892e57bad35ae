"""Tables as delimited text."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from lambdaopt.files.tables import aligned, grid
from lambdaopt.files.tables.grid import LEADING_ROWS
from lambdaopt.files.tables.request import Budget, Heading, Request
from lambdaopt.files.tables.table import Row, RowBatch, Table
from lambdaopt.files.tables.text import Text

_SEPARATORS = "\t;,|"
_LEADING_LINES = 10 * LEADING_ROWS
_LEADING_CHARACTERS = 4 * 10**6
_LEADING_CELLS = 200_000
_BATCH_ROWS = 500


def read_delimited(text: Text, request: Request) -> Table:
    """Return the table of a text, whose separator and header are found from its first lines."""
    # In a list, an address may take several lines.
    text.source.survey(b"\n", "rows", marks_each=1 if request.is_log else 2)
    lines = _Lines(text, request.budget)
    start = _Start(lines.look_ahead(_LEADING_LINES, _LEADING_CHARACTERS), request.budget)
    # Spaces come last, since any title has them.
    found = _known_header(start, request, _SEPARATORS)
    ruler = None if found and len(found[1].titles) > 1 else _ruler(start, request)
    if ruler:
        lines.rewrite = ruler.with_tabs
        start = _Start(ruler.with_tabs(start.lines, 1), request.budget)
        found = _known_header(start, request, "\t")
    elif not found:
        found = _known_header(start, request, " ")
    found = found or _late_header(start, lines, request)
    separator, heading = found or _likely_header(start)
    _check_no_row_names(start, separator, heading)

    leading = start.rows(separator, with_comments=True)
    body = grid.Body(heading, leading, "line", request, separator)
    batches = _batches(lines, separator, heading, body, request)
    body.table.batches = body.data_in(batches)
    return body.table


class _Lines:
    """The lines of a text, with a guard against one that never ends.

    Attributes
    ----------
    since_row
        The characters that were handed out since this was last set to 0, as it is at a row's end.
    unended
        The last line, if it has been reached and has no line end.
    blank_out
        A cell between two separators, which is replaced by an empty one.
    rewrite
        Changes the lines that are handed out, given some and the number of the first.
    """

    def __init__(self, text: Text, budget: Budget) -> None:
        self.text = text
        self.count = 0
        self.since_row = 0
        self.unended = ""
        self.blank_out = ""
        self.rewrite: Callable[[Sequence[str], int], list[str]] | None = None
        self._budget = budget
        self._held: list[list[str]] = []
        self._rest = self._blocks()

    def look_ahead(self, lines: int, characters: int) -> list[str]:
        """Return at least so many lines or characters, if there are any, and keep them."""
        size = 0
        while self.count < lines and size < characters:
            block = next(self._rest, None)
            if block is None:
                break
            self._held.append(block)
            size += sum(map(len, block))
        return list(itertools.chain.from_iterable(self._held))

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(self._counted())

    def _counted(self) -> Iterator[list[str]]:
        number = 1
        for block in itertools.chain(self._held, self._rest):
            # A row may run over many lines, inside quotes.
            if self.since_row > 2 * self._budget.max_record:
                raise self._budget.too_long(f"a row before line {self.count:,}")
            self.since_row += sum(map(len, block))
            yield self.rewrite(block, number) if self.rewrite else block
            number += len(block)

    def _blocks(self) -> Iterator[list[str]]:
        started: list[str] = []  # the pieces of a line that has not ended yet
        for piece in self.text:
            whole, line_end, rest = piece.rpartition("\n")
            if line_end:
                yield self._split("".join([*started, whole, line_end]))
                started.clear()
            started.append(rest)
            if sum(map(len, started)) > self._budget.max_record:
                raise self._budget.too_long(f"line {self.count + 1:,}")
        self.unended = "".join(started)
        if self.unended:
            yield self._split(self.unended)

    def _split(self, block: str) -> list[str]:
        if self.blank_out:
            # Neighbours share a separator, so one pass takes only every other cell.
            empty = self.blank_out[0] * 2
            block = block.replace(self.blank_out, empty).replace(self.blank_out, empty)
        lines = io.StringIO(block).readlines()
        self.count += len(lines)
        return lines


@contextlib.contextmanager
def _cell_limit(size: int) -> Iterator[None]:
    """The csv module's limit on a cell is the whole program's, so it is put back."""
    before = csv.field_size_limit(size)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _numbered_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Yield each row that is not blank, with the line on which it starts."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    # An error is reported with its line when the table is read.
    with contextlib.suppress(csv.Error):
        for row in reader:
            if not grid.is_blank(row):
                yield number, row
            number = reader.line_num + 1


class _Start:
    """The first lines of a text, as each separator would split them."""

    def __init__(self, lines: Sequence[str], budget: Budget) -> None:
        self.lines = lines[:_LEADING_LINES]
        self.text = "".join(self.lines)
        self._budget = budget
        self._rows: dict[str, list[Row]] = {}

    def separators(self, candidates: str) -> list[str]:
        """Return those that occur, and one of the others, which leaves the text in one column."""
        absent = [each for each in candidates if each not in self.text]
        return [each for each in candidates if each not in absent[1:]]

    def rows(self, separator: str, with_comments: bool) -> list[Row]:
        if separator not in self._rows:
            with _cell_limit(self._budget.max_record):
                self._rows[separator] = self._split(separator)
        rows = []
        for number, row in self._rows[separator]:
            if not grid.is_comment(row, separator):
                rows.append((number, row))
            elif with_comments:
                rows.append((number, grid.uncommented(row, separator)))
        return rows

    def _split(self, separator: str) -> list[Row]:
        rows: list[Row] = []
        row_count = 0
        cell_count = 0
        for number, row in _numbered_rows(self.lines, separator):
            if separator == " ":
                row = _spaced_cells(row)
            rows.append((number, row))
            if not grid.is_comment(row, separator):
                row_count += 1
                cell_count += len(row)
            if row_count == LEADING_ROWS or cell_count > _LEADING_CELLS:
                break
        return rows


def _spaced_cells(row: Sequence[str]) -> Sequence[str]:
    """Between spaces, a unit belongs to the title before it, as in "x (km)"."""
    if not row[-1]:
        row = row[:-1]
    if any(re.fullmatch(r"\(\D{1,10}\)", cell) for cell in row[:100]):
        return " ".join(row).replace(" (", "(").split(" ")
    return row


def _known_header(start: _Start, request: Request, candidates: str) -> tuple[str, Heading] | None:
    """Try each separator, and each leading row as the header, until the reader knows one."""
    # Comments come last, where NumPy puts a header.
    for with_comments in (False, True):
        splits = {each: start.rows(each, with_comments) for each in start.separators(candidates)}
        for find in request.header_finders:
            found = []
            for separator, rows in splits.items():
                heading = find(rows)
                if heading and (separator != " " or _lines_up(heading, rows)):
                    found.append((separator, heading))
            if found:
                return _best_fit(found, start)
    return None


def _ruler(start: _Start, request: Request) -> aligned.Ruler | None:
    """Find columns that are lined up with spaces, where single spaces would not split them."""
    if "  " not in start.text or start.text.count("\t") > start.text.count("  "):
        return None
    tabbed = _Start(aligned.with_gaps_as_tabs(start.lines), request.budget)
    found = _known_header(tabbed, request, "\t")
    heading = found[1] if found else None
    if heading is None and request.is_log and not re.search(r"[;|]|,\D|\D,", start.text):
        heading = grid.likely_heading(tabbed.rows("\t", with_comments=True))
    if heading is None or len(heading.titles) < 2:
        return None
    spaced = start.rows(" ", with_comments=True)
    if len({len(row) for number, row in spaced if number >= heading.number}) < 2:
        return None
    below = [number for number, _ in tabbed.rows("\t", False) if number > heading.number]
    return aligned.ruler_for(start.lines, heading, below)


def _late_header(start: _Start, lines: _Lines, request: Request) -> tuple[str, Heading] | None:
    if request.find_late_header is None:
        return None
    budget = request.budget
    separator = max(_SEPARATORS, key=start.text[:10_000].count)
    whole = lines.look_ahead(2 * budget.max_count, budget.max_bytes)
    with _cell_limit(budget.max_record):
        heading = request.find_late_header(_numbered_rows(whole, separator))
    return (separator, heading) if heading else None


def _likely_header(start: _Start) -> tuple[str, Heading]:
    """Take the split with the most even rows, or else the text as one column."""
    for candidates in (_SEPARATORS, " "):
        found = []
        for separator in start.separators(candidates):
            heading = grid.likely_heading(start.rows(separator, with_comments=True))
            if heading:
                found.append((separator, heading))
        if found:
            return _best_fit(found, start)
    rows = start.rows(_SEPARATORS[0], with_comments=True)
    return _SEPARATORS[0], Heading(*rows[0]) if rows else Heading(0, [""])


def _best_fit(found: Sequence[tuple[str, Heading]], start: _Start) -> tuple[str, Heading]:
    def fit(candidate: tuple[str, Heading]) -> tuple[int, int]:
        separator, heading = candidate
        width = len(heading.titles)
        rows = start.rows(separator, with_comments=False)
        return sum(len(row) == width for number, row in rows if number > heading.number), width

    return found[0] if len(found) == 1 else max(found, key=fit)


def _lines_up(heading: Heading, rows: Sequence[Row]) -> bool:
    """Between spaces, a title of two words would shift the columns after it."""
    below = [row for number, row in rows if number > heading.number and heading.is_data(row)]
    if heading.last_column < 2:
        return bool(below)
    titles = sum(map(bool, heading.titles))
    return any(sum(map(bool, row)) >= titles for row in below)


def _check_no_row_names(start: _Start, separator: str, heading: Heading) -> None:
    """R gives its row names no title, so a spare cell may mean that the titles are one off."""
    following = start.lines[heading.number : heading.number + 1]
    if not (following and heading.titles[-1] and re.match(r'"\d+"', following[0])):
        return
    if any(len(row) == len(heading.titles) + 1 for _, row in _numbered_rows(following, separator)):
        raise ValueError(
            "its rows have one cell more than its header; if they start with row names, as R "
            "writes them, add a title before the others, or else add one after them"
        )


def _batches(
    lines: _Lines, separator: str, heading: Heading, body: grid.Body, request: Request
) -> Iterator[RowBatch]:
    """Yield all rows. Each batch waits for the next, since the last row is judged apart."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    table = body.table
    held = None
    while True:
        if table.filler and separator != " " and not lines.rewrite:
            lines.blank_out = f"{separator}{table.filler}{separator}"
        first_line = reader.line_num + 1
        rows = []
        try:
            with _cell_limit(request.budget.max_record):
                for row in itertools.islice(reader, _BATCH_ROWS):
                    rows.append(row)
                    if lines.since_row:
                        lines.since_row = 0
                        break
        except csv.Error as error:
            line = _line_numbers([*rows, []], first_line)[-1]
            raise ValueError(f"line {line:,}: {error}; check its quotes") from None
        if not rows:
            break
        numbers: Sequence[int] = range(first_line, reader.line_num + 1)
        if len(numbers) != len(rows) or any("\n" in cell for cell in rows[-1]):
            numbers = _line_numbers(rows, first_line)
            for number, row in zip(numbers, rows, strict=True):
                _check_quotes(number, row, separator, heading)
        if held:
            yield held
        held = RowBatch(numbers, rows)
    if held:
        held = RowBatch(held.numbers, [*held.rows[:-1], body.split(held.rows[-1])])
        yield from _last_batches(held, lines, heading, table, request)


def _last_batches(
    batch: RowBatch, lines: _Lines, heading: Heading, table: Table, request: Request
) -> Iterator[RowBatch]:
    """Yield the last batch, without its last row if the end of a log cut that short."""
    number, row = batch.numbers[-1], batch.rows[-1]
    is_unended = bool(lines.unended.strip())
    is_short = len(row) > 1 and any(heading.titles[len(row) :])
    if not request.is_log or number <= heading.number or not (is_short or is_unended):
        yield batch
        return
    yield RowBatch(batch.numbers[:-1], batch.rows[:-1])
    if is_short:
        is_cut = is_unended or not table.short_rows
    else:
        is_cut = lines.text.source.is_cut or lines.unended.count('"') % 2 == 1
    if is_cut and not grid.is_blank(row):
        table.skip(number, "cut off at the end")
    else:
        table.unended_row = number if is_unended else None
        yield RowBatch([number], [row])


def _line_numbers(rows: Sequence[Sequence[str]], first: int) -> list[int]:
    lengths = (1 + sum(cell.count("\n") for cell in row) for row in rows[:-1])
    return list(itertools.accumulate(lengths, initial=first))


def _check_quotes(number: int, row: Sequence[str], separator: str, heading: Heading) -> None:
    """An address may go over several lines, but none of them is a whole row of data."""
    if number <= heading.number:
        return
    for index, cell in enumerate(row):
        if "\n" not in cell:
            continue
        first, *suspects = (line.split(separator) for line in cell.split("\n", LEADING_ROWS))
        if index <= heading.last_column:
            suspects.append([*row[:index], *first])
        if any(len(each) >= len(heading.titles) and heading.is_data(each) for each in suspects):
            raise ValueError(
                f"line {number:,} opens a quotation mark that swallows other rows; close it"
            )
