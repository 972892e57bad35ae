"""Finding every column, or pair of columns, that could hold the positions."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lambdaopt.files.choice import KINDS, Choice, find_column
from lambdaopt.files.positions import titles
from lambdaopt.files.positions.angles import read_degrees, side_of
from lambdaopt.files.positions.cells import is_missing, read_length, tidy
from lambdaopt.files.positions.points import is_labelled, split_point
from lambdaopt.files.positions.titles import Title

_RADIO_TYPES = {"gsm", "umts", "lte", "cdma", "nr"}
_MAX_COLUMNS = 2000
_FINE_PAIR = re.compile(r"[(\[]?-?1?\d?\d\.\d\d+[,; ]+-?1?\d?\d\.\d\d+(?:, ?[\d.-]+)?[)\]]?")
# Where sources agree, the first in this order is read.
GEOMETRY, DEGREES, METRES, JOINED, LABELLED, PAIRS, ASIDE = range(7)


class Source(NamedTuple):
    """`kind` is degrees or metres for two columns, east first.

    For one column it is latlon, lonlat or xy, or point if its cells or its title must tell.
    """

    rank: int
    kind: str
    indices: tuple[int, ...]


def chosen(header: Sequence[str], choice: Choice) -> Source | None:
    kind, names = choice.places or ("", [])
    found = {find_column(header[:_MAX_COLUMNS], name): name for name in names}
    indices = tuple(index for index in found if index is not None)
    return Source(GEOMETRY, kind, indices) if names and len(indices) == len(names) else None


def named(header: Sequence[str]) -> list[Source]:
    """Pairs of columns whose titles name coordinates."""
    found: dict[frozenset[int], Source] = {}
    for axes, kind in KINDS.items():
        known = {
            index: title
            for index, name in enumerate(header[:_MAX_COLUMNS])
            if (title := titles.title_of(name, axes))
        }
        for east, north in _pairs(known, axes):
            rank = DEGREES if kind == "degrees" else METRES
            rank = JOINED if known[east].joined or known[north].joined else rank
            rank = ASIDE if (known[east].rest | known[north].rest) & titles.ASIDE else rank
            found.setdefault(frozenset((east, north)), Source(rank, kind, (east, north)))
    return sorted(found.values(), key=lambda s: (s.rank, len(titles.words(header[s.indices[0]]))))


def _pairs(known: dict[int, Title], axes: tuple[str, str]) -> Iterator[tuple[int, int]]:
    """Titles that differ only in the axis belong together, and then so do the plainest others."""
    easts, norths = ([i for i, title in known.items() if title.axis == axis] for axis in axes)
    for east in easts[:]:
        if twins := [north for north in norths if known[north].rest == known[east].rest]:
            easts.remove(east)
            norths.remove(twins[0])
            yield east, twins[0]

    def plainest(indices: list[int]) -> list[int]:
        whole = [index for index in indices if not known[index].joined]
        return sorted(
            whole, key=lambda i: (bool(known[i].rest & titles.ASIDE), bool(known[i].rest))
        )

    yield from zip(plainest(easts), plainest(norths), strict=False)


def recognised(header: Sequence[str], row: Sequence[str]) -> list[Source]:
    """Sources that show in a row's content. The header may be empty."""
    if len(row) == 14 and tidy(row[0]) in _RADIO_TYPES and not any(header):
        return [Source(DEGREES, "degrees", (6, 7))]  # OpenCelliD
    found = []
    for index, cell in enumerate(map(tidy, row[:_MAX_COLUMNS])):
        if index and re.search(r"srid=\d+$", row[index - 1][-20:], re.IGNORECASE):
            continue  # The semicolon after an SRID is not the table's separator.
        if is_labelled(cell):
            found.append(Source(LABELLED, "point", (index,)))
        elif index < len(header) and titles.names_points(header[index]) and split_point(cell):
            found.append(Source(PAIRS, "point", (index,)))
    return found


def all_sources(
    header: Sequence[str], sample: Sequence[Sequence[str]], geometry: int | None
) -> list[Source]:
    found = [] if geometry is None else [Source(GEOMETRY, "point", (geometry,))]
    found += named(header)
    paired = {index for source in found for index in source.indices}
    degrees = [index for source in found if source.kind == "degrees" for index in source.indices]
    minutes = {part for index in degrees[:100] for part in parts_of(header, sample, index)[1:]}
    found = [source for source in found if minutes.isdisjoint(source.indices)]
    found += [source for row in sample for source in recognised(header, row)]
    # Pairs of fine decimals or of angles may contradict the others, under any title.
    found += [
        Source(PAIRS, "point", (index,))
        for row in (sample if found else ())
        for index, cell in enumerate(row[: min(len(header), _MAX_COLUMNS)])
        if index not in paired and _is_fine_pair(cell)
    ]
    # A column that is empty at the top may be filled further down.
    found += [
        Source(PAIRS, "point", (index,))
        for index, name in enumerate(header[:_MAX_COLUMNS])
        if titles.names_points(name) and index not in paired
        if all(is_missing(tidy(row[index])) for row in sample if index < len(row))
    ]
    first: dict[tuple[int, ...], Source] = {}
    for source in sorted(found, key=lambda source: source.rank):
        first.setdefault(source.indices, source)
    return list(first.values())


def _is_fine_pair(cell: str) -> bool:
    if "°" in cell:
        return {*map(side_of, split_point(tidy(cell)) or ())} == {"lat", "lon"}
    return bool(_FINE_PAIR.fullmatch(cell.strip()))


def holds_position(row: Sequence[str], source: Source) -> bool:
    cells = [tidy(row[index]) for index in source.indices if index < len(row)]
    if len(source.indices) == 1:
        return any(is_labelled(cell) or split_point(cell) for cell in cells)
    with contextlib.suppress(ValueError):
        for cell, axis in zip(cells, ("lon", "lat"), strict=True):
            read_length(cell, ".") if source.kind == "metres" else read_degrees(cell, axis)
        return True
    return False


def parts_of(header: Sequence[str], sample: Sequence[Sequence[str]], index: int) -> list[int]:
    """A column of degrees, and those of its minutes and seconds if it has them."""
    parts, own = [index], titles.title_of(header[index], ("lon", "lat"))
    for names in (titles.MINUTES, titles.SECONDS):
        found = [i for i, name in enumerate(header[:_MAX_COLUMNS]) if is_part(name, own, names)]
        after = parts[-1] + 1
        if after < len(header) and set(titles.words(header[after])) & names:
            found += [] if titles.title_of(header[after], ("lon", "lat")) else [after]
        if not found and _continues(header, sample, index, after):
            found = [after]
        if not found or found[0] in parts:
            break
        parts.append(found[0])
    filled = [row for row in sample if len(row) > max(parts) and row[parts[:2][-1]].strip()]
    decimal = sum(bool(re.search(r"[.,]0*[1-9]|^\s*[a-zA-Z]+\s*$", row[index])) for row in filled)
    bounds = any(is_part(name, own, {"max"}) for name in header[:_MAX_COLUMNS])
    lesser = own and own.rest & (titles.MINUTES | titles.SECONDS)
    return [index] if bounds or lesser or 2 * decimal > len(filled) else parts


def _continues(header: Sequence[str], sample: Sequence[Sequence[str]], first: int, at: int) -> bool:
    """Sixtieths after whole numbers, under a merged title or under the same one again."""
    rows = [row for row in sample if at < len(row) and row[at].strip()]
    return (
        bool(rows and at < len(header) and header[first].strip())
        and titles.words(header[at]) in ((), titles.words(header[first]))
        and all(re.fullmatch(r"\s*-?\d+°?\s*", row[at - 1]) for row in rows)
        and all(re.fullmatch(r"\s*[0-5]?\d(?:[.,]\d+)?\W*", row[at]) for row in rows)
    )


def is_part(name: str, whole: Title | None, part: set[str]) -> bool:
    """Whether the title is that of `whole`, with a word for the part in place of its degrees."""
    title = whole and titles.title_of(name, ("lon", "lat"))
    if not (whole and title and title.axis == whole.axis and title.rest & part):
        return False
    return title.rest - part <= whole.rest
