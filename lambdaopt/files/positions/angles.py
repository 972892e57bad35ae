"""Latitudes and longitudes: decimal, or in degrees, minutes and seconds."""

import re

from lambdaopt.common.checks import shown
from lambdaopt.files.positions.cells import PLAIN

SIDES = {"lat": "ns", "lon": "ew"}
NAMES = {"lat": "latitude", "lon": "longitude"}

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>[nsew]?) ?{_PART} ?(?:degrees|deg|[°º˚d])? ?"
    rf"(?:(?:(?P<inside>[nsew]) ?|[-:] ?|(?<!\d)){_PART} ?(?:min|['′’´m])? ?"
    rf"(?:(?:[-:] ?|(?<!\d)){_PART} ?(?:sec|[\"″”]|['′’´]{{2}})?)?)?[ -]?(?P<after>[nsew]?)"
)
# As in aviation and NMEA: 590712N is 59°07'12", and 01029.04E is 10°29.04'.
_PACKED = {
    axis: re.compile(rf"([nsew]?) ?(\d{{{digits}}})(\d\d)(\d\d)?([.,]\d+)? ?([nsew]?)")
    for axis, digits in (("lat", 2), ("lon", 3))
}
_COMPASS = re.compile(r"(?<![a-z])(?:north|south|east|west)(?![a-z])")
_MAX_LENGTH = 60


def initials(cell: str) -> str:
    return _COMPASS.sub(lambda word: word[0][0], cell)


def without_exponent(cell: str) -> str:
    if re.search("e[+-]", cell) and PLAIN.fullmatch(cell):
        return f"{float(cell.replace(',', '.')):.15f}"
    return cell


def read_degrees(cell: str, axis: str, side: str = "") -> float:
    """`side` is the hemisphere's letter, where it is given outside the cell."""
    # 10E29 is ten degrees east and 29 minutes, not a power of ten.
    if PLAIN.fullmatch(cell):
        value = float(cell.replace(",", "."))
        if not (side or ("e" in cell and re.fullmatch(r"\d+e\d\d+(?:[.,]\d+)?", cell))):
            return value
        cell = without_exponent(cell)
    if len(cell) <= _MAX_LENGTH and (angle := _angle(initials(cell), axis, side)) is not None:
        return angle
    given = f"{cell} {side}".strip()
    raise ValueError(f"cannot read {shown(given)} as a {NAMES[axis]}; write it like 59.12045")


def _angle(cell: str, axis: str, side: str) -> float | None:
    if (packed := _PACKED[axis].fullmatch(cell)) and (side or packed[1] or packed[6]):
        parts = " ".join(filter(None, packed.group(2, 3, 4)))
        cell = f"{packed[1]}{parts}{packed[5] or ''}{packed[6]}"
    cell = re.sub(r"(?<!\d)(\d+)[._](\d\d?)[._](?=\d)", r"\1 \2 ", cell)
    cell = re.sub(r"^(\d+[nsew]\d\d)(\d\d)$", r"\1 \2", cell)  # 010E2904
    # After 7m, the s of 12s is its unit.
    if not (angle := _ANGLE.fullmatch(re.sub(r"(m ?[\d.,]+) ?s", r'\1"', cell))):
        return None
    sides = {side, *angle.group("before", "inside", "after")} - {"", None}
    numbers = [float(part.replace(",", ".")) for part in angle.group(3, 5, 6) if part]
    negative = bool(sides & {"s", "w"})
    if (
        len(sides) > 1
        or not sides <= set(SIDES[axis])
        or (sides and angle["sign"] == ("+" if negative else "-"))
        or any(number > 60 for number in numbers[1:])
        or any(number % 1 for number in numbers[:-1])
    ):
        return None
    whole, minutes, seconds = [*numbers, 0, 0][:3]
    return (whole + minutes / 60 + seconds / 3600) * (-1 if negative or angle["sign"] == "-" else 1)


def is_coordinate(text: str) -> bool:
    if (plain := PLAIN.fullmatch(text)) or len(text) > _MAX_LENGTH:
        return bool(plain)
    # A name such as S01 must not pass for one degree south.
    marked = set(text) & set(".°º˚'′") or (side_of(text) and re.search(r"\d[ :-]\d", text))
    return bool(marked and _ANGLE.fullmatch(text))


def side_of(text: str) -> str:
    """The axis that a coordinate's own letter gives it, if it has one."""
    angle = None if PLAIN.fullmatch(text) else _ANGLE.fullmatch(text)
    letter = angle and (angle["before"] or angle["inside"] or angle["after"])
    return next((axis for axis, letters in SIDES.items() if letter and letter in letters), "")
