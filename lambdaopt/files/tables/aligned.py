"""Columns that are lined up with spaces, as a terminal shows them.

A cell may hold single spaces, so cells end at two or more. Where that gives too few or too many,
as beside an empty cell, the line is cut under the gaps between the titles, or between the dashes
that underline them.
"""

import itertools
import re
from collections.abc import Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.tables.request import Heading

_CELL = re.compile(r"\S+(?: \S+)*")
_NUMBER = re.compile(r"\s*-?\d[\d.,]*\s*")
_UNDERLINE = re.compile(r" *-+(?: +-+)+\s*")
_DASHES = re.compile("-+")
_BLANK = re.compile(r"\s+")
_LAST_UNDERLINE = 20


def with_gaps_as_tabs(lines: Sequence[str]) -> list[str]:
    """Return the first lines of a text with tabs between their cells, to look for a header in."""
    for index, line in enumerate(lines[1:_LAST_UNDERLINE], 1):
        if _UNDERLINE.fullmatch(line) and "--" in line:
            ruler = Ruler(line, header=0)
            cut = (ruler.cells(each) or [each.strip()] for each in lines[index - 1 :])
            return [*map(_tabs_for_gaps, lines[: index - 1]), *map(_joined, cut)]
    return list(map(_tabs_for_gaps, lines))


def _tabs_for_gaps(line: str) -> str:
    return _joined(_CELL.findall(line))


def _joined(cells: Sequence[str]) -> str:
    return "\t".join(cells) + "\n"


class Ruler:
    """Cuts the lines from line number `header` on as a model line is cut."""

    def __init__(self, model: str, header: int) -> None:
        cell = _DASHES if _UNDERLINE.fullmatch(model) else _CELL
        cells = itertools.pairwise(cell.finditer(model))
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
        if number < self._header or line.startswith("# "):
            return _tabs_for_gaps(line)
        cells = self.cells(line)
        if len(_CELL.findall(line)) < 2:
            # Single spaces make a remark, unless its words stand in all the columns.
            is_row = cells is not None and (all(cells) or _NUMBER.fullmatch(line))
            return _joined(cells) if cells and is_row else _tabs_for_gaps(line)
        if cells is None:
            raise ValueError(
                f"line {number:,} does not line up with the others: {shown(line.strip())}; put "
                "two spaces between its cells, and - for an empty one"
            )
        return _joined(cells)


def ruler_for(lines: Sequence[str], heading: Heading, below: Sequence[int]) -> Ruler | None:
    """Return a ruler if most of the lines with these numbers are data, with a cell to a column."""
    rows = [lines[number - 1] for number in below]
    if rows and _UNDERLINE.fullmatch(rows[0]) and len(rows[0].split()) == len(heading.titles):
        ruler = Ruler(rows[0], heading.number)
        fitting = list(filter(None, map(ruler.cells, rows)))
    else:
        models = [lines[heading.number - 1]] if any(heading.titles) else rows
        models = [line for line in models if len(_CELL.findall(line)) == len(heading.titles)]
        if not models:
            return None
        ruler = Ruler(models[0], heading.number)
        cut = ((ruler.cells(line) or [], _CELL.findall(line)) for line in rows)
        fitting = [cells for cells, apart in cut if list(filter(None, cells)) == apart]
    return ruler if 2 * len(fitting) >= len(rows) and any(map(heading.is_data, fitting)) else None
