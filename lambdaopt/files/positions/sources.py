"""Finding every column, or pair of columns, that could hold the positions."""

import enum
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lambdaopt.files.positions import titles
from lambdaopt.files.positions.angles import axis_of, read_degrees
from lambdaopt.files.positions.lengths import read_length
from lambdaopt.files.positions.options import PAIRS, ListOptions, find_column
from lambdaopt.files.positions.points import is_geometry, is_missing, split_point
from lambdaopt.files.positions.titles import AxisTitle
from lambdaopt.files.tables.cells import tidy

Sample = Sequence[Sequence[str]]

MAX_COLUMNS = 2000

# OpenCelliD's files have no header. Their rows start with the kind of radio.
_OPENCELLID_WIDTH = 14
_OPENCELLID_COLUMNS = (6, 7)
_OPENCELLID_RADIOS = {"gsm", "umts", "lte", "cdma", "nr"}
_FINE_PAIR = re.compile(r"[(\[]?-?1?\d?\d\.\d\d+[,; ]+-?1?\d?\d\.\d\d+(?:, ?[\d.-]+)?[)\]]?")


class Rank(enum.IntEnum):
    """How sure a source is. Where sources agree, the first in this order is read."""

    STATED = enum.auto()  # by the user, or as the format's own geometry
    DEGREES = enum.auto()
    METRES = enum.auto()
    WITHIN_WORD = enum.auto()
    GEOMETRY_IN_CELLS = enum.auto()
    BARE_PAIRS = enum.auto()
    ABOUT_A_POSITION = enum.auto()


class Source(NamedTuple):
    """Columns that may hold the positions.

    Attributes
    ----------
    kind
        For two columns, degrees or metres. For one, it is latlon, lonlat or xy, or point if its
        cells or its title must tell.
    indices
        The columns, east first.
    """

    rank: Rank
    kind: str
    indices: tuple[int, ...]


def given_source(header: Sequence[str], options: ListOptions) -> Source | None:
    """Return the columns that the user named, if the header has them."""
    found = [find_column(header[:MAX_COLUMNS], name) for name in options.position_names]
    indices = tuple(index for index in found if index is not None)
    if options.position_kind is None or len(set(indices)) < len(found):
        return None
    return Source(Rank.STATED, options.position_kind, indices)


def titled_sources(header: Sequence[str]) -> list[Source]:
    """Return the pairs of columns whose titles name coordinates, the surest and plainest first."""
    found: dict[frozenset[int], Source] = {}
    for kind, axes in PAIRS.items():
        read = (titles.axis_title(title, axes) for title in header[:MAX_COLUMNS])
        known = {index: title for index, title in enumerate(read) if title}
        for east, north in _pairs(known, axes):
            rank = _rank(known[east], known[north], kind)
            found.setdefault(frozenset((east, north)), Source(rank, kind, (east, north)))

    def order(source: Source) -> tuple[int, int]:
        return source.rank, len(titles.words(header[source.indices[0]]))

    return sorted(found.values(), key=order)


def _rank(east: AxisTitle, north: AxisTitle, kind: str) -> Rank:
    if (east.other_words | north.other_words) & titles.ABOUT_A_POSITION:
        return Rank.ABOUT_A_POSITION
    if east.is_within_word or north.is_within_word:
        return Rank.WITHIN_WORD
    return Rank.DEGREES if kind == "degrees" else Rank.METRES


def _pairs(known: dict[int, AxisTitle], axes: tuple[str, str]) -> Iterator[tuple[int, int]]:
    """Titles that differ only in the axis belong together, and then so do the plainest others."""
    easts = [index for index, title in known.items() if title.axis == axes[0]]
    norths = [index for index, title in known.items() if title.axis == axes[1]]
    for east in easts.copy():
        twins = [north for north in norths if known[north].other_words == known[east].other_words]
        if twins:
            easts.remove(east)
            norths.remove(twins[0])
            yield east, twins[0]

    def plainest_first(indices: list[int]) -> list[int]:
        def order(index: int) -> tuple[bool, bool]:
            others = known[index].other_words
            return bool(others & titles.ABOUT_A_POSITION), bool(others)

        return sorted((index for index in indices if not known[index].is_within_word), key=order)

    yield from zip(plainest_first(easts), plainest_first(norths), strict=False)


def sources_in_cells(header: Sequence[str], row: Sequence[str]) -> list[Source]:
    """Return the sources that show in a row's content. The header may be empty."""
    if len(row) == _OPENCELLID_WIDTH and tidy(row[0]) in _OPENCELLID_RADIOS and not any(header):
        return [Source(Rank.DEGREES, "degrees", _OPENCELLID_COLUMNS)]
    found = []
    for index, cell in enumerate(map(tidy, row[:MAX_COLUMNS])):
        if index and re.search(r"srid=\d+$", row[index - 1][-20:], re.IGNORECASE):
            continue  # The semicolon after an SRID is not the table's separator.
        if is_geometry(cell):
            found.append(Source(Rank.GEOMETRY_IN_CELLS, "point", (index,)))
        elif index < len(header) and titles.names_points(header[index]) and split_point(cell):
            found.append(Source(Rank.BARE_PAIRS, "point", (index,)))
    return found


def all_sources(header: Sequence[str], sample: Sample, geometry: int | None) -> list[Source]:
    """Return each source of a table once, the surest first. `geometry` is the format's own."""
    found = [] if geometry is None else [Source(Rank.STATED, "point", (geometry,))]
    found.extend(titled_sources(header))
    taken = {index for source in found for index in source.indices}
    degrees = [index for source in found if source.kind == "degrees" for index in source.indices]
    minutes = {part for index in degrees[:100] for part in parts_of(header, sample, index)[1:]}
    found = [source for source in found if minutes.isdisjoint(source.indices)]
    for row in sample:
        found.extend(sources_in_cells(header, row))

    others = [index for index in range(min(len(header), MAX_COLUMNS)) if index not in taken]
    # Pairs of fine decimals or of angles may contradict the others, under any title.
    if found:
        pairs = [index for index in others if any(is_fine_pair(row[index]) for row in sample)]
        found.extend(Source(Rank.BARE_PAIRS, "point", (index,)) for index in pairs)
    # A column that is empty at the top may be filled further down.
    for index in others:
        if titles.names_points(header[index]) and all(is_missing(tidy(r[index])) for r in sample):
            found.append(Source(Rank.BARE_PAIRS, "point", (index,)))

    surest: dict[tuple[int, ...], Source] = {}
    for source in sorted(found, key=lambda source: source.rank):
        surest.setdefault(source.indices, source)
    return list(surest.values())


def is_fine_pair(cell: str) -> bool:
    """Say whether a cell surely holds a latitude and a longitude."""
    if "°" in cell:
        return set(map(axis_of, split_point(tidy(cell)) or ())) == {"lat", "lon"}
    return bool(_FINE_PAIR.fullmatch(cell.strip()))


def holds_position(row: Sequence[str], source: Source) -> bool:
    """Say whether a row, which may be short, has a position in a source's columns."""
    if len(row) <= max(source.indices):
        return False
    cells = [tidy(row[index]) for index in source.indices]
    if len(cells) == 1:
        return is_geometry(cells[0]) or split_point(cells[0]) is not None
    try:
        for cell, axis in zip(cells, ("lon", "lat"), strict=True):
            if source.kind == "metres":
                read_length(cell, ".")
            else:
                read_degrees(cell, axis)
    except ValueError:
        return False
    return True


def parts_of(header: Sequence[str], sample: Sample, index: int) -> list[int]:
    """Return a column of degrees, and those of its minutes and seconds if it has them."""
    own = titles.axis_title(header[index])
    is_itself_a_part = own is not None and own.other_words & (titles.MINUTES | titles.SECONDS)
    # Beside "lat_max", the column "lat_min" is a bound.
    has_bounds = any(
        titles.names_part_of(title, own, frozenset({"max"})) for title in header[:MAX_COLUMNS]
    )
    if is_itself_a_part or has_bounds:
        return [index]
    parts = [index]
    for words in (titles.MINUTES, titles.SECONDS):
        part = _next_part(header, sample, parts, words)
        if part is None or part in parts:
            break
        parts.append(part)
    if len(parts) == 1:
        return parts
    # Degrees that have minutes beside them are whole numbers.
    wholes = [row[index] for row in sample if row[parts[1]].strip()]
    others = sum(bool(re.search(r"[.,]0*[1-9]|^\s*[a-zA-Z]+\s*$", cell)) for cell in wholes)
    return [index] if 2 * others > len(wholes) else parts


def _next_part(
    header: Sequence[str], sample: Sample, parts: list[int], words: frozenset[str]
) -> int | None:
    whole = titles.axis_title(header[parts[0]])
    for index, title in enumerate(header[:MAX_COLUMNS]):
        if titles.names_part_of(title, whole, words):
            return index
    after = parts[-1] + 1
    if after == len(header):
        return None
    if not words.isdisjoint(titles.words(header[after])) and not titles.axis_title(header[after]):
        return after
    return after if _continues(header, sample, parts[0], after) else None


def _continues(header: Sequence[str], sample: Sample, first: int, index: int) -> bool:
    """Find sixtieths after whole numbers, under a merged title or under the same one again."""
    rows = [row for row in sample if row[index].strip()]
    return (
        bool(rows and header[first].strip())
        and titles.words(header[index]) in ((), titles.words(header[first]))
        and all(re.fullmatch(r"\s*-?\d+°?\s*", row[index - 1]) for row in rows)
        and all(re.fullmatch(r"\s*[0-5]?\d(?:[.,]\d+)?\W*", row[index]) for row in rows)
    )
