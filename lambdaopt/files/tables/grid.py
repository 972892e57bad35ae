"""From a grid of cells, as in a CSV file or a spreadsheet, to a table.

A grid holds more than its data: titles, a header, a line of units, comments, blank rows, totals.
They are told from the data here, in one way for all formats and readers.
"""

import collections
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.tables.cells import tidy, unwrapped
from lambdaopt.files.tables.request import Heading, Request
from lambdaopt.files.tables.table import Batch, Row, RowBatch, Table
from lambdaopt.files.tables.typed_rows import TypedRows

LEADING_ROWS = 50

_BATCH_ROWS = 1000
_COMMENT = re.compile(
    r"```\w*|//.*|[#%] [^,;\t|]*|#[^,;\t| ]*[,;\t| ]*|[#%](?: [+-]?\d+[,;\t ]| ?[+-]?\d+\.).*",
    re.DOTALL,
)
_RULE = re.compile(r":?-{3,}:?")
_NUMBER = re.compile(r"[-+−]?\d+(?:[.,]\d+)?")
_SUMMARY_WORDS = "(?:grand |sub)?totals?|sum|mean|average|avg"
_SUMMARY = re.compile(rf"(?:{_SUMMARY_WORDS})\.?:?")
# These are also names, so they mark a summary only in a column where all else has digits.
_STATISTIC_WORDS = (
    "min(?:imum)?|max(?:imum)?|median|count|std|stdev|summary|overall|summe|gesamt|mittelwert|"
    "durchschnitt|moyenne|promedio"
)
_STATISTIC = re.compile(rf"(?:{_SUMMARY_WORDS}|{_STATISTIC_WORDS})(?:[.:]|:? [a-z (].*|: .*)?")
# How a row starts, after a line end, if it needs a closer look.
_UNUSUAL_START = re.compile(rf"\n(?!-?\d)(?:\W|{_SUMMARY_WORDS}|{_STATISTIC_WORDS})")

_LENGTH_OR_ANGLE = re.compile(
    r"[(\[]?(?:[kcm]?m|kms|ft|feet|n?mi|miles?|yd|yards|(?:kilo)?met(?:er|re)s?"
    r"|deg\w*|min\w*|sec\w*|°|:?--+:?)[)\]]?"
)
_ANY_UNIT = re.compile(r"|:?-+:?|[(\[]\D*[)\]]|dbm?|[km]?hz|m?s|k?m|kg|deg|°c?|%|utc|units?")


def is_comment(row: Sequence[str], separator: str) -> bool:
    """Say whether a row of delimited text is a comment."""
    return row[0].startswith(("#", "%", "/", "`")) and bool(_COMMENT.fullmatch(separator.join(row)))


def is_blank(row: Sequence[str]) -> bool:
    return not any(map(str.strip, row))


def full_rows(rows: Sequence[Row]) -> list[Row]:
    """Return the rows that have several cells, and as many as most such rows: not the titles."""
    wide = [(number, cells) for number, cells in rows if len(cells) > 1]
    wide = list(itertools.dropwhile(lambda row: _filled(row[1]) < 2, wide))
    if not wide:
        return []
    [(width, _)] = collections.Counter(len(cells) for _, cells in wide).most_common(1)
    if not wide[-1][1][-1].strip():
        width -= 1  # The rows end with a separator, which the header may lack.
    return [(number, cells) for number, cells in wide if len(cells) >= width]


def first_full_row(rows: Sequence[Row]) -> Heading | None:
    """Return the likeliest header of a grid in which the reader knows no title."""
    full = full_rows(rows)
    for number, cells in full:
        if _filled(cells) > len(cells) / 2:
            return Heading(number, cells)
    return Heading(*full[0]) if full else None


def likely_heading(rows: Sequence[Row]) -> Heading | None:
    """Return the first full row as the header, or no titles if that row holds measurements."""
    heading = first_full_row(rows)
    if heading is None or not holds_measurements(heading.titles):
        return heading
    width = len(heading.titles)
    numbers = (number for number, cells in rows if len(cells) > 1 and _has_number(cells))
    first = next(numbers, heading.number)
    # Empty rows at the very top are data too, but not those after a caption.
    start = 0 if first == rows[0][0] else first - 1
    return Heading(start, [""] * width)


def holds_measurements(cells: Sequence[str]) -> bool:
    """Say whether a row has numbers that cannot be titles: negative ones, or repeated ones.

    >>> holds_measurements(["time", "101", "102"]), holds_measurements(["12:00", "-91", ""])
    (False, True)
    """
    texts = (tidy(unwrapped(cell[:50])).removesuffix("dbm").strip() for cell in cells)
    numbers = [text for text in texts if _NUMBER.fullmatch(text)]
    if any(number.startswith("-") for number in numbers):
        return True
    return len(numbers) == _filled(cells) > 0 and len(set(numbers)) < len(numbers)


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def read_grid(rows: Iterable[Row], unit: str, name: str, request: Request) -> Table:
    """Return the table of a grid whose cells are already apart, such as a sheet."""
    rows = (row for row in rows if not is_blank(row[1]))
    leading = list(itertools.islice(rows, LEADING_ROWS))
    width = max((len(cells) for _, cells in leading), default=0)
    leading = [(number, _fitted(cells, width)) for number, cells in leading]
    rest: Iterable[Row] = ((number, _fitted(cells, width)) for number, cells in rows)

    headings = (find(leading) for find in request.header_finders)
    heading = next(filter(None, headings), None)
    if heading is None and request.find_late_header:
        rest = list(itertools.islice(rest, request.budget.max_count + LEADING_ROWS))
        heading = request.find_late_header([*leading, *rest])
    if heading is None:
        heading = likely_heading(leading)
    if heading is None:
        heading = Heading(*leading[0]) if leading else Heading(0, [])

    body = Body(heading, leading, unit, request)
    body.table.name = name
    body.table.batches = body.data_in(_in_batches(itertools.chain(leading, rest)))
    return body.table


def _fitted(cells: Sequence[str], width: int) -> Sequence[str]:
    if len(cells) == width:
        return cells
    return [*cells[:width], *[""] * (width - len(cells))]


def _in_batches(rows: Iterator[Row]) -> Iterator[RowBatch]:
    while True:
        batch = list(itertools.islice(rows, _BATCH_ROWS))
        if not batch:
            return
        yield RowBatch([number for number, _ in batch], [cells for _, cells in batch])


class Body:
    """Picks the rows of data from a grid, and accounts in `table` for the others.

    `separator` is that of delimited text, which alone has comments and rows of uneven length.
    """

    def __init__(
        self,
        heading: Heading,
        leading: Sequence[Row],
        unit: str,
        request: Request,
        separator: str = "",
    ) -> None:
        self._heading = heading
        self._is_log = request.is_log
        self._separator = separator
        self._width = len(heading.titles)
        self._titles = [_as_title(title) for title in heading.titles]
        self._title_set = set(self._titles) - {""}
        self._title_cells = {*heading.titles, *self._titles} - {""}
        self._title_cells |= {f"'{title}'" for title in self._title_set}
        self._taken_from_above = 0

        above = [" ".join(cells) for number, cells in leading if number < heading.number]
        self.table = Table(heading.titles, [], unit, caption=" ".join(above))
        self._last_of_header = heading.number
        below = [row for row in leading if row[0] > heading.number]
        self._typed = TypedRows(heading, [cells for _, cells in below], self._is_log)
        if below and any(heading.titles):
            # A title that is merged over both lines is no unit.
            pairs = itertools.zip_longest(below[0][1], heading.titles[: len(below[0][1])])
            units = ["" if cell == title else cell for cell, title in pairs]
            if _are_units(units, below):
                self._last_of_header, self.table.units = below[0][0], units

    def data_in(self, batches: Iterable[RowBatch]) -> Iterator[Batch]:
        """Yield the rows of data, each as wide as the header."""
        for batch in batches:
            data = batch if self._is_all_data(batch) else self._sifted(batch)
            if data.numbers:
                yield data
        if self._taken_from_above:
            count = self._taken_from_above
            self.table.notes.append(f"{count:,} of the {self.table.unit}s stood above the header")

    def _is_all_data(self, batch: RowBatch) -> bool:
        """Clear a whole batch at once, as is possible for nearly all of a large file."""
        if not batch.numbers or batch.numbers[0] <= self._last_of_header:
            return False
        if set(map(len, batch.rows)) != {self._width}:
            return False
        needed = self._heading.last_column
        if needed > 0 and not all(row[needed] for row in batch.rows):
            return False
        firsts = [row[0] or next(filter(None, row), " ") for row in batch.rows]
        if not self._title_cells.isdisjoint(firsts):
            return False
        return not _UNUSUAL_START.search("\n" + "\n".join(firsts).lower())

    def _sifted(self, batch: RowBatch) -> RowBatch:
        numbers = []
        rows = []
        for number, row in zip(batch.numbers, batch.rows, strict=True):
            if number <= self._last_of_header:
                is_data = self._is_data_above(number, row)
            else:
                row = self.split(row)
                is_data = self._is_data_below(number, row, batch)
            if is_data:
                numbers.append(number)
                rows.append(row if len(row) == self._width else self._fitted(number, row))
        return RowBatch(numbers, rows)

    def split(self, row: Sequence[str]) -> Sequence[str]:
        """Return a row's cells. Where tabs or spaces separate them, either does."""
        if self._separator not in ("\t", " ") or self._is_whole(row):
            return row
        if len(row) < self._width and len("".join(row).split()) < 2:
            return row
        return row if is_comment(row, self._separator) else self._typed.split_at_blanks(row)

    def _is_whole(self, row: Sequence[str]) -> bool:
        if len(row) < self._width or not is_blank(row[self._width :]):
            return not row
        return self._width == 1 or _filled(row) != 1

    def _is_data_above(self, number: int, row: Sequence[str]) -> bool:
        """Sorting a list, or joining two, can leave rows of data above its header."""
        if number >= self._heading.number or is_blank(row):
            return False
        if self._is_comment(number, row) or not self._heading.is_data(row):
            return False
        is_full = len(row) == self._width
        is_numbering = [cell.strip() for cell in row] == [str(n + 1) for n in range(len(row))]
        if is_full and not is_numbering and not self._is_log:
            self._taken_from_above += 1
            return True
        if _filled(row) == self._width or not self._is_log:
            self.table.skip(number, "above the header")
        return False

    def _is_data_below(self, number: int, row: Sequence[str], batch: RowBatch) -> bool:
        first = next(filter(str.strip, row), None)
        if first is None:
            if len(row) == self._width:
                self.table.blank_rows += 1
            return False
        if self._is_comment(number, row):
            return False
        reason = None
        label = first.strip().lower()
        if _SUMMARY.fullmatch(label) or self._is_statistic(label, row, batch):
            reason = "a summary row"
        elif _RULE.fullmatch(label) and all(_RULE.fullmatch(c.strip()) for c in filter(None, row)):
            reason = "a rule"
        elif _as_title(first) in self._title_set and self._is_header_again(number, row):
            reason = "a repeated header"
        elif self._is_unsplit(row):
            raise ValueError(
                f"{self.table.unit} {number:,} cannot be split into the {self._width} columns of "
                f"the others: {shown(' '.join(filter(None, row)))}; write it as they are written, "
                "or remove it"
            )
        elif self._is_log and len(row) == 1 < self._width:
            reason = "one cell, cut off or not data"
        if reason:
            self.table.skip(number, reason)
        return reason is None

    def _is_unsplit(self, row: Sequence[str]) -> bool:
        # What stands in a position's own column is for the reader of positions to judge.
        is_in_place = 0 <= self._heading.last_column < len(row) and row[self._heading.last_column]
        return not (self._is_whole(row) or is_in_place) and self._typed.is_unsplit(row)

    def _is_comment(self, number: int, row: Sequence[str]) -> bool:
        if not self._separator:
            return False
        # In a list, "# 5" may be the name of a site.
        if not (is_comment(row, self._separator) or (self._is_log and row[0].startswith("# "))):
            return False
        if self._heading.is_data(uncommented(row, self._separator)):
            self.table.skip(number, "a comment")
        return True

    def _is_statistic(self, label: str, row: Sequence[str], batch: RowBatch) -> bool:
        if not (self._is_log and _STATISTIC.fullmatch(label)):
            return False
        index = next(index for index, cell in enumerate(row) if cell.strip())
        others = (
            other[index].strip().lower()
            for number, other in zip(batch.numbers, batch.rows, strict=True)
            if number > self._last_of_header and other is not row and index < len(other)
        )
        return all(
            other != label and (not other or _has_digit(other) or _STATISTIC.fullmatch(other))
            for other in others
        )

    def _is_header_again(self, number: int, row: Sequence[str]) -> bool:
        titles = [_as_title(cell) for cell in row]
        if titles == self._titles:
            return True
        if self._is_log and len(self._title_set.intersection(titles)) > self._width / 2:
            raise ValueError(
                f"{self.table.unit} {number:,} is another header; give all rows the same columns, "
                "or put each table in a file of its own"
            )
        return False

    def _fitted(self, number: int, row: Sequence[str]) -> Sequence[str]:
        if not is_blank(row[self._width :]):
            raise ValueError(
                f"line {number:,} has {len(row)} cells, but the header has {self._width}; put "
                f"quotation marks round a cell that holds {self._separator!r}, or give each "
                "column a title"
            )
        if any(self._titles[len(row) :]):
            self.table.short_rows += 1
        return _fitted(row, self._width)


def uncommented(row: Sequence[str], separator: str) -> Sequence[str]:
    """Return the cells of a comment without its mark, as NumPy writes a header."""
    first = re.sub(r"^(?://|[#%]+) *", "", row[0])
    if separator == " " and not first and len(row) > 1:
        return row[1:]
    return [first, *row[1:]]


def _as_title(cell: str) -> str:
    return unwrapped(cell).lstrip("# ")


def _has_number(cells: Sequence[str]) -> bool:
    return any(_NUMBER.fullmatch(unwrapped(cell)) for cell in cells)


def _has_digit(cell: str) -> bool:
    return re.search(r"\d", cell) is not None


def _are_units(row: Sequence[str], rows: Sequence[Row]) -> bool:
    """Say whether a row is a second line of the header, or the rule under one in Markdown."""
    if any(map(_has_digit, row)):
        return False
    cells = [tidy(cell[:50]) for cell in row]
    if set(cells) <= {"", "-"}:
        # Dashes are missing values, if other rows have them too.
        return sum("-" in other for _, other in rows) == 1
    if sum(bool(_LENGTH_OR_ANGLE.fullmatch(cell)) for cell in cells) > 1:
        return True
    return all(map(_ANY_UNIT.fullmatch, cells))
