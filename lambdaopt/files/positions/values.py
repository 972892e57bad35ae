"""The number beside a position: a station's radius, or a device's weight."""

import math
import re
import string

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.positions.lengths import METRES, PLAIN_NUMBER, read_length
from lambdaopt.files.positions.points import is_missing
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.titles import unit_of

MIN_RADIUS = 0.01
MAX_RADIUS = 1e7
MAX_WEIGHT = 1e300

_WITH_UNIT = re.compile(r"(?P<number>.*\d) ?(?P<unit>[a-z]+)")


def read_values(sheet: Sheet, index: int, rows: list[int], position: tuple[int, ...]) -> Floats:
    """Return a column's weights, or its radii in metres with NaN for an empty cell.

    `position` holds the columns of the coordinates, which may show the table's decimal mark.
    """
    cells = sheet[index]
    numbers = [cell.rstrip(string.ascii_lowercase + " %") for cell in cells]
    coordinates = (cell for each in position for cell in sheet[each][:1000])
    mark = sheet.decimal_mark(numbers, filter(PLAIN_NUMBER.fullmatch, coordinates))
    unit = unit_of(sheet.header[index]) or 1.0
    values = []
    for row in rows:
        try:
            if sheet.options.value_role == "radius":
                values.append(_radius(cells[row], mark, unit))
            else:
                values.append(_weight(cells[row], mark))
        except ValueError as error:
            raise ValueError(f"{sheet.place(row)}, column {sheet.title(index)}: {error}") from None
    return np.array(values)


def _radius(cell: str, mark: str | None, unit: float) -> float:
    if is_missing(cell):
        return math.nan
    number = cell
    with_unit = _WITH_UNIT.fullmatch(cell[:100])
    if with_unit and with_unit["unit"] in METRES:
        number = with_unit["number"]
        unit = METRES[with_unit["unit"]]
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
    weight = read_length(cell.removesuffix("%").strip(), mark)
    if not 0 <= weight < MAX_WEIGHT:
        raise ValueError(f"the weight {shown(cell)} must be finite and not negative")
    return weight
