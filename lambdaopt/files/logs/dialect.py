"""How a table is laid out: its delimiter, and where its header is."""

import collections
import csv
import dataclasses
import re
from collections.abc import Iterable
from typing import Any

from lambdaopt.files.logs import headers
from lambdaopt.files.logs.cells import name_in

_DELIMITERS = "\t;,| "
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")

_UNIT = re.compile(
    r"|:?-+:?|[(\[].*[)\]]|dBm?|[kM]?Hz|m?s|k?m|kg|deg|°C?|%|UTC|units?", re.IGNORECASE
)


@dataclasses.dataclass(frozen=True)
class Dialect:
    """`start` is the number of lines before the data, and `sample` one of its first rows."""

    delimiter: str
    header: list[str]
    start: int
    sample: list[str]


def reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def dialect_of(lines: list[str], given: headers.Given) -> Dialect:
    """The reading of the first lines that has a known header, or else the most even rows."""
    if not any(line.strip() for line in lines):
        raise ValueError("it is empty; give a log with receptions")
    found = [one for delimiter in _DELIMITERS if (one := _reading(lines, delimiter, given))]
    if not found:
        raise ValueError(
            "it is neither JSON nor a table of two or more columns; give a table with a row "
            f"for each reception, and if need be {headers.LONG_FIX}"
        )
    return max(found, key=lambda one: one[0])[1]


def _reading(
    lines: list[str], delimiter: str, given: headers.Given
) -> tuple[tuple[float, ...], Dialect] | None:
    parsed, before = reader(lines[:100], delimiter), 0
    rows: list[tuple[list[str], int, int]] = []
    try:
        for row in parsed:
            cells = [name_in(cell) for cell in row]
            if sum(map(bool, cells)) > 1 or (rows and len(cells) > 1):
                rows.append((cells, before, parsed.line_num))
            before = parsed.line_num
    except csv.Error:
        pass
    if not rows:
        return None
    [(width, count)] = collections.Counter(len(row[0]) for row in rows).most_common(1)
    full = [row for row in rows if len(row[0]) >= width - (not rows[-1][0][-1])]
    known = next((row for row in full[:20] + rows[:5] if headers.is_header(row[0], given)), None)
    cells, before, after = known or next(
        (row for row in full if sum(map(bool, row[0])) > width / 2), full[0]
    )
    # Spaces also stand inside cells, and decimal commas in rows but not in their header.
    score = (bool(known), delimiter != " ", count / len(lines[:100]), len(cells))
    numbered = all(re.fullmatch(r"[\d+:-]+|none", names) for names in given.values())
    if given and numbered and not known and any(map(_NUMBER.fullmatch, cells)):
        return score, Dialect(delimiter, [str(at + 1) for at in range(len(cells))], before, cells)
    for below, _, end in [row for row in rows if row[1] == after]:
        # Dashes alone are a message that nobody heard, if other rows have dashes too.
        dashes = set(below) <= {"", "-"} and sum("-" in row[0] for row in rows) != 1
        if not dashes and all(map(_UNIT.fullmatch, below)):
            after = end
    return score, Dialect(
        delimiter, [cells[0].lstrip("# "), *cells[1:]], after, full[len(full) // 2][0]
    )
