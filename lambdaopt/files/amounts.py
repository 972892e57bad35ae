"""The number beside a position: a station's radius, or a device's weight."""

import math
import re

from lambdaopt.common.checks import shown
from lambdaopt.files import cells
from lambdaopt.files.columns import METRES, unit_of


def split_choice(choice: str | None, role: str) -> tuple[str | None, str | None]:
    """The text of --columns as its part on positions, and the column named for `role`."""
    items = [item.partition("=") for item in choice.split(",")] if choice else []
    names = [name.strip() for key, _, name in items if key.strip().lower() == role]
    rest = ["".join(item) for item in items if item[0].strip().lower() != role]
    if len(names) > 1 or "" in names:
        raise ValueError(f"cannot read the columns {shown(choice)}; write {role}=NAME once")
    return ",".join(rest) or None, names[0] if names else None


def read_amount(cell: str, role: str, title: str) -> float:
    cell = cells.tidy(cell)
    if role == "radius" and cells.is_missing(cell):
        return math.nan
    scale = unit_of(title) if role == "radius" else 1.0
    if role == "radius" and (unit := re.fullmatch(r"(.*\d) ?(m|km|ft|mi)", cell)):
        cell, scale = unit[1], METRES.get(unit[2], 1.0)
    value = cells.read_length(cell, None) * scale
    if not (0 <= value < math.inf and (value or role == "weight")):
        raise ValueError(f"the {role} {shown(cell)} is not a positive number")
    return value
