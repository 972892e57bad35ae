"""The rows of all of a log's tables, as arrays: one for each reception, or for a lack of any."""

import array
import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.files.logs.cells import Flags, Indices, Memo, level_in
from lambdaopt.files.logs.devices import Devices
from lambdaopt.files.logs.servers import UPLINK
from lambdaopt.files.logs.stations import NOBODY, Stations
from lambdaopt.files.logs.times import Seconds
from lambdaopt.files.tables.request import Budget, Notes

# In place of a device's bits: the row's message rests on a key that is blank or all zeros.
UNNAMED = 0


class Keys(NamedTuple):
    """What tells each row's message.

    Attributes
    ----------
    id
        The key of its id, or 0. A record that has no id gets a negative number of its own.
    counter
        The key of its device and counter together, or 0.
    device
        A few bits of its device's key, enough to tell one device from several; or UNNAMED.
    """

    id: Indices
    counter: Indices
    device: NDArray[np.uint8]


@dataclasses.dataclass
class Part:
    """What holds for all rows of one table.

    Attributes
    ----------
    form
        How it was read, in words.
    file
        The number of its file.
    id_title, counter_title
        Those columns as --reception-columns names them.
    is_serial
        Whether its ids may be numbers that come round again.
    lists_whole_messages
        Whether each of its records lists all receptions of a message.
    lists
        The lists that the user's path to the station goes through, the outer one first.
    starts_record
        For each row of a server's events, whether it is its event's first.
    stage, records
        At which stage a server reported its uplinks, and how many.
    labels
        For each row, a key of what else its record holds, by which to know it in another file.
    """

    form: str
    file: int
    id_title: str = ""
    counter_title: str = ""
    is_serial: bool = False
    lists_whole_messages: bool = False
    lists: tuple[str, ...] = ()
    starts_record: Flags | None = None
    has_devices: bool = False
    has_levels: bool = False
    has_time_of_day: bool = False
    time_unit: str = ""
    stage: int = UPLINK
    records: int = 0
    size: int = 0
    labels: Indices | None = None
    month_first: Floats | None = None


@dataclasses.dataclass
class Rows:
    """All rows in the order of their parts. `station` is negative where nobody heard."""

    id: Indices
    counter: Indices
    device: NDArray[np.uint8]
    station: NDArray[np.int32]
    rssi: Floats
    seconds: Floats
    parts: list[Part]

    def where(self, holds: Callable[[Part], bool]) -> Flags:
        """Return for each row whether something holds for its part."""
        return np.repeat([holds(part) for part in self.parts], self._sizes())

    def files(self) -> NDArray[np.int32]:
        """Return each row's file."""
        return np.repeat(np.array([part.file for part in self.parts], np.int32), self._sizes())

    def part_of(self, row: int) -> Part:
        """Return the part that a row is in."""
        return self.parts[int(np.searchsorted(np.cumsum(self._sizes()), row, side="right"))]

    def seconds_by_record(self) -> Floats:
        """Return the times, with one for all rows of an event, whatever its gateways' clocks."""
        starts = [
            np.ones(part.size, bool) if part.starts_record is None else part.starts_record
            for part in self.parts
        ]
        firsts = np.flatnonzero(np.concatenate(starts))
        sizes = np.diff(firsts, append=len(self.seconds))
        return np.repeat(np.fmax.reduceat(self.seconds, firsts), sizes)

    def _sizes(self) -> list[int]:
        return [part.size for part in self.parts]


class Log:
    """Gathers the rows of table after table, and holds what their readers share.

    Attributes
    ----------
    file
        The number of the file that is being read.
    has_several_files
        Whether a record may come again in another file.
    """

    def __init__(self, budget: Budget, needs_rssi: bool) -> None:
        self.budget = budget
        self.needs_rssi = needs_rssi
        self.notes = Notes()
        self.stations = Stations()
        self.levels: Memo[str, float] = Memo(level_in)
        self.devices = Devices()
        self.parts: list[Part] = []
        self.file = 0
        self.has_several_files = False
        self._records = 0
        self._in_parts = 0
        # These grow in place, where joining NumPy's arrays would take their memory twice.
        self._id = array.array("q")
        self._counter = array.array("q")
        self._device = array.array("B")
        self._station = array.array("i")
        self._rssi = array.array("d")
        self._seconds = array.array("d")

    @property
    def has_open_table(self) -> bool:
        """Whether rows have been added since the last table ended."""
        return len(self._id) > self._in_parts

    def own_ids(self, record: Indices) -> Indices:
        """Return ids that no other record has, for records that are numbered from 0."""
        ids = -1 - self._records - record
        self._records += int(record.max(initial=-1)) + 1
        return ids

    def add(self, keys: Keys, station: NDArray[np.integer], rssi: Floats) -> None:
        """Add some rows of the table that is being read."""
        self._id.frombytes(keys.id.tobytes())
        self._counter.frombytes(keys.counter.tobytes())
        self._device.frombytes(keys.device.tobytes())
        self._station.frombytes(station.astype(np.int32).tobytes())
        self._rssi.frombytes(rssi.tobytes())

    def add_nobody(self, keys: Keys) -> None:
        """Add a row with no station for each of some messages."""
        self.add(keys, np.full(len(keys.id), NOBODY), np.full(len(keys.id), np.nan))

    def add_unheard(self, count: int, form: str) -> None:
        """Add a table of so many messages that nobody heard, and of which nothing is known."""
        nothing = np.zeros(count, np.int64)
        keys = Keys(self.own_ids(np.arange(count)), nothing, nothing.astype(np.uint8))
        self.add_nobody(keys)
        self.end_table(Part(form, self.file, lists_whole_messages=True), None)

    def end_table(self, part: Part, times: Seconds | None) -> None:
        """Say what holds for the rows added since the last table, and give their times."""
        part.size = len(self._id) - self._in_parts
        self._in_parts = len(self._id)
        if times is None:
            times = Seconds(np.full(part.size, np.nan))
        self._seconds.frombytes(np.ascontiguousarray(times.values).view(np.uint8).data)
        part.month_first = times.month_first
        if part.size:
            self.parts.append(part)

    def take_rows(self) -> Rows:
        """Hand over all rows, without those of a stage that another in their file makes idle."""
        rows = Rows(
            id=np.frombuffer(self._id, np.int64),
            counter=np.frombuffer(self._counter, np.int64),
            device=np.frombuffer(self._device, np.uint8),
            station=np.frombuffer(self._station, np.int32),
            rssi=np.frombuffer(self._rssi, np.float64),
            seconds=np.frombuffer(self._seconds, np.float64),
            parts=self.parts,
        )
        del self._id, self._counter, self._device, self._station, self._rssi, self._seconds
        _settle_order_of_dates(rows)
        return self._first_stages(rows)

    def _first_stages(self, rows: Rows) -> Rows:
        first: dict[int, int] = {}
        for part in rows.parts:
            first[part.file] = min(part.stage, first.get(part.file, part.stage))
        later = [part for part in rows.parts if part.stage != first[part.file]]
        if not later:
            return rows
        self.notes.skip("event", "from other stages of an uplink", sum(p.records for p in later))
        kept = rows.where(lambda part: part.stage == first[part.file])
        return Rows(
            id=rows.id[kept],
            counter=rows.counter[kept],
            device=rows.device[kept],
            station=rows.station[kept],
            rssi=rows.rssi[kept],
            seconds=rows.seconds[kept],
            parts=[part for part in rows.parts if part.stage == first[part.file]],
        )


def _settle_order_of_dates(rows: Rows) -> None:
    """Put the month first in the dates that allow it, if the log then spans less time.

    Read in the wrong order, one day and the next lie a month apart.
    """
    in_doubt = [part.month_first for part in rows.parts if part.month_first is not None]
    if not in_doubt:
        return
    other = rows.seconds.copy()
    other[rows.where(lambda part: part.month_first is not None)] = np.concatenate(in_doubt)
    if np.nanmax(other) - np.nanmin(other) < np.nanmax(rows.seconds) - np.nanmin(rows.seconds):
        rows.seconds = other
    for part in rows.parts:
        part.month_first = None
