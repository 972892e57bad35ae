"""Station lists as delimited text."""

import csv
import io
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from lambdaopt.common.checks import shown
from lambdaopt.files import cells, columns
from lambdaopt.files.amounts import read_amount, split_choice
from lambdaopt.files.columns import FIX, Columns
from lambdaopt.files.opening import check_count
from lambdaopt.files.reading import Reading

_SEPARATORS = "\t;,| "
_SUMMARIES = {"total", "totals", "grand total", "subtotal", "sum", "mean", "average"}
_LEADING_ROWS = 50
_LEADING_CHARACTERS = 200_000

Row = tuple[int, list[str]]


class _Shape(NamedTuple):
    separator: str
    header: list[str]
    first_line: int
    columns: Columns


def read_table(text: str, choice: str | None, role: str) -> Reading:
    choice, amount = split_choice(choice, role)
    # Rows are counted as they are read. This refuses at once a file that is plainly too long.
    lines = text.count("\n") - text.count("\n\n")
    check_count(lines // 2 if '"' in text else lines - _LEADING_ROWS, "rows")
    shape = _find_shape(
        text[:_LEADING_CHARACTERS], columns.parse_choice(choice) if choice else None
    )
    kind, _, scales = shape.columns
    reading = Reading(kind != "metres", _source(shape), "line")
    rows = [*_position_cells(text, shape, reading)]
    marks = {cells.decimal_mark(c) for _, row in rows if kind == "metres" for c in row} - {None}
    mark = marks.pop() if len(marks) == 1 else None
    beside = columns.from_choice({role: amount}, shape.header) if amount else None
    if amount and not beside:
        raise ValueError(f"found no column {shown(amount)} for the {role}")
    whole = dict(_rows(text, shape.separator)) if beside else {}
    for line, row in rows:
        try:
            if kind == "metres":
                east, north = (
                    cells.read_length(c, mark) * s for c, s in zip(row, scales, strict=True)
                )
            else:
                east, north = _degrees(row, kind)
            if beside:
                index = beside.indices[0]
                cell = "".join(whole[line][index : index + 1])
                reading.add(line, east, north, read_amount(cell, role, shape.header[index]))
            else:
                reading.add(line, east, north)
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
    return reading


def _degrees(row: list[str], kind: str) -> tuple[float, float]:
    if len(row) == 1:
        if point := cells.read_labelled_point(row[0]):
            return point
        if not (pair := cells.split_pair(row[0])):
            raise ValueError(f"cannot read {shown(row[0])} as a point; write it like 59.12, 10.48")
        row = pair[::-1] if kind == "latlon" else pair
    return cells.read_degrees(row[0], "longitude"), cells.read_degrees(row[1], "latitude")


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not blank or comments, with the line on which each starts."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if "".join(row).strip() and not (row[0].startswith("#") and not any(row[1:])):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: {error}; is a quotation mark left open?") from None


def _position_cells(text: str, shape: _Shape, reading: Reading) -> Iterator[Row]:
    indices, width = shape.columns.indices, len(shape.header)
    titles = [cells.tidy(shape.header[index]) for index in indices] if shape.header else None
    for count, (line, row) in enumerate(_rows(text, shape.separator), start=-_LEADING_ROWS):
        check_count(count, "rows")
        if line < shape.first_line:
            continue
        width = width or len(row)
        if any(cell.strip() for cell in row[width:]):
            raise ValueError(
                f"line {line} has {len(row)} cells, not {width}; put quotation marks round a cell "
                f"that holds {shape.separator!r}"
            )
        if any(_swallows_rows(cell, shape.separator, width) for cell in row if "\n" in cell):
            raise ValueError(f"line {line} opens a quotation mark that it does not close")
        found = [cells.tidy(row[index]) if index < len(row) else "" for index in indices]
        if any(map(cells.is_missing, found)):
            reading.skip(line, "no position")
        elif row[0].strip().rstrip(":").lower() in _SUMMARIES:
            reading.skip(line, "a summary row")
        elif found == titles:
            reading.skip(line, "a repeated header")
        else:
            yield line, found


def _swallows_rows(cell: str, separator: str, width: int) -> bool:
    lines = cell.split("\n")
    return any(line.count(separator) >= width - 1 and "." in line for line in lines[:2]) or any(
        line.count(separator) >= width - 1 and any(map(str.isdigit, line)) for line in lines[1:]
    )


def _find_shape(start: str, chosen: dict[str, str] | None) -> _Shape:
    """Try each separator, and each leading row as the header, until the positions show."""
    leading = {each: [*itertools.islice(_rows(start, each), _LEADING_ROWS)] for each in _SEPARATORS}
    for separators in (_SEPARATORS[:-1], _SEPARATORS[-1]):
        for find in (_chosen_shape,) if chosen else (_named_shape, _recognised_shape):
            shapes = [s for each in separators if (s := find(each, leading[each], chosen or {}))]
            if shapes:
                return max(shapes, key=lambda shape: (_fits(shape, leading), len(shape.header)))
    first = shown(start.strip().partition("\n")[0])
    if chosen:
        raise ValueError(f"found no columns {', '.join(chosen.values())}; the file starts {first}")
    raise ValueError(f"found no columns with positions, in a file that starts {first}; {FIX}")


def _fits(shape: _Shape, leading: dict[str, list[Row]]) -> int:
    rows = leading[shape.separator]
    return sum(len(row) == len(shape.header) for line, row in rows if line >= shape.first_line)


def _holds_position(row: list[str], found: Columns) -> bool:
    picked = [cells.tidy(row[index]) for index in found.indices if index < len(row)]
    try:
        if found.kind == "metres":
            return len([cells.read_length(cell, ".") for cell in picked]) == 2
        return len(picked) == len(found.indices) and bool(_degrees(picked, found.kind))
    except ValueError:
        return False


def _named_shape(separator: str, rows: list[Row], chosen: dict[str, str]) -> _Shape | None:
    shape = None
    for line, row in rows:
        if shape and _holds_position(row, shape.columns):
            return shape
        # A title can name the coordinates too, so the last such row above the data is the header.
        if found := columns.from_header(row):
            shape = _Shape(separator, row, line + 1, found)
    return shape if separator != " " else None


def _recognised_shape(separator: str, rows: list[Row], chosen: dict[str, str]) -> _Shape | None:
    for index, (line, row) in enumerate(rows):
        above = rows[:index]
        named = [each for each in above if any(map(columns.names_points, each[1]))]
        for header_line, header in sorted(named, key=_filled_then_late) + above:
            if len(header) == len(row) and (found := columns.from_content(header, row)):
                return _Shape(separator, header, header_line + 1, found)
        if found := columns.from_content([], row):
            return _Shape(separator, [], line, found)
    return None


def _filled_then_late(row: Row) -> tuple[int, int]:
    """Sorts a header before a title: a title fills fewer cells, and comes first."""
    return -sum(bool(cell.strip()) for cell in row[1]), -row[0]


def _chosen_shape(separator: str, rows: list[Row], chosen: dict[str, str]) -> _Shape | None:
    by_number = all(name.isdecimal() for name in chosen.values())
    header: Row | None = None
    for line, row in rows:
        if not (found := columns.from_choice(chosen, row)):
            continue
        if not by_number:
            return _Shape(separator, row, line + 1, found)
        if _holds_position(row, found):
            titled = header and columns.from_choice(chosen, header[1])
            if header and titled:
                return _Shape(separator, header[1], header[0] + 1, titled)
            return _Shape(separator, [], line, found)
        header = header if header and len(header[1]) >= len(row) else (line, row)
    return None


def _source(shape: _Shape) -> str:
    kind, indices, scales = shape.columns
    names = [shown(shape.header[i].strip()) if shape.header else str(i + 1) for i in indices]
    if kind == "metres":
        units = "metres" if scales == (1, 1) else "converted to metres"
        return f"columns {names[0]} (x) and {names[1]} (y), {units}"
    if kind == "degrees":
        return f"columns {names[1]} (latitude) and {names[0]} (longitude)"
    return f"column {names[0]} ({'latitude, longitude' if kind == 'latlon' else 'points'})"
