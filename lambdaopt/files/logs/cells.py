"""Names and numbers as tables spell them."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lambdaopt.common import checks

PADDING = " \t\xa0\u200b'\""
MISSING = frozenset(
    spelling
    for word in ("", "-", "--", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n")
    for spelling in (word, word.upper(), word.title())
) | {"NaN", "NaT", "\u2013", "\u2014", "#DIV/0!", "#VALUE!", "#REF!"}
UNREADABLE = math.inf

_ROUNDED = re.compile(r"^\d[.,]\d+E\+\d\d$", re.MULTILINE)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\uff0d": "-", ",": ".", "\xa0": " "})


class Memo(dict[Any, Any]):
    """A function of a cell, computed once for each spelling that is met often."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.function = function

    def __missing__(self, cell: Any) -> Any:
        value = self.function(cell)
        if len(self) < 100_000 and len(cell) < 100:
            self[cell] = value
        return value

    def array(self, cells: Sequence[Any], kind: type) -> Any:
        return np.fromiter(map(self.__getitem__, cells), kind, len(cells))


def name_in(cell: str) -> str:
    """The cell without padding, and from Windows-1252 if it was not UTF-8."""
    if not cell.isascii():
        try:
            cell.encode()
        except UnicodeEncodeError:
            try:
                cell = cell.encode(errors="surrogateescape").decode("cp1252")
            except UnicodeError:
                cell = cell.encode(errors="backslashreplace").decode()
        cell = unicodedata.normalize("NFC", cell)
    return cell.removeprefix('="').strip(PADDING)


def check_not_rounded(names: Sequence[str]) -> None:
    joined = "\n".join(names)
    if "E+" in joined and (rounded := _ROUNDED.search(joined)):
        raise ValueError(
            f"the id {checks.shown(rounded[0])} was rounded by a spreadsheet; "
            "export the log again, with its ids as text"
        )


def level_in(cell: str) -> float:
    """A signal level in dBm: NaN for an empty cell, and UNREADABLE for text.

    >>> level_in("-101,5 dBm"), level_in("n/a"), level_in("strong")
    (-101.5, nan, inf)
    """
    try:
        return float(cell)
    except ValueError:
        text = name_in(cell)
    if text in MISSING:
        return math.nan
    text = text.translate(_SIGNS).lower().removesuffix("dbm").removesuffix("db").replace(" ", "")
    try:
        return -float(text[1:-1]) if text[:1] + text[-1:] == "()" else float(text)
    except ValueError:
        return UNREADABLE
