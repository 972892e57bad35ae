"""What a device is: its EUI, or else its name within its application, or else its address."""

import re

import numpy as np

from lambdaopt.files.logs.cells import Indices, Memo, key_of, standard_name
from lambdaopt.files.logs.columns import Choices, cells_of
from lambdaopt.files.logs.titles import Header
from lambdaopt.files.tables.table import Batch, converted

# An address, an EUI or a UUID that was never set. A lone 0 may be a device's number.
_UNSET = re.compile("(?:eui-)?0{8,}|A{6}==")
_NUMBER_ZERO = key_of("")
_WORLDWIDE = re.compile("eui|serial", re.IGNORECASE)


class Devices:
    """Gives each device one key in all of a log's files, and 0 where a row names none."""

    def __init__(self) -> None:
        self.spellings: Memo[str, int] = Memo(_key)
        self._scoped: Memo[tuple[str, ...], int] = Memo(self._within_scopes)
        self._better_keys: dict[int, int] = {}
        self._first_scopes: dict[tuple[int, int], int] = {}

    def keys(
        self, batch: Batch, header: Header, choices: Choices, scopes: tuple[Choices, ...]
    ) -> Indices:
        """Return each row's device, from the first of the columns that is neither blank nor 0."""
        keys = self._in_column(batch, header, choices[0], scopes)
        for index in choices[1:]:
            is_open = (keys == 0) | (keys == _NUMBER_ZERO)
            if not is_open.any():
                break
            others = self._in_column(batch, header, index, scopes)
            # A row with both keys shows that they are one device's.
            has_both = ~is_open & (others != 0) & np.isin(others, others[is_open])
            for other, key in zip(others[has_both].tolist(), keys[has_both].tolist(), strict=True):
                self._better_keys.setdefault(other, key)
            is_open &= others != 0
            keys[is_open] = [self._better_keys.get(key, key) for key in others[is_open].tolist()]
        return keys

    def _in_column(
        self, batch: Batch, header: Header, index: int, scopes: tuple[Choices, ...]
    ) -> Indices:
        names = batch.column(index)
        is_worldwide = _WORLDWIDE.search(header[index].rpartition(".")[2])
        if is_worldwide or all(not columns or index in columns for columns in scopes):
            return converted(names, self.spellings.integers)
        others = (cells_of(batch, columns) for columns in scopes)
        return self._scoped.integers(list(zip(names, *others, strict=True)))

    def _within_scopes(self, cells: tuple[str, ...]) -> int:
        """A name keeps its key in its first scope, so that a file with no scopes still matches."""
        name, *scopes = cells
        key = self.spellings[name]
        for kind, cell in enumerate(scopes):
            scope = _key(cell) if cell else 0
            if key and scope and self._first_scopes.setdefault((key, kind), scope) != scope:
                key = key_of(f"{key} in {scope}")
        return key


def _key(cell: str) -> int:
    name = standard_name(cell)
    return key_of(name.lstrip("0")) if name and not _UNSET.fullmatch(name) else 0
