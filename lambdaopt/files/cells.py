"""Reading a coordinate or a point from the text of a cell. Nothing is ever evaluated."""

import re

from lambdaopt.common.checks import shown

_MISSING = {
    "",
    "-",
    "--",
    "?",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "<na>",
    "\\n",
    "unknown",
}
_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?\d{1,3}(?P<group>[ .,'’])\d{3}(?:(?P=group)\d{3})*)(?:([.,])(\d*))?")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([nsew+-]?) ?{_PART} ?(?:[°º] ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:[\"″”]|'') ?)?)?)?([nsew]?)"
)
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_WKT = re.compile(rf"(?:srid=(\d+);)?point ?(?:z|m|zm)? ?\( ?({_NUMBER}) ({_NUMBER})[^(),]*\)")
_COORDINATES = re.compile(rf"coordinates['\"]? ?: ?[\[(] ?({_NUMBER}) ?, ?({_NUMBER})")
_LONGITUDE = re.compile(rf"\b(?:lon|lng|long|longitude)['\"]? ?: ?['\"]?({_NUMBER})")
_LATITUDE = re.compile(rf"\b(?:lat|latitude)['\"]? ?: ?['\"]?({_NUMBER})")
_MAX_CELL = 5000


def tidy(cell: str) -> str:
    """Lower case, single spaces, and none of the wrapping that spreadsheets put round text."""
    cell = " ".join(cell.lower().replace("−", "-").replace("\u200b", "").split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("' ") if cell.startswith("'") else cell


def is_missing(cell: str) -> bool:
    return cell in _MISSING or cell == "point empty"


def read_degrees(cell: str, axis: str) -> float:
    """A latitude or longitude, decimal or in degrees, minutes and seconds."""
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    angle = _ANGLE.fullmatch(cell[:_MAX_CELL])
    sides = "ns" if axis == "latitude" else "ew"
    if angle and not (angle[1] and angle[5]) and (side := angle[1] or angle[5]) in sides + "+-":
        whole, minutes, seconds = (
            float((p or "0").replace(",", ".")) for p in angle.group(2, 3, 4)
        )
        if minutes < 60 and seconds < 60:
            return (whole + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "s", "w") else 1)
    raise ValueError(f"cannot read {shown(cell)} as a {axis}; write it like 59.12045")


def decimal_mark(cell: str) -> str | None:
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
        group, mark = grouped["group"], decimal_mark(cell) or mark
        if group == "," and mark is None:
            raise ValueError(
                f"{shown(cell)} could have a decimal comma or a thousands mark; "
                "write it with a decimal point and no thousands mark"
            )
        if group != (mark or "."):
            return float(f"{grouped[1].replace(group, '')}.{grouped[4] or 0}")
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    raise ValueError(f"cannot read {shown(cell)} as a length; write it like 1500.5")


def read_labelled_point(cell: str) -> tuple[float, float] | None:
    """Longitude and latitude from a cell that says which is which: WKT, GeoJSON or an object."""
    cell = cell[:_MAX_CELL]
    if wkt := _WKT.fullmatch(cell):
        if wkt[1] not in (None, "4326"):
            raise ValueError(f"the point has SRID {wkt[1]}; export it as 4326, in degrees")
        return float(wkt[2]), float(wkt[3])
    if not cell.startswith("{"):
        return None
    if max(len(_COORDINATES.findall(cell)), len(_LATITUDE.findall(cell))) > 1:
        return None
    if pair := _COORDINATES.search(cell):
        return float(pair[1]), float(pair[2])
    longitude, latitude = _LONGITUDE.search(cell), _LATITUDE.search(cell)
    return (float(longitude[1]), float(latitude[1])) if longitude and latitude else None


def _is_coordinate(text: str) -> bool:
    # A name such as S01 must not pass for one degree south.
    return bool(_PLAIN.fullmatch(text) or (_ANGLE.fullmatch(text) and set(text) & set(".°º")))


def split_pair(cell: str) -> list[str] | None:
    """The two numbers of a cell such as "59.1, 10.4", "(59.1 10.4)" or "59,1; 10,4"."""
    inner = cell.strip("()[] ")
    for separator in (";", ", ", " ", ","):
        parts = [part.strip(" ,") for part in inner.split(separator)]
        if len(parts) == 2 and all(map(_is_coordinate, parts)):
            # A bare 59,1 is one number with a decimal comma.
            return parts if separator != "," or "." in inner else None
    return None
