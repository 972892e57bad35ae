"""What the titles of a log's columns say, and which row of a table holds them."""

import functools
import re
from collections.abc import Callable, Iterator, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.tables.cells import narrowed, unwrapped
from lambdaopt.files.tables.grid import first_full_row, full_rows
from lambdaopt.files.tables.request import Heading
from lambdaopt.files.tables.table import Row

Header = tuple[str, ...]

_STATION = "(gateway|gw|gtw|(base|rx)?station|bs|bts|hotspot|receiver)"
_DEVICE = "((end)?dev(ice)?|node|sensor|meter|mote|tag|sender|transmitter)"
_MESSAGE = "(message|msg|packet|pkt|frame|uplink|transmission)"
_TIME = "(time|timestamp|datetime|ts|epoch)"
_RECEIVED = "rx|receive|received|reception|event|uplink"
_UNIT = "(utc|gmt|local|iso|unix|epoch|s|sec|seconds|ms|millis|us|ns)*"
# For each role, patterns of a title's letters and digits. The first that fits any title wins.
_ROLES = {
    "station": (
        f"{_STATION}s?(id|ids)",
        f"{_STATION}(eui|mac|addr|address)",
        _STATION,
        f"{_STATION}(name|no|nr|number|key)",
    ),
    "counter": (
        "(f|frame)(cnt|count|counter)(up)?|frameup|(up|uplink)(fcnt|counter)",
        f"{_MESSAGE}?(seq|sequence)(no|nr|num|number|id)?|{_MESSAGE}?(counter|cnt)",
    ),
    "device": (
        f"{_DEVICE}eui",
        f"{_DEVICE}s?id",
        f"{_DEVICE}(name)?",
        f"{_DEVICE}addr(ess)?",
    ),
    "message": (
        "dedup(lication)?id",
        "(message|msg)(id|uuid|uid|key)",
        f"{_MESSAGE}(id|uuid|uid|hash|key|no|nr|num|number|index)",
    ),
    # A column called "packet" may as well hold the payload, so it is the last choice for an id.
    "bare message": (_MESSAGE,),
    "rssi": (
        "(rx|gw|gateway)?rssi?(dbm|db)?",
        "(channel|signal)rssi(dbm)?|rssi[cs]",
        "(signal(strength|level)?|rx(power|level))(dbm)?|dbm",
    ),
    "time": (
        f"(received|reported|published|created)(at)?{_UNIT}|(ns|server){_TIME}",
        f"({_RECEIVED})?(time|datetime){_UNIT}",
        f"({_RECEIVED}|utc|unix|epoch)?{_TIME}{_UNIT}",
        f"(gw|gateway){_TIME}{_UNIT}|t{_UNIT}|utc|seconds",
    ),
    "date": ("(rx)?(date|day)(utc)?",),
}
# These tell devices of one name apart, and show no header.
_SCOPES = {
    "application": ("(application|app)id", "(application|app)(name)?"),
    "tenant": ("tenant(id)?",),
    "address": (f"{_DEVICE}addr(ess)?",),
}
_PATTERNS = {role: list(map(re.compile, each)) for role, each in (_ROLES | _SCOPES).items()}
_ANY_ROLE = re.compile("|".join(each for patterns in _ROLES.values() for each in patterns))
_NUMBERED_STATION = re.compile(
    rf"(rssi?)?({_STATION}|ap|wap|rx)(\d+|[0-9a-f]{{8,}})(rssi?)?(dbm)?|(eui)?[0-9a-f]{{16}}"
)
# What a relay or Packet Broker says of itself is not about the message.
_FORWARDING = re.compile(r"(?:^|\.)(?:relay(?:_?rx_?info)?|packet_?broker)\.", re.IGNORECASE)
_MAX_LISTED = 8


class UnclearColumnsError(ValueError):
    """A table's titles do not tell what its columns are."""


class MissingColumnError(UnclearColumnsError):
    """A table lacks a column that the user named."""


@functools.lru_cache(maxsize=256)
def cleaned(header: Header) -> Header:
    """Return the titles without their wrapping. A table with no header gets numbers."""
    if not any(header):
        return tuple(str(index + 1) for index in range(len(header)))
    titles = [unwrapped(title) for title in header]
    return (titles[0].lstrip("# "), *titles[1:])


@functools.lru_cache(maxsize=4096)
def plain(title: str) -> str:
    """Return a title's letters and digits in lower case, without a unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", narrowed(title[:200]).lower())


def listed(titles: Sequence[str]) -> str:
    """Return the first few titles, for a message."""
    text = ", ".join(shown(title) for title in titles[:_MAX_LISTED])
    if len(titles) > _MAX_LISTED:
        text += f" and {len(titles) - _MAX_LISTED:,} more"
    return text


def unclear(titles: Sequence[str], what: str, fix: str) -> ValueError:
    return UnclearColumnsError(f"cannot tell {what} among {listed(titles)}; use {fix}")


def is_numbered_station(title: str) -> bool:
    """Say whether a title names one station, like "BS 1", "gw_2" or an EUI."""
    return bool(_NUMBERED_STATION.fullmatch(plain(title)))


@functools.lru_cache(maxsize=4096)
def with_role(header: Header, role: str) -> tuple[int, ...]:
    """Return the columns whose titles fit a role best."""
    return next(_fitting(header, role), ())


@functools.lru_cache(maxsize=256)
def with_role_by_rank(header: Header, role: str) -> tuple[int, ...]:
    """Return all columns whose titles fit a role, the best first."""
    return tuple(dict.fromkeys(index for found in _fitting(header, role) for index in found))


def _fitting(header: Header, role: str) -> Iterator[tuple[int, ...]]:
    whole = [plain(title) for title in header]
    # In a path such as rxInfo.gatewayId, the last part tells the role.
    last = ["" if _FORWARDING.search(t) else plain(t.rpartition(".")[2]) for t in header]
    for names in (whole, last):
        for pattern in _PATTERNS[role]:
            found = tuple(index for index, name in enumerate(names) if pattern.fullmatch(name))
            if found:
                yield found


def named_column(header: Header, name: str) -> int:
    """Return the column that the user means by a title, or by a number from 1."""
    for spell in (str, str.lower, plain):
        wanted = spell(name)
        found = [index for index, title in enumerate(header) if wanted and spell(title) == wanted]
        if len(found) > 1:
            raise ValueError(f"two columns are called {shown(name)}; give a number from 1")
        if found:
            return found[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(header):
        return int(name) - 1
    raise MissingColumnError(
        f"--reception-columns names {shown(name)}, but the columns are {listed(header)}"
    )


def is_long(header: Header, given: GivenColumns) -> bool:
    """Say whether a table has a row for each reception, and not a column for each station."""
    if given.stations or given.unheard:
        return False
    if given.station or given.rssi:
        return True
    _check_no_numbered_receptions(header)
    return sum(map(is_numbered_station, header)) < 2 and bool(with_role(header, "station"))


@functools.lru_cache(maxsize=256)
def _check_no_numbered_receptions(header: Header) -> None:
    """A flattened event has the first, second and third reception in columns, whoever heard it."""
    names = [re.sub(r"\d", "", plain(title)) for title in header if re.search(r"\d", title)]
    stations = [name for name in names if re.fullmatch(f".*{_STATION}(ids?|eui|mac|name)?", name)]
    levels = [name for name in names if re.fullmatch(".*rssi?(dbm)?", name)]
    if len(stations) > 1 and len(levels) > 1:
        raise ValueError(
            "its columns number the receptions of a message, not the stations; give each reception "
            "its own row, or if each RSSI is one station's, use --reception-columns stations=A+B+C"
        )


@functools.lru_cache(maxsize=1024)
def is_header(cells: Header, given: GivenColumns) -> bool:
    """Say whether a row has at least two titles that are known, or that the user gave."""
    names = {plain(cell) for cell in cells} - {""}
    given_names = {plain(name) for name in given.names() if not name.isdecimal()}
    known = len(names & given_names)
    # Most rows that are tried are data, and one look rules them out.
    last_parts = {plain(cell.rpartition(".")[2]) for cell in cells[:200] if "." in cell}
    if any(map(_ANY_ROLE.fullmatch, names | last_parts)):
        known += sum(bool(with_role(cells[:200], role)) for role in _ROLES)
    return known >= 2 or sum(map(is_numbered_station, names)) >= 2


def header_finders(given: GivenColumns) -> list[Callable[[Sequence[Row]], Heading | None]]:
    """Return the ways to find a log's header among the first rows of a table."""

    def by_titles(rows: Sequence[Row]) -> Heading | None:
        # A line above the table may hold such words too, but it is seldom as wide.
        for number, cells in dict([*full_rows(rows)[:20], *rows[:5]]).items():
            if len(cells) > 1 and is_header(tuple(cells), given):
                return Heading(number, cells)
        return None

    def absent(rows: Sequence[Row]) -> Heading | None:
        first = first_full_row(rows)
        if first and any(re.fullmatch(r"-?\d+([.,]\d+)?", unwrapped(c)) for c in first.titles):
            return Heading(first.number - 1, [""] * len(first.titles))
        return None

    by_number = all(re.fullmatch(r"-?\d+|none|file", name) for name in given.names())
    if by_number and (given.station or given.stations):
        return [by_titles, absent]
    return [by_titles]
