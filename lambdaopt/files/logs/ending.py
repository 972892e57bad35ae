"""The last row of a log's table, whose last cell may have been cut off as it was written."""

from collections.abc import Collection, Iterator, Sequence

from lambdaopt.files.logs.cells import UNREADABLE, level_in
from lambdaopt.files.tables.cells import unwrapped
from lambdaopt.files.tables.table import Batch, Table

# A level that has lost a digit is above this, where a whole one hardly ever is.
_STRONGEST = -20
_SHORTEST_ID = 8


def whole_batches(table: Table, batches: Iterator[Batch], used: Collection[int]) -> Iterator[Batch]:
    """Yield the batches, without a last row that ends in the mere start of a value that is used.

    A row with no line end after it comes as a batch of its own.
    """
    last = len(table.header) - 1
    earlier = None
    for batch in batches:
        is_open = last in used and batch.numbers[0] == table.unended_row
        if is_open and earlier and _is_cut_off(batch.column(last)[0], earlier.column(last)):
            table.skip(batch.numbers[0], "cut off at the end")
            continue
        earlier = batch
        yield batch


def _is_cut_off(cell: str, column: Sequence[str]) -> bool:
    cell = unwrapped(cell)
    others = {unwrapped(other) for other in column}
    if cell in others:
        return False
    lengths = {len(other) for other in others}
    if cell in ("", "-") or (len(lengths) == 1 and len(cell) < min(lengths) >= _SHORTEST_ID):
        return True
    level = level_in(cell)
    if level == UNREADABLE:
        return any(other.startswith(cell) for other in others)
    return _STRONGEST <= level < 0 and not any(level_in(other) >= _STRONGEST for other in others)
