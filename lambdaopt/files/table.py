"""What every format is read into: rows of text under a header."""

import dataclasses
import re
from collections.abc import Iterable, Sequence
from typing import Any

Row = tuple[int, Sequence[str]]


@dataclasses.dataclass
class Table:
    """One sheet, layer or list of a file. Its numbered rows can be gone through once.

    A column without a title has "" in the header. Where a format has geometry of its own, column
    `geometry` holds it as WKT, with only the type of anything but points; its polygons are in
    `outlines`, as GeoJSON or shapely objects. `crs` is the one that the file declares, and
    `caption` whatever else it says above the rows.
    """

    header: Sequence[str]
    rows: Iterable[Row]
    unit: str  # what the rows' numbers count: line, row, record or feature
    name: str = ""
    geometry: int | None = None
    crs: str | None = None
    caption: str = ""
    outlines: list[tuple[int, Any]] = dataclasses.field(default_factory=list)
    minor: bool = False  # read only if asked for, or if no other layer has positions
    notes: list[str] = dataclasses.field(default_factory=list)
    skipped: dict[str, list[int]] = dataclasses.field(default_factory=dict)

    def skip(self, number: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(number)


def check_no_row_names(line: str, row: Sequence[str], header: Sequence[str]) -> None:
    """R gives its row names no title, so a spare cell may mean that the titles are one off."""
    if len(row) == len(header) + 1 and header[-1] and re.match(r'"\d+"', line):
        raise ValueError(
            "its rows have one cell more than its header; if they start with row names, as R "
            "writes them, add a title before the others, or else add one after them"
        )


class NoPositionsError(ValueError):
    """A table holds no positions, which is no fault if another of the same file does."""
