"""What the rows of a station list call their stations."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.files.positions import titles
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.tables.cells import MISSING, unwrapped

_CONTROL_CHARACTERS = re.compile(r"\s*[\x00-\x1f\xa0]+\s*")
# The likeliest first.
_NAME_TITLES = (
    "(gateway|gw|gtw|(base)?station|bs|hotspot|receiver)name",
    "name|label",
    "(site|mast|tower)name",
)


class Labels(NamedTuple):
    """For each point, its name and its id or "", and the number of its row among `all_rows`."""

    names: list[str]
    ids: list[str]
    rows: list[int]
    all_rows: int

    @classmethod
    def numbered(cls, points: int) -> "Labels":
        """Return labels for rows that all hold a position, and nothing else."""
        return cls([""] * points, [""] * points, list(range(1, points + 1)), points)


def _name_column(sheet: Sheet) -> int | None:
    """Return the column of the stations' names, by its title."""
    words = ["".join(titles.words(title.rpartition(".")[2])) for title in sheet.header]
    for pattern in _NAME_TITLES:
        for index, title in enumerate(words):
            if re.fullmatch(pattern, title):
                return index
    return None


def label_columns(sheet: Sheet, ids: int | None) -> list[int]:
    """Return the columns of the names and of the `ids`, first the one to show stations under."""
    names = _name_column(sheet)
    in_order = [ids, names] if "id" in sheet.options.given else [names, ids]
    return [column for column in dict.fromkeys(in_order) if column is not None]


def read_labels(sheet: Sheet, rows: list[int], columns: Sequence[int]) -> Labels:
    """Return the labels of these rows, from the `label_columns`."""
    found = [_names_in(sheet.as_written[column], rows) for column in columns]
    blank = [""] * len(rows)
    names, ids, *_ = [*found, blank, blank]
    return Labels(names, ids, [row + 1 for row in rows], len(sheet))


def _names_in(cells: Sequence[str], rows: list[int]) -> list[str]:
    names = [unwrapped(cells[row]) for row in rows]
    if not "".join(names).isprintable():
        names = [_CONTROL_CHARACTERS.sub(" ", name).strip() for name in names]
    return ["" if name.lower() in MISSING else name for name in names]


def joined_labels(parts: Sequence[Labels]) -> Labels:
    """Return the labels of several files, whose rows are numbered on from one to the next."""
    joined = Labels([], [], [], 0)
    for part in parts:
        joined.names.extend(part.names)
        joined.ids.extend(part.ids)
        joined.rows.extend(joined.all_rows + row for row in part.rows)
        joined = joined._replace(all_rows=joined.all_rows + part.all_rows)
    return joined
