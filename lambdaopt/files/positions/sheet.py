"""The columns of a list's table that matter, kept in memory."""

import itertools
from collections.abc import Iterable, Sequence

from lambdaopt.common.checks import one_of, shown
from lambdaopt.files.positions.lengths import common_mark, doubtful_number
from lambdaopt.files.positions.options import ListOptions, find_column, typed_name
from lambdaopt.files.tables.cells import tidy
from lambdaopt.files.tables.request import Budget
from lambdaopt.files.tables.table import Batch, Table

_MARKS = {"point": ".", "comma": ","}
_SAMPLE_ROWS = 50
_CELLS_AHEAD = 1_000_000


class Sheet:
    """A table that is first seen in part. After `load`, `sheet[index]` is a column's tidy cells.

    Attributes
    ----------
    header
        The titles, each with its unit if a second line gave one.
    sample
        The first rows, and the first to fill each column that those leave empty.
    numbers
        The rows' numbers in the file. Everywhere else, a row is an index into these.
    as_written
        The columns that were loaded as names, whose cells keep their case.
    """

    def __init__(self, table: Table, options: ListOptions) -> None:
        self.table = table
        self.options = options
        self.header = table.header
        if table.units:
            pairs = itertools.zip_longest(table.header, table.units[: len(table.header)])
            self.header = [f"{title} {unit or ''}".strip(" :-") for title, unit in pairs]
        self.sample: list[Sequence[str]] = []
        self.numbers: list[int] = []
        self._columns: dict[int, list[str]] = {}
        self.as_written: dict[int, list[str]] = {}
        self._batches = iter(table.batches)
        self._batches_seen: list[Batch] = []
        self._take_sample()

    def _take_sample(self) -> None:
        empty = list(range(len(self.header)))
        rows_left = _CELLS_AHEAD // (len(self.header) + 10)
        for batch in self._batches:
            self._batches_seen.append(batch)
            for row in batch.rows:
                still_empty = [index for index in empty if not row[index].strip()]
                if len(self.sample) < _SAMPLE_ROWS or len(still_empty) < len(empty):
                    self.sample.append(row)
                empty = still_empty
                rows_left -= 1
                if len(self.sample) >= _SAMPLE_ROWS and (not empty or rows_left <= 0):
                    return

    def load(self, indices: Iterable[int], names: Iterable[int], budget: Budget) -> None:
        """Read the rest of the table, and keep these columns, and those of `names`."""
        self.as_written = {index: [] for index in names}
        self._columns = {index: [] for index in indices if index < len(self.header)}
        for batch in itertools.chain(self._batches_seen, self._batches):
            self.numbers.extend(batch.numbers)
            # A few rows may give no position, and the positions are counted in their turn.
            budget.check(len(self.numbers) - _SAMPLE_ROWS, "rows")
            for index, column in self._columns.items():
                column.extend(map(tidy, batch.column(index)))
            for index, column in self.as_written.items():
                column.extend(batch.column(index))
        self._batches_seen.clear()

    def __getitem__(self, index: int) -> list[str]:
        return self._columns[index]

    def __len__(self) -> int:
        return len(self.numbers)

    def given_column(self, role: str) -> int | None:
        """Return the column that the user named for a role."""
        name = self.options.given.get(role)
        return None if name is None else find_column(self.table.header, name)

    def setting(self, role: str) -> list[str] | None:
        """Return a role's cells: those of the column that was named, or the value given for all."""
        if role not in self.options.given:
            return None
        index = self.given_column(role)
        if index is not None:
            return self[index]
        value = tidy(self.options.given[role])
        return ["" if value == "none" else value] * len(self)

    def decimal_mark(self, cells: list[str], others: Iterable[str] = ()) -> str | None:
        """Return the mark of these numbers: as given, or as they or the others show it."""
        given = self.options.given.get("decimal")
        if given:
            return _MARKS[one_of("decimal mark", given, _MARKS)]
        mark = common_mark(cells) or common_mark(others)
        doubtful = None if mark else doubtful_number(cells)
        if doubtful:
            raise ValueError(
                f"{shown(doubtful)} could have a decimal mark or a thousands mark; say which mark "
                f"is the decimal one, with {self.options.advice(decimal='point')} or "
                f"{self.options.advice(decimal='comma')}"
            )
        return mark

    def title(self, index: int) -> str:
        """Return a column as a message names it."""
        return shown(self.header[index].strip()) if self.header[index] else str(index + 1)

    def typed(self, index: int) -> str:
        """Return a column as an option names it."""
        return typed_name(self.table.header, index)

    def place(self, row: int) -> str:
        """Return a row as a message names it."""
        return f"{self.table.unit} {self.numbers[row]}"
