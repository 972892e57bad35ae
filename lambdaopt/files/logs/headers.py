"""What a table's columns mean: from its headers, and from --reception-columns."""

import dataclasses
import re
from collections.abc import Mapping, Sequence

from lambdaopt.common import checks

Given = Mapping[str, str]

LONG_FIX = "--reception-columns message=A+B,station=C"
_LONG_KEYS, _WIDE_KEYS = ("message", "station", "rssi", "time"), ("stations", "unheard")

_STATION = "(gateway|gw|gtw|(base|rx)?station|bs|bts|hotspot|receiver)"
_DEVICE = "((end)?dev(ice)?|node|sensor|meter|mote|tag|sender|transmitter)"
_MESSAGE = "(message|msg|packet|pkt|frame|uplink|transmission)"
_TIME = "(time|timestamp|datetime|ts|epoch)"
_UNIT = "(utc|gmt|local|iso|unix|epoch|s|sec|seconds|ms|millis|us|ns)*"
# For each role, patterns of a header's letters and digits. The first that fits a header wins.
_ROLES = {
    "station": (f"{_STATION}s?(id|ids)", f"{_STATION}(eui|mac|addr|address)", _STATION,
                f"{_STATION}(name|no|nr|number|key)"),
    "counter": ("(f|frame)(cnt|count|counter)(up)?|frameup|(up|uplink)(fcnt|counter)",
                f"{_MESSAGE}?(seq|sequence)(no|nr|num|number|id)?|{_MESSAGE}?(counter|cnt)"),
    "device": (f"{_DEVICE}eui", f"{_DEVICE}s?id", f"{_DEVICE}(name)?", f"{_DEVICE}addr(ess)?"),
    "message": ("dedup(lication)?id", "(message|msg)(id|uuid|uid|key)",
                f"{_MESSAGE}(id|uuid|uid|hash|key|no|nr|num|number|index)"),
    "bare": (_MESSAGE,),
    "rssi": ("(rx|gw|gateway)?rssi?(dbm|db)?", "(channel|signal)rssi(dbm)?|rssi[cs]",
             "(signal(strength|level)?|rx(power|level))(dbm)?|dbm"),
    "time": (f"(received|reported|published|created)(at)?{_UNIT}|(ns|server){_TIME}",
             f"(rx|receive|received|reception|event|uplink)?(time|datetime){_UNIT}",
             f"(rx|receive|received|reception|event|uplink|utc|unix|epoch)?{_TIME}{_UNIT}",
             f"(gw|gateway){_TIME}{_UNIT}|t{_UNIT}|utc|seconds"),
    "date": ("(rx)?(date|day)(utc)?",),
}  # fmt: skip
_STAMP = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}[T ,]+\d\d?:\d\d")
_NUMBERED = re.compile(
    rf"(rssi?)?({_STATION}|ap|wap|rx)(\d+|[0-9a-f]{{8,}})(rssi?)?(dbm)?|(eui)?[0-9a-f]{{16}}"
)


@dataclasses.dataclass(frozen=True)
class LongColumns:
    """Positions in a long table. Where a `counter` names the message, it may come round again.

    `rival` holds a device and a counter that stand beside a message id.
    """

    message: tuple[int, ...]
    counter: bool
    rival: tuple[int, ...]
    station: int
    rssi: int | None
    time: tuple[int, ...]


def given_columns(columns: str | Given | None) -> Given:
    if columns is None:
        return {}
    if isinstance(columns, Mapping):
        pairs = [(str(key), str(name)) for key, name in columns.items()]
    else:
        pairs = [part.partition("=")[::2] for part in re.split(r",(?=\s*\w+\s*=)", str(columns))]
    given = {key.strip().lower(): name.strip().rstrip(",") for key, name in pairs}
    fits = any(given.keys() <= set(keys) for keys in (_LONG_KEYS, _WIDE_KEYS))
    if not (fits and all(given.values()) and len(given) == len(pairs)):
        raise ValueError(
            f"cannot read --reception-columns {checks.shown(columns)}; write "
            "message=A+B,station=C,rssi=D,time=E, or stations=FIRST:LAST,unheard=-200"
        )
    return given


def plain(header: str) -> str:
    """Its letters and digits, without a unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", header.lower())


def listed(header: Sequence[str]) -> str:
    more = f" and {len(header) - 8:,} more" * (len(header) > 8)
    return ", ".join(checks.shown(name) for name in header[:8]) + more


def unclear(header: Sequence[str], what: str, fix: str) -> ValueError:
    return ValueError(f"cannot tell {what} among {listed(header)}; use {fix}")


def is_numbered_station(header: str) -> bool:
    return bool(_NUMBERED.fullmatch(plain(header)))


def _matching(header: Sequence[str], role: str) -> list[int]:
    # A flattened export has paths such as rxInfo.gatewayId, whose last part tells the role.
    names = [plain(name) for name in header]
    for tried in (names, [plain(name.rpartition(".")[2]) for name in header]):
        for pattern in _ROLES[role]:
            if found := [at for at, name in enumerate(tried) if re.fullmatch(pattern, name)]:
                return found
    return []


def position(header: Sequence[str], name: str) -> int:
    for spell in (str, str.lower, plain):
        found = [at for at, cell in enumerate(header) if spell(cell) == spell(name) != ""]
        if len(found) > 1:
            raise ValueError(f"two columns are called {checks.shown(name)}; give a number from 1")
        if found:
            return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(header):
        return int(name) - 1
    raise ValueError(
        f"--reception-columns names {checks.shown(name)}, but the columns are {listed(header)}"
    )


def positions(header: Sequence[str], names: str) -> tuple[int, ...]:
    parts = [names] if names in header else names.split("+")
    return tuple(position(header, part.strip()) for part in parts)


def refuse_slots(header: Sequence[str]) -> None:
    """A flattened event has the first, second and third reception in columns, whoever heard it."""
    names = [re.sub(r"\d", "", plain(name)) for name in header if re.search(r"\d", name)]
    kinds = rf".*{_STATION}(ids?|eui|mac|name)?", r".*rssi?(dbm)?"
    if all(sum(bool(re.fullmatch(kind, name[:200])) for name in names) > 1 for kind in kinds):
        raise ValueError(
            "its columns number the receptions of a message, not the stations; give each reception "
            "its own row, or if each level is one station's, use --reception-columns stations=A+B+C"
        )


def is_long(header: Sequence[str], given: Given) -> bool:
    if given:
        return given.keys() <= set(_LONG_KEYS)
    return sum(map(is_numbered_station, header)) < 2 and bool(_matching(header, "station"))


def is_header(cells: Sequence[str], given: Given) -> bool:
    """Whether the row is recognised as a header, rather than a title or data."""
    names = {plain(cell) for cell in cells} - {""}
    wanted = {plain(part) for name in given.values() for part in re.split("[+:]", name)}
    known = sum(bool(_matching(cells[:200], role)) for role in _ROLES)
    known += sum(not name.isdecimal() for name in names & wanted)
    return known >= 2 or sum(is_numbered_station(name) for name in names) >= 2


def long_columns(header: Sequence[str], sample: Sequence[str], given: Given) -> LongColumns:
    def find(role: str) -> tuple[int, ...]:
        if role in given:
            return () if given[role].lower() == "none" else positions(header, given[role])
        found = _matching(header, role)
        if len(found) > 1 and role not in ("time", "date", "rssi"):
            raise unclear([header[at] for at in found], f"which is the {role}", LONG_FIX)
        return tuple(found[:1])

    station, rssi, message, rival = find("station"), find("rssi"), find("message"), tuple[int]()
    if len(station) != 1 or len(rssi) > 1:
        raise unclear(header, "the one column for the station, or for the RSSI,", LONG_FIX)
    if "message" in given:
        counter = len(message) > 1 or bool(set(message) & set(_matching(header, "counter")))
    else:
        device, count = find("device"), find("counter")
        pair = device + count if device and count else ()
        message = message or (() if pair else find("bare"))
        # An id may be unique only within its device.
        message, rival, counter = (device + message, pair, False) if message else (pair, (), True)
    if not message or station[0] in message:
        raise unclear(header, "which columns name a message", LONG_FIX)
    time = find("time") if "time" in given else find("date") + find("time")
    if "time" not in given and not find("time"):
        # Under a header that is not known, a date with a time of day speaks for itself.
        stamps = [at for at, cell in enumerate(sample[: len(header)]) if _STAMP.match(cell)]
        time = tuple(stamps[:1]) or time
    counter |= "time" in given
    return LongColumns(message, counter, rival, station[0], rssi[0] if rssi else None, time)
