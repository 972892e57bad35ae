"""Which row of a grid is a list's header: the one under which the positions show."""

import functools
import re
from collections.abc import Callable, Iterable, Sequence

from lambdaopt.files.positions import sources
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.positions.sources import Source, holds_position
from lambdaopt.files.positions.titles import names_points
from lambdaopt.files.tables.request import Heading
from lambdaopt.files.tables.table import Row

_NUMBER = re.compile(r"\d[.,]\d|^\s*-?\d+\s*$")


def header_finders(options: ListOptions) -> list[Callable[[Sequence[Row]], Heading | None]]:
    """Return the ways to find the header among the first rows."""
    if options.position_kind:
        return [functools.partial(_with_given_columns, options)]
    return [_with_known_titles, _above_points]


def find_late_header(options: ListOptions, rows: Iterable[Row]) -> Heading | None:
    """Find a header far down, where sorting or joining files leaves it."""
    for number, row in rows:
        if any(map(_NUMBER.search, row)):
            continue
        if options.position_kind:
            found = list(filter(None, [sources.given_source(row, options)]))
        else:
            found = sources.titled_sources(row)
        if found:
            return _heading(number, row, found)
    return None


def _heading(number: int, titles: Sequence[str], found: Sequence[Source]) -> Heading:
    def is_data(row: Sequence[str]) -> bool:
        return any(holds_position(row, source) for source in found)

    return Heading(number, titles, is_data, max(max(source.indices) for source in found))


def _with_known_titles(rows: Sequence[Row]) -> Heading | None:
    heading = None
    for number, row in rows:
        if heading and heading.is_data(row):
            break
        # A caption can name the coordinates too, so the header is the last such row above the data.
        found = sources.titled_sources(row)
        if found:
            heading = _heading(number, row, found)
    return heading


def _above_points(rows: Sequence[Row]) -> Heading | None:
    """Find the first row with a whole point in a cell, and the likeliest header above it."""
    for index, (_, row) in enumerate(rows):
        above = rows[:index]
        naming = [
            (number, cells) for number, cells in above if any(map(names_points, cells[:2000]))
        ]
        for number, header in [*sorted(naming, key=_header_first), *above[:1], *above[-1:]]:
            found = sources.sources_in_cells(header, row) if len(header) == len(row) else []
            if found:
                return _heading(number, header, found)
        found = sources.sources_in_cells([], row)
        if found:
            return _heading(0, [""] * len(row), found)
    return None


def _header_first(row: Row) -> tuple[int, int]:
    """Sort a header before a caption, which fills fewer cells and comes earlier."""
    number, cells = row
    return -sum(bool(cell.strip()) for cell in cells), -number


def _with_given_columns(options: ListOptions, rows: Sequence[Row]) -> Heading | None:
    by_number = all(name.isdecimal() for name in options.position_names)
    above: list[Row] = []
    for number, row in rows:
        source = sources.given_source(row, options)
        if source is None:
            continue
        if not by_number:
            return _heading(number, row, [source])
        if holds_position(row, source):
            number, header = min(above, key=_header_first, default=(0, [""] * len(row)))
            return _heading(number, header, [source])
        if any(character.isalpha() for cell in row for character in cell):
            above.append((number, row))
    return None
