"""Rows as a CSV file, a pandas frame or HTML. In all three, users' text stays text."""

import csv
import functools
import html
import io
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from lambdaopt.common.columns import Row, columns_of, filled_columns
from lambdaopt.common.output_files import PathLike, write_whole

if TYPE_CHECKING:
    import pandas

# A spreadsheet runs a cell that starts like this as a formula, even if the cell is quoted.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")

_MOST_HTML_ROWS = 60
# Without these classes, Jupyter typesets whatever stands between two dollar signs.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def write_csv(rows: Sequence[Row], path: PathLike) -> None:
    """Write the rows under a header, with an empty cell for a missing value."""
    columns = columns_of(rows)
    content = io.StringIO(newline="")
    writer = csv.writer(content)
    writer.writerow([_spreadsheet_cell(name) for name in columns])
    for row in rows:
        writer.writerow([_spreadsheet_cell(row.get(name)) for name in columns])
    write_whole(path, content.getvalue().encode("utf-8"))


def _spreadsheet_cell(value: object) -> object:
    """The value, with an apostrophe before text that a spreadsheet would take for a formula."""
    cell = _number_or_text(value)
    if isinstance(cell, str) and _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def _number_or_text(value: object) -> object:
    if value is None or isinstance(value, numbers.Real):
        return value
    return str(value)


def data_frame(rows: Sequence[Row]) -> "pandas.DataFrame":
    """The rows with numbers as numbers, all else as text, and NaN for a missing number."""
    import pandas

    series = {}
    for name in columns_of(rows):
        cells = [_number_or_text(row.get(name)) for row in rows]
        is_empty = all(cell is None for cell in cells)
        series[name] = pandas.Series(cells, dtype=float if is_empty else None)
    return pandas.DataFrame(series)


@functools.singledispatch
def brief(value: object) -> str:
    """A cell for people to read, with six digits in each number. A type may register its own."""
    if value is None:
        return "-"
    if isinstance(value, str | numbers.Integral):
        return str(value)
    try:
        return format(value, ".6g")
    except (TypeError, ValueError):
        return str(value)


def html_page(title: str, rows: Sequence[Row], notes: Iterable[str]) -> str:
    """A titled table with a paragraph for each note. Columns without values are left out."""
    columns = filled_columns(rows)
    if len(rows) == 1:
        # A single row is too wide for a page, so it is turned into a column.
        lines = [
            f"<tr>{_element('th', name)}{_element('td', brief(rows[0][name]))}</tr>"
            for name in columns
        ]
    else:
        lines = _html_lines(columns, rows)

    parts = [f'<div class="{_NO_MATHEMATICS}">', "<table>", _element("caption", title)]
    parts += [*lines, "</table>"]
    if len(rows) > _MOST_HTML_ROWS:
        parts.append(_element("p", f"{len(rows):,} rows; to_pandas() has all of them."))
    parts += [_element("p", note) for note in notes]
    parts.append("</div>")
    return "\n".join(parts)


def _html_lines(columns: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """The header and the rows. A long table shows only its two ends."""
    if len(rows) > _MOST_HTML_ROWS:
        half = _MOST_HTML_ROWS // 2
        gap: Row = dict.fromkeys(columns, "...")
        rows = [*rows[:half], gap, *rows[-half:]]
    header = "".join(_element("th", name) for name in columns)
    lines = [f"<thead><tr>{header}</tr></thead>", "<tbody>"]
    for row in rows:
        cells = "".join(_element("td", brief(row.get(name))) for name in columns)
        lines.append(f"<tr>{cells}</tr>")
    lines.append("</tbody>")
    return lines


def _element(tag: str, words: str) -> str:
    return f"<{tag}>{html.escape(words)}</{tag}>"
