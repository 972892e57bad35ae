"""What every file is read into: a stream of rows of text, under named columns."""

import array
import dataclasses
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = TypeVar("Array", bound=NDArray[np.generic])

# A row's number in its file, and its cells.
Row = tuple[int, Sequence[str]]


class Batch(Protocol):
    """Some consecutive rows of a table, each as wide as its header."""

    @property
    def numbers(self) -> Sequence[int]:
        """The number by which a user finds each row in the file."""

    @property
    def rows(self) -> Sequence[Sequence[str]]:
        """The cells, row by row."""

    def column(self, index: int) -> Sequence[str]:
        """Return the cells of one column."""


@dataclasses.dataclass
class RowBatch:
    """A batch of a format that comes row by row."""

    numbers: Sequence[int]
    rows: Sequence[Sequence[str]]

    def column(self, index: int) -> Sequence[str]:
        return [row[index] for row in self.rows]


@dataclasses.dataclass
class ColumnBatch:
    """A batch of a format that comes column by column."""

    numbers: Sequence[int]
    columns: Sequence[Sequence[str]]

    @property
    def rows(self) -> Sequence[Sequence[str]]:
        return list(zip(*self.columns, strict=True))

    def column(self, index: int) -> Sequence[str]:
        return self.columns[index]


class Repeated(Sequence[str]):
    """A column of a record's values, each of which stands in all of that record's rows.

    A reader can save work by converting `cells`, and repeating the results by `record_of_row`.
    """

    def __init__(self, cells: Sequence[str], record_of_row: NDArray[np.int64]) -> None:
        self.cells = cells
        self.record_of_row = record_of_row

    def __len__(self) -> int:
        return len(self.record_of_row)

    def __iter__(self) -> Iterator[str]:
        return map(self.cells.__getitem__, self.record_of_row.tolist())

    def __getitem__(self, row: int) -> str:  # type: ignore[override]
        return self.cells[self.record_of_row[row]]


def converted(cells: Sequence[str], convert: Callable[[Sequence[str]], Array]) -> Array:
    """Return a column as an array, given a function that does so for any cells."""
    if isinstance(cells, Repeated):
        return cast(Array, converted(cells.cells, convert)[cells.record_of_row])
    return convert(cells)


def values_in(cells: Sequence[str]) -> Sequence[str]:
    """Return a column's cells, perhaps without their repeats."""
    return values_in(cells.cells) if isinstance(cells, Repeated) else cells


def selected(batch: Batch, keep: Sequence[bool]) -> Batch:
    """Return the rows of a batch that are marked to be kept."""
    numbers = list(itertools.compress(batch.numbers, keep))
    return RowBatch(numbers, list(itertools.compress(batch.rows, keep)))


@dataclasses.dataclass(frozen=True, eq=False)
class Route:
    """The way from a JSON record to its rows.

    Attributes
    ----------
    path
        A dotted path from the record. Each object of a list on the way gives one row. Without such
        a list, the record is one row.
    columns
        The dotted paths to take, or None for all that the records have.
    is_last_resort
        Whether an object is a record only if it holds no other records.
    unpaired
        A list of plain values that is as long as the list on the path gives each row one of them,
        except at these paths, where the whole list is the value.
    """

    path: str
    columns: tuple[str, ...] | None = None
    is_last_resort: bool = False
    unpaired: tuple[str, ...] = ()


@dataclasses.dataclass
class Table:
    """One sheet, layer or list of a file, or one stretch of a JSON log.

    Attributes
    ----------
    header
        The columns' titles, with "" where there is none. Nested JSON has dotted titles.
    batches
        The rows. They are read as they are asked for, and only once.
    unit
        What the rows' numbers count: line, row, record or feature.
    name
        What the layer options call it.
    caption
        Whatever the file says above the rows.
    units
        A second line of the header, which gives each column's unit.
    is_minor
        Whether it is read only on request, or if no other table of the file will do.
    is_hidden
        Whether its program does not show it, so that it is read only on request.
    geometry
        The column with the format's own geometry: points as WKT, and other shapes by name.
    outlines
        Those other shapes with their rows' numbers, as GeoJSON or as shapely objects.
    crs
        The coordinate system that the file declares.
    guessed_encoding
        The text's encoding, if that was only a guess.
    route
        How the rows were found in JSON records. The rows of one record have the same number.
    lists
        The paths of the lists that the route went through, the outer one first.
    filler
        A cell that the table's reader takes for an empty one. Text is far quicker to parse
        without it, so from the time that it is set it may come as "".
    unended_row
        The number of the last row, if no line end follows it.
    skipped, notes, blank_rows, short_rows
        What was met among the rows. These are complete once all batches have been read.
    """

    header: Sequence[str]
    batches: Iterable[Batch]
    unit: str
    name: str = ""
    caption: str = ""
    units: Sequence[str] = ()
    is_minor: bool = False
    is_hidden: bool = False
    geometry: int | None = None
    outlines: list[tuple[int, object]] = dataclasses.field(default_factory=list)
    crs: str | None = None
    guessed_encoding: str | None = None
    route: Route | None = None
    lists: tuple[str, ...] = ()
    filler: str = ""
    skipped: dict[str, "array.array[int]"] = dataclasses.field(default_factory=dict)
    notes: list[str] = dataclasses.field(default_factory=list)
    blank_rows: int = 0
    short_rows: int = 0
    unended_row: int | None = None

    def rows(self) -> Iterator[Row]:
        """Yield the rows one by one."""
        for batch in self.batches:
            yield from zip(batch.numbers, batch.rows, strict=True)

    def skip(self, number: int, reason: str) -> None:
        """Record that a row was left out, and why."""
        self.skipped.setdefault(reason, array.array("q")).append(number)


def with_columns(table: Table, titles: Iterable[str]) -> Table:
    """Return a table that has all these columns, with empty cells in those that it lacked."""
    missing = [title for title in dict.fromkeys(titles) if title not in table.header]
    if not missing:
        return table

    def widened(batch: Batch) -> Batch:
        columns = [batch.column(index) for index in range(len(table.header))]
        return ColumnBatch(batch.numbers, columns + [[""] * len(batch.numbers)] * len(missing))

    header = [*table.header, *missing]
    return dataclasses.replace(table, header=header, batches=map(widened, table.batches))
