"""Finding the header among rows of cells, as in a CSV file or a spreadsheet."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from lambdaopt.files.choice import Choice
from lambdaopt.files.positions import sources
from lambdaopt.files.positions.sources import Source, holds_position
from lambdaopt.files.positions.titles import names_points
from lambdaopt.files.table import Row, Table

LEADING_ROWS = 50


class Heading(NamedTuple):
    """The header and its row's number, which is 0 if the titles are all empty."""

    number: int
    header: Sequence[str]
    sources: list[Source]

    def is_position(self, row: Sequence[str]) -> bool:
        return any(holds_position(row, source) for source in self.sources)


Finder = Callable[[Sequence[Row], Choice], Heading | None]


def finders(choice: Choice) -> tuple[Finder, ...]:
    return (_chosen,) if choice.places else (_named, _recognised)


def late_heading(rows: Iterable[Row], choice: Choice) -> Heading | None:
    """A header far down, where sorting or joining files leaves it."""
    for number, row in rows:
        if not any(re.search(r"\d[.,]\d|^\s*-?\d+\s*$", cell) for cell in row):
            found = [*filter(None, [sources.chosen(row, choice)])]
            if found := found if choice.places else sources.named(row):
                return Heading(number, row, found)
    return None


def read_grid(rows: Sequence[Row], unit: str, name: str, choice: Choice) -> Table:
    """A table of rows whose cells are already apart."""
    headings = (find(rows[:LEADING_ROWS], choice) for find in finders(choice))
    heading = next(filter(None, headings), None) or late_heading(rows, choice)
    if not heading:
        return Table(rows[0][1] if rows else [], rows, unit, name)
    above = (" ".join(row) for number, row in rows[:LEADING_ROWS] if number < heading.number)
    table = Table(heading.header, [], unit, name, caption=" ".join(above))
    table.rows = body(rows, heading, table)
    return table


def body(rows: Iterable[Row], heading: Heading, table: Table) -> Iterator[Row]:
    """The rows under the header, and those above it that are data and not a title."""
    above = 0
    for number, row in rows:
        if number > heading.number:
            yield number, row
        elif number == heading.number:
            if above:
                table.notes.append(f"{above:,} of the {table.unit}s stood above the header")
        elif heading.is_position(row):
            numbering = [cell.strip() for cell in row] == [str(n + 1) for n in range(len(row))]
            if len(row) == len(heading.header) and not numbering:
                above += 1
                yield number, row
            else:
                table.skip(number, "above the header")


def _named(rows: Sequence[Row], choice: Choice) -> Heading | None:
    heading = None
    for number, row in rows:
        if heading and heading.is_position(row):
            break
        # A title can name the coordinates too, so the last such row above the data is the header.
        if found := sources.named(row):
            heading = Heading(number, row, found)
    return heading


def _recognised(rows: Sequence[Row], choice: Choice) -> Heading | None:
    for index, (_, row) in enumerate(rows):
        above = rows[:index]
        named = [each for each in above if any(map(names_points, each[1][:2000]))]
        for number, header in [*sorted(named, key=_filled_then_late), *above[:1], *above[-1:]]:
            if len(header) == len(row) and (found := sources.recognised(header, row)):
                return Heading(number, header, found)
        if found := sources.recognised([], row):
            return Heading(0, [""] * len(row), found)
    return None


def _filled_then_late(row: Row) -> tuple[int, int]:
    """Sorts a header before a title: a title fills fewer cells, and comes first."""
    return -sum(bool(cell.strip()) for cell in row[1]), -row[0]


def _chosen(rows: Sequence[Row], choice: Choice) -> Heading | None:
    by_number = choice.places and all(name.isdecimal() for name in choice.places[1])
    above: list[Row] = []
    for number, row in rows:
        if not (source := sources.chosen(row, choice)):
            continue
        if not by_number:
            return Heading(number, row, [source])
        if holds_position(row, source):
            number, header = min(above, key=_filled_then_late, default=(0, [""] * len(row)))
            return Heading(number, header, [source])
        above.append((number, row))
    return None
