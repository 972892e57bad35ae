"""Names, ids and signal levels, whichever way a program has spelled them."""

import base64
import decimal
import math
import re
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import shown
from lambdaopt.files.tables.cells import MISSING, narrowed, unwrapped

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Key = TypeVar("Key", bound=Hashable)
Number = TypeVar("Number", int, float)

UNREADABLE = math.inf

_MISSING = MISSING | {"nat", "undefined", "#div/0!", "#value!", "#ref!"}
_MAX_REMEMBERED = 100_000
_POSITIVE = 2**63 - 1
_BASE64_EUI = re.compile("[A-Za-z0-9+/]{11}=")
_HEX = re.compile(r"(eui[-_])?(?:0x)?([0-9a-f]+(?:[-:._ ][0-9a-f]+)*)")
_HEX_SEPARATOR = re.compile("[-:._ ]")
# The digits of a MAC address, an EUI and a UUID.
_ADDRESS_LENGTHS = (12, 16, 32)
_EXPONENT = re.compile(r"\d(?:[.,](\d+))?[eE]\+(\d\d)")
_ZERO_FRACTION = re.compile(r"(\d+)(?:[.,]00?|\.0{4,})")
_THOUSANDS = re.compile(r"\d{1,3}(?:[, '’\xa0\u202f]\d{3})+")
_PLAIN_CHARACTERS = b"abcdefghijklmnopqrstuvwxyz0123456789-"
_SIGNS = str.maketrans({"\u2013": "-", ",": ".", "\xa0": None, "\u202f": None, " ": None})


class Memo(dict[Key, Number], Generic[Key, Number]):
    """A function of a cell, computed once for each of the spellings that are met first."""

    def __init__(self, function: Callable[[Key], Number]) -> None:
        self._function: Callable[[Key], Number] = function

    def __missing__(self, cell: Key) -> Number:
        value = self._function(cell)
        if len(self) < _MAX_REMEMBERED and (not isinstance(cell, str) or len(cell) < 100):
            self[cell] = value
        return value

    def integers(self, cells: Sequence[Key]) -> Indices:
        return np.fromiter(map(self.__getitem__, cells), np.int64, len(cells))

    def floats(self, cells: Sequence[Key]) -> NDArray[np.float64]:
        return np.fromiter(map(self.__getitem__, cells), np.float64, len(cells))


def is_missing(text: str) -> bool:
    """Say whether a cell without its wrapping stands for no value."""
    return text.lower() in _MISSING


def level_in(cell: str) -> float:
    """Return a signal level in dBm: NaN for an empty cell, and UNREADABLE for text.

    >>> level_in("-101,5 dBm"), level_in("n/a"), level_in("strong")
    (-101.5, nan, inf)
    """
    text = narrowed(unwrapped(cell))
    if is_missing(text):
        return math.nan
    text = text.lower().removesuffix("dbm").removesuffix("db").translate(_SIGNS)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"  # as accountants write it
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    try:
        return float(text)
    except ValueError:
        return UNREADABLE


def as_hex(name: str) -> str:
    """ChirpStack v3 writes an EUI in hexadecimal or, from Protobuf, in base64."""
    return base64.b64decode(name).hex() if _BASE64_EUI.fullmatch(name) else name


def standard_name(cell: str) -> str:
    """Return the one spelling of a station's or a device's name, or "" if there is none.

    Hexadecimal ids lose their case, and the separators between their bytes.

    >>> [standard_name(cell) for cell in ("00:AA:1B:2C", "1-11", "Mill", "?")]
    ['00aa1b2c', '1-11', 'Mill', '']
    """
    name = narrowed(unwrapped(cell)).strip()
    if is_missing(name):
        return ""
    name = as_hex(_as_whole_number(name))
    found = _HEX.fullmatch(name.lower())
    if found is None:
        return name
    groups = _HEX_SEPARATOR.split(found[2])
    digits = "".join(groups)
    is_in_bytes = {len(group) for group in groups} in ({2}, {4})
    if len(digits) < 4 or not (len(groups) == 1 or is_in_bytes or len(digits) in _ADDRESS_LENGTHS):
        return name
    return f"eui-{digits}" if found[1] else digits


def standard_id(cell: str) -> str | None:
    """Return the one spelling of an id or a counter, without leading zeros; None if it is empty.

    >>> [standard_id(cell) for cell in ("040", "40.0", "4.0E+01", "４０", "1,040", "n/a")]
    ['40', '40', '40', '40', '1040', None]
    """
    text = narrowed(unwrapped(cell)).strip()
    if is_missing(text):
        return None
    if text.isdecimal() and not text.isascii():
        text = "".join(str(int(digit)) for digit in text)
    elif _THOUSANDS.fullmatch(text):
        text = re.sub(r"\D", "", text)
    elif _HEX.fullmatch(text.lower()):
        text = text.lower()
    return _as_whole_number(text, cell).lstrip("0")


def _as_whole_number(text: str, cell: str | None = None) -> str:
    """Undo what a spreadsheet does to a whole number, or refuse one that has lost digits."""
    whole = _ZERO_FRACTION.fullmatch(text)
    if whole:
        return whole[1]
    power = _EXPONENT.fullmatch(text)
    if power is None:
        return text
    # R writes a round number as 1e+05, with no fraction.
    if power[1] and len(power[1]) < int(power[2]):
        if "E" in (cell or text):
            raise ValueError(
                f"the id {shown(cell or text)} was rounded by a spreadsheet; "
                "export the log again, with its ids as text"
            )
        return text
    value = decimal.Decimal(text.replace(",", "."))
    return str(int(value)) if value == int(value) else text


def key_of(text: str | None) -> int:
    """Return a positive number for a text, and 0 for None.

    Ids are kept as such hashes to save memory. The probability that any two of a million share one
    is 1e-7.
    """
    return 0 if text is None else (hash(text) & _POSITIVE) | 1


def id_keys(cells: Sequence[str]) -> Indices:
    """Return the key of each id or counter."""
    joined = "".join(cells)
    is_plain = joined.isascii() and not joined.encode().translate(None, _PLAIN_CHARACTERS)
    if is_plain and _MISSING.isdisjoint(cells):
        # This is all that `standard_id` would do to them.
        hashes = np.fromiter(map(hash, [cell.lstrip("0") for cell in cells]), np.int64, len(cells))
        return (hashes & _POSITIVE) | 1
    keys = {cell: key_of(standard_id(cell)) for cell in dict.fromkeys(cells)}
    return np.fromiter(map(keys.__getitem__, cells), np.int64, len(cells))


def combined(*keys: NDArray[np.integer]) -> Indices:
    """Return one positive key for each row of these columns of keys or numbers."""
    mixed = np.zeros(len(keys[0]), np.uint64)
    for key in keys:
        mixed += key.astype(np.uint64)
        # The constants are those of SplitMix64.
        mixed *= np.uint64(0xBF58476D1CE4E5B9)
        mixed ^= mixed >> np.uint64(31)
        mixed *= np.uint64(0x94D049BB133111EB)
    mixed >>= np.uint64(1)
    mixed |= np.uint64(1)
    return mixed.view(np.int64)
