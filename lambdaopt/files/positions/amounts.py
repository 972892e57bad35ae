"""The number beside a position: a station's radius, or a device's weight."""

import math
import re
import string

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.positions.cells import METRES, PLAIN, is_missing, read_length
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.titles import unit_of

MIN_RADIUS, MAX_RADIUS = 0.01, 1e7

_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)")


def read_amounts(sheet: Sheet, index: int, rows: list[int], beside: tuple[int, ...]) -> Floats:
    """Radii in metres, with NaN for an empty cell, or weights. `beside` holds the positions."""
    radii, cells = sheet.choice.amount == "radius", sheet[index]
    # 1.500 is one and a half, or fifteen hundred, as the other numbers of the table tell.
    mark = sheet.mark(
        [cell.rstrip(string.ascii_lowercase + " %") for cell in cells],
        (cell for each in beside for cell in sheet[each][:1000] if PLAIN.fullmatch(cell)),
    )
    unit, values = unit_of(sheet.header[index]) or 1.0, []
    for row in rows:
        try:
            values.append(_radius(cells[row], mark, unit) if radii else _weight(cells[row], mark))
        except ValueError as error:
            raise ValueError(f"{sheet.place(row)}, column {sheet.title(index)}: {error}") from None
    return np.array(values)


def _radius(cell: str, mark: str | None, unit: float) -> float:
    if is_missing(cell):
        return math.nan
    number = cell
    if (own := _WITH_UNIT.fullmatch(cell[:100])) and own[2] in METRES:
        number, unit = own[1], METRES[own[2]]
    metres = round(read_length(number, mark) * unit, 9)
    if not MIN_RADIUS <= metres <= MAX_RADIUS:
        raise ValueError(
            f"the radius {shown(cell)} is not from 1 cm to 10,000 km; mend it, or empty the cell "
            "and give --radius"
        )
    return metres


def _weight(cell: str, mark: str | None) -> float:
    if is_missing(cell):
        raise ValueError("the weight is missing; write a number, or 0 for a silent device")
    if not 0 <= (weight := read_length(cell.removesuffix("%").strip(), mark)) < 1e300:
        raise ValueError(f"the weight {shown(cell)} must be finite and not negative")
    return weight
