"""Lengths and other numbers, with decimal commas and grouped thousands. Nothing is evaluated."""

import re
from collections.abc import Iterable

from lambdaopt.common.checks import shown

# The metres in each unit.
METRES = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"], 1000.0),
    **dict.fromkeys(["ft", "feet"], 0.3048),
    **dict.fromkeys(["yd", "yards"], 0.9144),
    **dict.fromkeys(["mi", "mile", "miles"], 1609.344),
    "nmi": 1852.0,
    "cm": 0.01,
    "mm": 0.001,
}
PLAIN_NUMBER = re.compile(r"[+-]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:e[+-]?\d+)?", re.ASCII)

_GROUPED = re.compile(
    r"(?P<whole>[+-]?\d{1,3}(?P<group>[ .,'’])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:(?P<mark>[.,])(?P<fraction>\d*))?"
)


def common_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of these numbers, if they show one and agree."""
    marks = {_decimal_mark(cell) for cell in cells} - {None}
    return marks.pop() if len(marks) == 1 else None


def doubtful_number(cells: Iterable[str]) -> str | None:
    """Return a number such as 1,500 or 1.500, from numbers that show no decimal mark.

    A point is taken for a decimal one, unless whole hundreds stand beside it.
    """
    distinct = dict.fromkeys(cells)
    has_hundreds = any(len(cell) == 3 and cell.isdecimal() for cell in distinct)
    doubtful_marks = ",." if has_hundreds else ","
    for cell in distinct:
        grouped = _GROUPED.fullmatch(cell)
        if grouped and grouped["group"] in doubtful_marks and not _decimal_mark(cell):
            return cell
    return None


def _decimal_mark(cell: str) -> str | None:
    """Return the decimal mark that a number shows, or None: in 1,234 it could be either."""
    grouped = _GROUPED.fullmatch(cell)
    if grouped is None:
        return next((mark for mark in ".," if mark in cell), None)
    group = grouped["group"]
    if grouped["mark"] or group not in ".,":
        return grouped["mark"]
    if cell.count(group) > 1:
        return "," if group == "." else "."
    return group if cell.lstrip("+-").startswith("0") else None


def read_length(cell: str, mark: str | None) -> float:
    """Read a number that may have its thousands grouped, given the file's decimal mark if known."""
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped["group"] != grouped["mark"]:
        group = grouped["group"]
        mark = _decimal_mark(cell) or mark
        if group == "," and mark is None:
            raise ValueError(
                f"{shown(cell)} could have a decimal comma or a thousands mark; "
                "write it with a decimal point and no thousands mark"
            )
        if group != (mark or "."):
            return float(f"{grouped['whole'].replace(group, '')}.{grouped['fraction'] or 0}")
    if PLAIN_NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    raise ValueError(f"cannot read {shown(cell)} as a number; write it like 1500.5")
