"""Tables as delimited text."""

import contextlib
import csv
import itertools
import re
from collections.abc import Iterator, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files import opening
from lambdaopt.files.choice import Choice
from lambdaopt.files.formats import headers
from lambdaopt.files.formats.headers import LEADING_ROWS, Heading
from lambdaopt.files.table import NoPositionsError, Row, Table, check_no_row_names

_SEPARATORS = "\t;,|"
_COMMENT = re.compile(
    r"```\w*|//.*|[#%] [^,;\t|]*|#[^,;\t| ]*[,;\t| ]*|[#%](?: [+-]?\d+[,;\t ]| ?[+-]?\d+\.).*"
)
_MARKER = re.compile(r"^(?://|[#%]+) *")
_BLOCK = 1000


def read_delimited(text: str, choice: Choice) -> Table:
    # Rows are counted as they are read. This refuses at once a file that is plainly too long.
    lines = text.count("\n") - text.count("\n\n")
    opening.check_count(lines // 2 if '"' in text else lines - LEADING_ROWS, "rows")
    separator, heading = _find_heading(text, choice)
    leading = text[:100_000].split("\n")
    for line in leading[heading.number : heading.number + 1]:
        for _, row, _ in _rows(line, separator):
            check_no_row_names(line, row, heading.header)
    above = leading[: max(heading.number - 1, 0)]
    table = Table(heading.header, [], "line", caption=" ".join(above))

    def rows() -> Iterator[Row]:
        for line, row, comment in _rows(text, separator):
            if not comment or line == heading.number:
                if line > heading.number:
                    _check_row(line, row, separator, heading)
                yield line, row
            elif heading.is_position(row):
                table.skip(line, "a comment")

    table.rows = headers.body(rows(), heading, table)
    return table


def _rows(text: str, separator: str, block: int = _BLOCK) -> Iterator[tuple[int, list[str], bool]]:
    """Each row that is not blank, with the line on which it starts and whether it is a comment."""
    comments = set()

    def lines() -> Iterator[str]:
        for number, found in enumerate(re.finditer(r".*\n|.+", text), start=1):
            line = found[0]
            if line[0] in "`/#%" and _COMMENT.fullmatch(line.rstrip("\n")):
                comments.add(number)
                line = _MARKER.sub("", line).replace('"', "")
            yield line

    reader, line = csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
    while True:
        with _any_cell_size():
            rows = [(row, reader.line_num) for row in itertools.islice(reader, block)]
        if not rows:
            return
        for row, last in rows:
            if any(map(str.strip, row)):
                yield line, row, line in comments
            line = last + 1


@contextlib.contextmanager
def _any_cell_size() -> Iterator[None]:
    """The limit on a cell is the whole program's, so it is put back."""
    before = csv.field_size_limit(opening.MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _check_row(line: int, row: Sequence[str], separator: str, heading: Heading) -> None:
    width = len(heading.header)
    if any(map(str.strip, row[width:])):
        raise ValueError(
            f"line {line} has {len(row)} cells, not {width}; put quotation marks round a cell "
            f"that holds {separator!r}, or give each column a title"
        )
    for index, cell in enumerate(row):
        if "\n" in cell:
            # An address may go over several lines, but none of them is a row with a position.
            first, *others = (each.split(separator) for each in cell.split("\n", LEADING_ROWS))
            ahead = any(max(source.indices) >= index for source in heading.sources)
            suspects = [*others, [*row[:index], *first]] if ahead else others
            if any(len(each) >= width and heading.is_position(each) for each in suspects):
                raise ValueError(f"line {line} opens a quotation mark that it does not close")


def _find_heading(text: str, choice: Choice) -> tuple[str, Heading]:
    """Try each separator, and each leading row as the header, until the positions show."""
    leading: dict[str, list[tuple[int, list[str], bool]]] = {}
    # Spaces come last, since any title has them; and comments, where NumPy puts a header.
    for separators, comments in itertools.product((_SEPARATORS, " "), (False, True)):
        for each in set(separators) - leading.keys():
            leading[each] = _leading(text, each)
        rows = {
            each: [(line, row) for line, row, comment in leading[each] if comments or not comment]
            for each in separators
        }
        for find in headers.finders(choice):
            found = [(each, heading) for each in rows if (heading := find(rows[each], choice))]
            if found := [each for each in found if each[0] != " " or _lines_up(each[1], rows[" "])]:
                return max(found, key=lambda each: _fit(each[1], rows[each[0]]))
    separator = max(_SEPARATORS, key=text[:10_000].count)
    whole = ((line, row) for line, row, _ in _rows(text, separator))
    if heading := headers.late_heading(whole, choice):
        return separator, heading
    first = shown(text[:10_000].strip().partition("\n")[0])
    if choice.places:
        names = ", ".join(choice.places[1])
        raise NoPositionsError(f"found no columns {names}; the file starts {first}")
    raise NoPositionsError(
        f"found no columns with positions, in a file that starts {first}; {choice.fix}"
    )


def _leading(text: str, separator: str) -> list[tuple[int, list[str], bool]]:
    rows, size = [], 0
    for line, row, comment in _rows(text, separator, block=1):
        if separator == " ":
            # A unit belongs to the title before it: x (km).
            row = " ".join(row).replace(" (", "(").split(" ") if _has_unit(row) else row
        rows.append((line, row, comment))
        size += len(row) * (not comment)
        if size > 200_000 or sum(not each[2] for each in rows[-LEADING_ROWS:]) == LEADING_ROWS:
            break
        if len(rows) == 10 * LEADING_ROWS:
            break
    return rows


def _has_unit(row: list[str]) -> bool:
    return any(re.fullmatch(r"\(\D{1,10}\)", cell) for cell in row[:100])


def _lines_up(heading: Heading, rows: Sequence[Row]) -> bool:
    """Between spaces, a title of two words would shift the columns after it."""
    below = [row for line, row in rows if line > heading.number and heading.is_position(row)]
    first = all(max(source.indices) < 2 for source in heading.sources)
    width = len([*filter(None, heading.header)])
    return any(first or len([*filter(None, row)]) >= width for row in below)


def _fit(heading: Heading, rows: Sequence[Row]) -> tuple[int, int]:
    width = len(heading.header)
    return sum(len(row) == width for line, row in rows if line > heading.number), width
