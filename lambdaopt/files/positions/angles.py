"""Latitudes and longitudes: decimal, or in degrees, minutes and seconds."""

import re

from lambdaopt.common.checks import shown
from lambdaopt.files.positions.lengths import PLAIN_NUMBER

# For each axis, the letters of its positive and of its negative side.
SIDES = {"lat": "ns", "lon": "ew"}
NAMES = {"lat": "latitude", "lon": "longitude"}

_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>[nsew]?) ?(?P<degrees>{_PART}) ?(?:degrees|deg|[°º˚d])? ?"
    rf"(?:(?:(?P<inside>[nsew]) ?|[-:] ?|(?<!\d))(?P<minutes>{_PART}) ?(?:min|['′’´m])? ?"
    rf"(?:(?:[-:] ?|(?<!\d))(?P<seconds>{_PART}) ?(?:sec|[\"″”]|['′’´]{{2}})?)?)?"
    r"[ -]?(?P<after>[nsew]?)"
)
# As in aviation and NMEA: 590712N is 59°07'12", and 01029.04E is 10°29.04'.
_PACKED = {
    axis: re.compile(
        rf"(?P<before>[nsew]?) ?(?P<degrees>\d{{{digits}}})(?P<minutes>\d\d)(?P<seconds>\d\d)?"
        r"(?P<fraction>(?:[.,]\d+)?) ?(?P<after>[nsew]?)"
    )
    for axis, digits in (("lat", 2), ("lon", 3))
}
# 10E29 is ten degrees east and 29 minutes, not a power of ten.
_EAST_INSIDE = re.compile(r"\d+e\d\d+(?:[.,]\d+)?")
_COMPASS = re.compile(r"(?<![a-z])(?:north|south|east|west)(?![a-z])")
_MAX_LENGTH = 60


def initials(cell: str) -> str:
    """Return the cell with n, s, e and w in place of their words."""
    return _COMPASS.sub(lambda word: word[0][0], cell)


def without_exponent(cell: str) -> str:
    """Write out a number such as 4.7e+01, whose e could pass for the east."""
    if re.search("e[+-]", cell) and PLAIN_NUMBER.fullmatch(cell):
        return f"{float(cell.replace(',', '.')):.15f}"
    return cell


def read_degrees(cell: str, axis: str, side: str = "") -> float:
    """Read a tidy cell. `side` is the hemisphere's letter, where it is given outside the cell."""
    if PLAIN_NUMBER.fullmatch(cell):
        if not side and not ("e" in cell and _EAST_INSIDE.fullmatch(cell)):
            return float(cell.replace(",", "."))
        cell = without_exponent(cell)
    angle = _angle(initials(cell), axis, side) if len(cell) <= _MAX_LENGTH else None
    if angle is None:
        given = f"{cell} {side}".strip()
        raise ValueError(f"cannot read {shown(given)} as a {NAMES[axis]}; write it like 59.12045")
    return angle


def _with_spaces(cell: str, axis: str, side: str) -> str:
    """Put spaces between degrees, minutes and seconds that are run together."""
    packed = _PACKED[axis].fullmatch(cell)
    if packed and (side or packed["before"] or packed["after"]):
        parts = " ".join(filter(None, packed.group("degrees", "minutes", "seconds")))
        cell = f"{packed['before']}{parts}{packed['fraction']}{packed['after']}"
    cell = re.sub(r"(?<!\d)(\d+)[._](\d\d?)[._](?=\d)", r"\1 \2 ", cell)  # 10.29.04
    cell = re.sub(r"^(\d+[nsew]\d\d)(\d\d)$", r"\1 \2", cell)  # 010E2904
    return re.sub(r"(m ?[\d.,]+) ?s", r'\1"', cell)  # After 7m, the s of 12s is its unit.


def _angle(cell: str, axis: str, side: str) -> float | None:
    angle = _ANGLE.fullmatch(_with_spaces(cell, axis, side))
    if angle is None:
        return None
    sides = {side, *angle.group("before", "inside", "after")} - {"", None}
    if len(sides) > 1 or not sides <= set(SIDES[axis]):
        return None
    is_negative_side = SIDES[axis][1] in sides
    if sides and angle["sign"] == ("+" if is_negative_side else "-"):
        return None
    parts = filter(None, angle.group("degrees", "minutes", "seconds"))
    numbers = [float(part.replace(",", ".")) for part in parts]
    if any(number > 60 for number in numbers[1:]) or any(number % 1 for number in numbers[:-1]):
        return None
    size = sum(number / 60**place for place, number in enumerate(numbers))
    return -size if is_negative_side or angle["sign"] == "-" else size


def is_coordinate(text: str) -> bool:
    """Say whether a text is a number or plainly an angle, as a name such as S01 is not."""
    if PLAIN_NUMBER.fullmatch(text):
        return True
    if len(text) > _MAX_LENGTH or not _ANGLE.fullmatch(text):
        return False
    if not set(text).isdisjoint(".°º˚'′"):
        return True
    return bool(axis_of(text) and re.search(r"\d[ :-]\d", text))


def axis_of(text: str) -> str | None:
    """Return the axis that a coordinate's own letter gives it, if it has one."""
    angle = None if PLAIN_NUMBER.fullmatch(text) else _ANGLE.fullmatch(text)
    if angle is None:
        return None
    letter = angle["before"] or angle["inside"] or angle["after"]
    if not letter:
        return None
    return "lat" if letter in SIDES["lat"] else "lon"
