"""What the rows of a station list call their stations."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.files.positions import titles
from lambdaopt.files.positions.points import is_missing
from lambdaopt.files.positions.sheet import Sheet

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


def name_column(sheet: Sheet) -> int | None:
    """Return the column of the stations' names, by its title."""
    words = ["".join(titles.words(title.rpartition(".")[2])) for title in sheet.header]
    for pattern in _NAME_TITLES:
        for index, title in enumerate(words):
            if re.fullmatch(pattern, title):
                return index
    return None


def read_labels(sheet: Sheet, rows: list[int], names: int | None, ids: int | None) -> Labels:
    """Return the labels of these rows, from the columns `names` and `ids`."""

    def cells(column: int | None) -> list[str]:
        if column is None:
            return [""] * len(rows)
        return ["" if is_missing(sheet[column][row]) else sheet[column][row] for row in rows]

    if ids == names:
        ids = None
    elif "id" in sheet.options.given and ids is not None:
        names, ids = ids, names  # Stations are shown under the column that the user chose.
    return Labels(cells(names), cells(ids), [row + 1 for row in rows], len(sheet))


def joined_labels(parts: Sequence[Labels]) -> Labels:
    """Return the labels of several files, whose rows are numbered on from one to the next."""
    joined = Labels([], [], [], 0)
    for part in parts:
        joined.names.extend(part.names)
        joined.ids.extend(part.ids)
        joined.rows.extend(joined.all_rows + row for row in part.rows)
        joined = joined._replace(all_rows=joined.all_rows + part.all_rows)
    return joined
