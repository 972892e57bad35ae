"""What a device is: its EUI, or else its name within its application, or else its address."""

import collections
import re

import numpy as np

from lambdaopt.files.logs.cells import Indices, Memo, combined, key_of, standard_name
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
        self._scopes: Memo[str, int] = Memo(_key)
        self._better_keys: dict[int, int] = {}
        self._first_scopes: dict[int, dict[int, int]] = collections.defaultdict(dict)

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
        keys = converted(batch.column(index), self.spellings.integers)
        if _WORLDWIDE.search(header[index].rpartition(".")[2]):
            return keys
        for kind, columns in enumerate(scopes):
            if columns and index not in columns:
                scope = converted(cells_of(batch, columns), self._scopes.integers)
                self._tell_namesakes_apart(keys, scope, self._first_scopes[kind])
        return keys

    @staticmethod
    def _tell_namesakes_apart(keys: Indices, scope: Indices, first: dict[int, int]) -> None:
        """A name keeps its key in its first scope, so that a file with no scopes still matches."""
        rows = np.flatnonzero((keys != 0) & (scope != 0))
        firsts = map(first.setdefault, keys[rows].tolist(), scope[rows].tolist())
        rows = rows[np.fromiter(firsts, np.int64, len(rows)) != scope[rows]]
        keys[rows] = combined(keys[rows], scope[rows])


def _key(cell: str) -> int:
    name = standard_name(cell)
    return key_of(name.lstrip("0")) if name and not _UNSET.fullmatch(name) else 0
