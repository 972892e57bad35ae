"""Rows of data that were not split into their cells, as happens to those typed by hand."""

import re
from collections.abc import Sequence

from lambdaopt.files.tables.request import Heading

_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?\d")
_FRACTION = re.compile(r"\d[.,]\d")
_SEVERAL_WORDS = re.compile(r"\d\S*[\s;|,]+\S|[\s;|,]\S*\d")
# Where cells may end, the surer places first.
_BLANKS = (re.compile(r"\s{2,}|\t"), re.compile(r"\s+"))
_SEPARATORS = tuple(map(re.compile, (r"[;|\t]", r"[\s;|]+", r"[\s;|,]+")))
_LONGEST = 1000
_MOST_WORDS = 30


class TypedRows:
    """Tells such rows from captions and notes, by the first rows of a table that are whole.

    A list's row has a position. A log's row has numbers in the columns where others have them.
    """

    def __init__(self, heading: Heading, first_rows: Sequence[Sequence[str]], is_log: bool) -> None:
        self._heading = heading
        self._width = len(heading.titles)
        self._is_log = is_log
        whole = [cells for cells in first_rows if len(cells) == self._width]
        self._shapes = {_shape(cells) for cells in whole}
        self._has_fractions = any(_FRACTION.search(row[heading.last_column]) for row in whole)

    def split_at_blanks(self, row: Sequence[str]) -> Sequence[str]:
        """Return the cells of a row of the wrong width, with tabs and spaces taken alike."""
        text = "\t".join(row).strip()
        for blanks in _BLANKS:
            cells = blanks.split(text)
            if len(cells) == self._width and self._is_data(cells):
                return row if self._is_data(row) else cells
        return row

    def is_unsplit(self, row: Sequence[str]) -> bool:
        """Say whether a row is no data as it stands, but one of its cells would be if split."""
        suspects = [cell[:_LONGEST] for cell in row if _SEVERAL_WORDS.search(cell[:_LONGEST])]
        if not suspects or self._is_data(row):
            return False
        return any(
            self._holds_data(separator.split(cell.strip()))
            for cell in suspects
            for separator in _SEPARATORS
        )

    def _is_data(self, cells: Sequence[str]) -> bool:
        if self._is_log:
            return sum(map(bool, cells)) > 1 and _shape(cells) in self._shapes
        is_too_wide = any(cells[self._width :])
        return self._heading.last_column >= 0 and not is_too_wide and self._heading.is_data(cells)

    def _holds_data(self, words: Sequence[str]) -> bool:
        if self._is_log:
            return self._is_data(words) and any(_shape(words))
        # A name of several words may have shifted the position. The numbers of a date are whole.
        last = self._heading.last_column
        padded = [*[""] * last, *words[:_MOST_WORDS]]
        shifts = (padded[at : at + last + 1] for at in range(len(padded) - last))
        return last >= 0 and any(
            self._is_data(cells) and (not self._has_fractions or _FRACTION.search(cells[last]))
            for cells in shifts
        )


def _shape(cells: Sequence[str]) -> tuple[bool, ...]:
    return tuple(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
