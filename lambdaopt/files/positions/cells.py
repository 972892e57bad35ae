"""Reading a number from the text of a cell. Nothing is ever evaluated."""

import re
from collections.abc import Iterable

from lambdaopt.common.checks import shown

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "feet": 0.3048, "mi": 1609.344, "cm": 0.01}
METRES |= {"mm": 0.001, "mile": 1609.344, "miles": 1609.344, "yd": 0.9144, "yards": 0.9144}
METRES |= {"nmi": 1852.0, "kms": 1000.0}
METRES |= {
    prefix + metre: scale
    for prefix, scale in (("", 1.0), ("kilo", 1000.0))
    for metre in ("metre", "metres", "meter", "meters")
}
PLAIN = re.compile(r"[+-]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:e[+-]?\d+)?", re.ASCII)

_MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}
_MISSING |= {"\\n", "unknown", "point empty", "multipoint empty", "[]", "{}"}
# Full-width forms, the minus sign, and marks of no width.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-")}
_NARROW |= dict.fromkeys((0x200B, 0x200E, 0x200F), ord(" "))
_GROUPED = re.compile(r"([+-]?\d{1,3}(?P<group>[ .,'’])\d{3}(?:(?P=group)\d{3})*)(?:([.,])(\d*))?")


def tidy(cell: str) -> str:
    """Lower case, single spaces, and none of the wrapping that spreadsheets put round text."""
    cell = " ".join((cell if cell.isascii() else cell.translate(_NARROW)).lower().split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("' ") if cell.startswith("'") else cell


def is_missing(cell: str) -> bool:
    return cell in _MISSING


def common_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of these numbers, if they show one and agree."""
    marks = {_decimal_mark(cell) for cell in cells} - {None}
    return marks.pop() if len(marks) == 1 else None


def doubtful(cells: Iterable[str]) -> str | None:
    """A number such as 1,500 or 1.500, among numbers that show no decimal mark.

    A point is taken for a decimal one, unless whole hundreds stand beside it.
    """
    distinct = dict.fromkeys(cells)
    hundreds = any(len(cell) == 3 and cell.isdecimal() for cell in distinct)
    marks = ",." if hundreds else ","
    grouped = filter(None, map(_GROUPED.fullmatch, distinct))
    return next((g[0] for g in grouped if g["group"] in marks and not _decimal_mark(g[0])), None)


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that a length shows, or None: in 1,234 it could be either."""
    if grouped := _GROUPED.fullmatch(cell):
        single = cell.count(grouped["group"]) == 1
        if grouped[3] or grouped["group"] not in ".,":
            return grouped[3]
        if single and cell.lstrip("+-").startswith("0"):
            return grouped["group"]
        return None if single else {".": ",", ",": "."}[grouped["group"]]
    return next((mark for mark in ".," if mark in cell), None)


def read_length(cell: str, mark: str | None) -> float:
    """A number that may have its thousands grouped, given the file's decimal mark if known."""
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped["group"] != grouped[3]:
        group, mark = grouped["group"], _decimal_mark(cell) or mark
        if group == "," and mark is None:
            raise ValueError(
                f"{shown(cell)} could have a decimal comma or a thousands mark; "
                "write it with a decimal point and no thousands mark"
            )
        if group != (mark or "."):
            return float(f"{grouped[1].replace(group, '')}.{grouped[4] or 0}")
    if PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    raise ValueError(f"cannot read {shown(cell)} as a number; write it like 1500.5")
