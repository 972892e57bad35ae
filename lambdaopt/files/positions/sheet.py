"""The columns of a table that matter, kept in memory."""

import itertools
import re
from collections.abc import Iterable, Sequence

from lambdaopt.common.checks import one_of, shown
from lambdaopt.files.choice import Choice, find_column, typed_name
from lambdaopt.files.opening import check_count
from lambdaopt.files.positions.cells import METRES, common_mark, doubtful, tidy
from lambdaopt.files.table import Table

_SUMMARIES = {"total", "totals", "grand total", "subtotal", "sum", "mean", "average"}
_MARKS = {"point": ".", "comma": ","}
_SAMPLE = 50
_CELLS_AHEAD = 1_000_000
_UNIT = re.compile(rf"[(\[]?(?:{'|'.join(METRES)}|deg\w*|min\w*|sec\w*|°|:?--+:?)[)\]]?")


def _are_units(row: Sequence[str]) -> bool:
    """A second line of the header, or the rule under one in Markdown."""
    units = sum(bool(_UNIT.fullmatch(tidy(cell[:50]))) for cell in row)
    return units > 1 and not any(re.search(r"\d", cell) for cell in row)


def _has(row: Sequence[str], index: int) -> bool:
    return index < len(row) and bool(row[index].strip())


class Sheet:
    """After `load`, `sheet[index]` is a column's tidy cells.

    `sample` is the first rows, whole, and the first to fill each column that those leave empty.
    """

    def __init__(self, table: Table, choice: Choice) -> None:
        self.table, self.header, self.choice = table, table.header, choice
        rows = iter(table.rows)
        first = [*itertools.islice(rows, _SAMPLE)]
        if first and table.unit in ("line", "row") and _are_units(below := first[0][1]):
            pairs = itertools.zip_longest(self.header, below[: len(self.header)], fillvalue="")
            self.header = [f"{title} {unit}".strip(" :-") for title, unit in pairs]
            del first[0]
        self.sample = [row for _, row in first]
        blank = [i for i in range(len(self.header)) if not any(_has(r, i) for r in self.sample)]
        for number, row in itertools.islice(rows, _CELLS_AHEAD // (len(self.header) + 10)):
            first.append((number, row))
            if any(_has(row, index) for index in blank):
                self.sample.append(row)
                blank = [index for index in blank if not _has(row, index)]
        self._rows = itertools.chain(first, rows)
        self.numbers: list[int] = []
        self._columns: dict[int, list[str]] = {}

    def load(self, indices: Iterable[int]) -> None:
        self._columns = {index: [] for index in indices if index < len(self.header)}
        typed = self.table.unit in ("line", "row")
        for count, (number, row) in enumerate(self._rows, start=-_SAMPLE):
            check_count(count, "rows")
            if typed and row[0].strip().rstrip(":").lower() in _SUMMARIES:
                self.table.skip(number, "a summary row")
                continue
            self.numbers.append(number)
            for index, column in self._columns.items():
                column.append(tidy(row[index]) if index < len(row) else "")

    def __getitem__(self, index: int) -> list[str]:
        return self._columns[index]

    def __len__(self) -> int:
        return len(self.numbers)

    def given(self, role: str) -> int | None:
        """The column that the user named for a role."""
        name = self.choice.given.get(role)
        return None if name is None else find_column(self.table.header, name)

    def setting(self, role: str) -> list[str] | None:
        """A role's cells: those of the column that was named, or the value that was given."""
        if role not in self.choice.given:
            return None
        index, value = self.given(role), tidy(self.choice.given[role])
        return ["" if value == "none" else value] * len(self) if index is None else self[index]

    def mark(self, cells: list[str], others: Iterable[str] = ()) -> str | None:
        """The decimal mark of these numbers: as given, or as they or the others show it."""
        if given := self.choice.given.get("decimal"):
            return _MARKS[one_of("decimal mark", given, _MARKS)]
        mark = common_mark(cells) or common_mark(others)
        if not mark and (cell := doubtful(cells)):
            point, comma = (self.choice.advice(decimal=name) for name in _MARKS)
            raise ValueError(
                f"{shown(cell)} could have a decimal mark or a thousands mark; say which mark is "
                f"the decimal one, with {point} or {comma}"
            )
        return mark

    def title(self, index: int) -> str:
        return shown(self.header[index].strip()) if self.header[index] else str(index + 1)

    def typed(self, index: int) -> str:
        return typed_name(self.table.header, index)

    def place(self, row: int) -> str:
        return f"{self.table.unit} {self.numbers[row]}"
