"""Which columns of a log's table play which role: as given, as a server has them, or by title."""

import dataclasses
import functools
import re
from collections.abc import Sequence

from lambdaopt.files.logs import titles
from lambdaopt.files.logs.options import LONG_FIX, GivenColumns
from lambdaopt.files.logs.servers import Server
from lambdaopt.files.logs.titles import Header
from lambdaopt.files.tables.table import Batch, values_in

# The columns that may hold one value. In each row, the first that is filled counts.
Choices = tuple[int, ...]

_DATE_AND_TIME = re.compile(r"\W{0,2}\d{1,4}[-./]\d\d?[-./]\d{1,4}[T ,]+\d\d?:\d\d")
# As long as a ULID or a UUID.
_UNIQUE_LENGTH = 26


@dataclasses.dataclass(frozen=True)
class MessageColumns:
    """The columns that tell which message a row belongs to. With none, each record is one.

    Attributes
    ----------
    id, device
        The parts that together make each.
    scopes
        The application, the tenant and the address, which tell devices of one name apart.
    is_serial
        Whether the id may be a number that comes round again, unlike a UUID.
    is_per_file
        Whether ids and counters hold only within their file.
    omits_zero
        Whether an empty counter beside a time is 0.
    """

    id: tuple[Choices, ...] = ()
    device: tuple[Choices, ...] = ()
    scopes: tuple[Choices, ...] = ()
    counter: Choices = ()
    time: Choices = ()
    date: Choices = ()
    is_serial: bool = False
    is_per_file: bool = False
    omits_zero: bool = False

    def __bool__(self) -> bool:
        return bool(self.id or self.counter)

    def id_columns(self) -> list[int]:
        return [part[0] for part in self.id]

    def counter_columns(self) -> list[int]:
        return [part[0] for part in (*self.device, self.counter) if part]

    def time_columns(self) -> list[int]:
        return [*self.date[:1], *self.time[:1]]


@dataclasses.dataclass(frozen=True)
class LongColumns:
    """The columns of a table with a row for each reception."""

    station: Choices
    rssi: Choices
    message: MessageColumns


def cells_of(batch: Batch, choices: Choices) -> Sequence[str]:
    """Return each row's first cell among these columns that is not empty."""
    if not choices:
        return [""] * len(batch.numbers)
    cells = batch.column(choices[0])
    for index in choices[1:]:
        if all(values_in(cells)):
            break
        cells = [cell or other for cell, other in zip(cells, batch.column(index), strict=True)]
    return cells


def joined_titles(header: Header, indices: Sequence[int]) -> str:
    """Return columns as --reception-columns names them."""
    return "+".join(header[index] for index in indices)


def is_beside(title: str, station_title: str) -> bool:
    """Say whether a dotted path is in the station's object, or in one around that.

    One elsewhere is about something else, such as the readings that a device sent.
    """
    parent = title.rpartition(".")[0]
    return not parent or station_title.startswith(f"{parent}.")


def table_columns(header: Header, given: GivenColumns, sample: Sequence[str]) -> LongColumns:
    """Return the columns of a long table. `sample` is one of its rows."""
    station = _column(header, given.station, "station")
    rssi = _column(header, given.rssi, "rssi")
    if len(station) != 1 or len(rssi) > 1:
        raise titles.unclear(header, "the one column for the station, or for the RSSI,", LONG_FIX)
    message = message_columns(header, given, sample)
    if not message or station[0] in message.id_columns() + message.counter_columns():
        raise titles.unclear(header, "which columns name a message", LONG_FIX)
    return LongColumns(station, rssi, message)


def record_columns(header: Header, given: GivenColumns, sample: Sequence[str]) -> LongColumns:
    """Return the columns of JSON records whose station the user named."""
    station_title = given.station or ""
    if given.rssi:
        rssi = _present(header, [given.rssi])
    else:
        # The record itself often has a level too, which is that of the best station.
        own = tuple(t for t in header if is_beside(t, station_title))
        own = tuple(t for t in own if ("." in t) == ("." in station_title))
        found = [own[index] for index in titles.with_role(own, "rssi")]
        rssi = _present(header, sorted(found, key=lambda title: -title.count("."))[:1])
    message = message_columns(header, given, sample) if given.message else MessageColumns()
    return LongColumns(_present(header, [station_title]), rssi, message)


@functools.lru_cache(maxsize=256)
def server_columns(header: Header, given: GivenColumns, server: Server) -> LongColumns:
    """Return the columns of a known server's events."""

    def present(paths: tuple[str, ...]) -> Choices:
        return _present(header, server.columns(paths))

    ids = present(server.id)
    device = present(server.device)
    message = MessageColumns(
        id=(ids,) if ids else (),
        device=(device,) if device else (),
        scopes=(present(server.application), present(server.tenant)),
        counter=present(server.counter) if device else (),
        time=present(server.time),
        omits_zero=server.omits_zero and bool(device),
    )
    if given.message:
        message = dataclasses.replace(_given_message(header, given, ()), time=message.time)
    if given.time:
        message = dataclasses.replace(message, time=_present(header, [given.time]))
    rssi = _present(header, [given.rssi]) if given.rssi else present(server.rssi)
    return LongColumns(present(server.station), rssi, message)


def message_columns(header: Header, given: GivenColumns, sample: Sequence[str]) -> MessageColumns:
    """Return the columns that name a message, which are none if no title tells."""
    if given.message:
        message = _given_message(header, given, sample)
    else:
        message = _recognised_message(header, sample)
    if given.time:
        time = _column(header, given.time, "time")
    elif titles.with_role(header, "time"):
        time = _column(header, None, "date") + _column(header, None, "time")
    else:
        # Under a title that is not known, a date with a time of day speaks for itself.
        stamps = tuple(index for index, cell in enumerate(sample) if _DATE_AND_TIME.match(cell))
        time = stamps[:1] or _column(header, None, "date")
    return dataclasses.replace(message, time=time[-1:], date=time[:-1][:1])


def _given_message(header: Header, given: GivenColumns, sample: Sequence[str]) -> MessageColumns:
    names = given.message or ""
    is_per_file = names.startswith("file+") and "file" not in header
    if is_per_file:
        names = names.removeprefix("file+")
    found = _column(header, names, "message")
    if not found:
        return MessageColumns()
    *device, last = found
    has_time = given.time is not None and given.time.lower() != "none"
    if device or has_time or last in titles.with_role(header, "counter"):
        parts = tuple((index,) for index in device)
        return MessageColumns(device=parts, counter=(last,), is_per_file=is_per_file)
    is_serial = not _is_unique_id(header, sample, last)
    return MessageColumns(id=((last,),), is_serial=is_serial, is_per_file=is_per_file)


def _is_unique_id(header: Header, sample: Sequence[str], index: int) -> bool:
    """A hash is as long as a UUID, but a device may well send the same bytes again."""
    title = titles.plain(header[index])
    is_long = bool(sample) and len(sample[index]) >= _UNIQUE_LENGTH
    return "dedup" in title or "uuid" in title or (is_long and title.endswith("id"))


def _recognised_message(header: Header, sample: Sequence[str]) -> MessageColumns:
    device = _column(header, None, "device")
    counter = _column(header, None, "counter")
    if not device:
        counter = ()
    own_id = _column(header, None, "message")
    if not own_id and not counter:
        own_id = _column(header, None, "bare message")
    devices = (titles.with_role_by_rank(header, "device"),) if device else ()
    scopes = tuple(titles.with_role(header, role) for role in ("application", "tenant", "address"))
    message = MessageColumns(device=devices, scopes=scopes, counter=counter)
    if not own_id:
        return message
    if _is_unique_id(header, sample, own_id[0]):
        return dataclasses.replace(message, id=(own_id,))
    # Any other id may be unique only within its device.
    return dataclasses.replace(message, id=(*devices, own_id), is_serial=True)


def _column(header: Header, given: str | None, role: str) -> tuple[int, ...]:
    """Return the columns that the user joined with +, or else the one whose title fits the role."""
    if given is not None:
        if given.lower() == "none":
            return ()
        names = [given] if given in header else given.split("+")
        return tuple(titles.named_column(header, name.strip()) for name in names)
    found = titles.with_role(header, role)
    if len(found) > 1 and role not in ("time", "date", "rssi"):
        candidates = [header[index] for index in found]
        raise titles.unclear(candidates, f"which is the {role.removeprefix('bare ')}", LONG_FIX)
    return found[:1]


def _present(header: Header, names: Sequence[str]) -> Choices:
    return tuple(header.index(name) for name in names if name in header)
