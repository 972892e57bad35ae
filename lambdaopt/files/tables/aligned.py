"""Columns that are lined up with spaces, as a terminal shows them.

A cell may hold single spaces, so cells end at two or more. Where that gives too few or too many,
as beside an empty cell, the line is cut under the gaps between the titles.
"""

import itertools
import re
from collections.abc import Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.tables.request import Heading

_CELL = re.compile(r"\S+(?: \S+)*")
_NUMBER = re.compile(r"\s*-?\d[\d.,]*\s*")
_BLANK = re.compile(r"\s+")


def tabs_for_gaps(line: str) -> str:
    """Return a line with one tab between its cells."""
    return "\t".join(_CELL.findall(line)) + "\n"


class Ruler:
    """Cuts the lines after line number `header` as a model line is cut."""

    def __init__(self, model: str, header: int) -> None:
        cells = itertools.pairwise(_CELL.finditer(model))
        self._gaps = [(left.end(), right.start()) for left, right in cells]
        self._header = header

    def cells(self, line: str) -> list[str] | None:
        """Return a line's cells, or None if a word runs across a whole gap."""
        cells = _CELL.findall(line)
        if len(cells) == len(self._gaps) + 1:
            return cells
        line = f" {line.rstrip()}".ljust(self._gaps[-1][1] + 2)
        blanks = [(blank.start() - 1, blank.end() - 1) for blank in _BLANK.finditer(line)]
        cuts = []
        for gap_start, gap_end in self._gaps:
            under = [(end - at, at) for at, end in blanks if at < gap_end and end > gap_start]
            if not under:
                return None
            cuts.append(max(under)[1] + 1)
        bounds = itertools.pairwise([0, *cuts, len(line)])
        return [" ".join(line[start:end].split()) for start, end in bounds]

    def with_tabs(self, lines: Sequence[str], first: int) -> list[str]:
        """Return these lines, the first of which has the number `first`, with tabs for gaps."""
        return [self._with_tabs(line, number) for number, line in enumerate(lines, first)]

    def _with_tabs(self, line: str, number: int) -> str:
        is_prose = "  " not in line.rstrip() and "\t" not in line and not _NUMBER.fullmatch(line)
        if number <= self._header or is_prose or line.startswith("# "):
            return tabs_for_gaps(line)
        cells = self.cells(line)
        if cells is None:
            raise ValueError(
                f"line {number:,} does not line up with the others: {shown(line.strip())}; put "
                "two spaces between its cells, and - for an empty one"
            )
        return "\t".join(cells) + "\n"


def ruler_for(lines: Sequence[str], heading: Heading, below: Sequence[int]) -> Ruler | None:
    """Return a ruler if most of the lines with these numbers are data, with a cell to a column."""
    rows = [lines[number - 1] for number in below]
    models = [lines[heading.number - 1]] if any(heading.titles) else rows
    model = next((line for line in models if len(_CELL.findall(line)) == len(heading.titles)), None)
    if model is None:
        return None
    ruler = Ruler(model, heading.number)
    fitting = []
    for line in rows:
        cells = ruler.cells(line)
        if cells and list(filter(None, cells)) == _CELL.findall(line):
            fitting.append(cells)
    return ruler if 2 * len(fitting) >= len(rows) and any(map(heading.is_data, fitting)) else None
