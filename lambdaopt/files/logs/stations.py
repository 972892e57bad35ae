"""What a station is: which spellings are one, and which gateways hide behind one id."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.common.checks import shown
from lambdaopt.files.logs.cells import Indices, Memo, as_hex, standard_name
from lambdaopt.files.logs.columns import Choices, cells_of, is_beside
from lambdaopt.files.logs.titles import Header
from lambdaopt.files.tables.cells import unwrapped
from lambdaopt.files.tables.request import Notes
from lambdaopt.files.tables.table import Batch

MAX_STATIONS = 1_000_000
MAX_NAME = 200
# In place of a station's number: the row names none, or one whose id was withheld.
NOBODY = -1
ANONYMOUS = -2

_PACKET_BROKER = "packetbroker"
_CONTROL = re.compile(r"[\x00-\x1f]")
_BROKER_FIELD = r"(?:packet.?broker\.|[^.]*)forwarder.?{}"
_RELAY_FIELD = r"(?:metadata.)?relay.?(?:device.?)?id|relay.?rx.?info.dev.?eui"
_RELAY_LEVEL_FIELD = r"relay.?rx.?info.rssi"


class Forwarding(NamedTuple):
    """The columns that tell who really heard a message that a relay or Packet Broker passed on."""

    relay: Choices = ()
    tenant: Choices = ()
    gateway: Choices = ()
    relay_rssi: Choices = ()


@functools.lru_cache(maxsize=256)
def forwarding_columns(header: Header, station: Choices) -> Forwarding:
    """Return those columns that stand beside the station's."""

    def find(*fields: str) -> Choices:
        found = []
        for field in fields:
            for index, title in enumerate(header):
                match = re.search(rf"(?:^|(?<=\.))(?:{field})$", title[-300:], re.IGNORECASE)
                if match and is_beside(title[: -len(match[0])], header[station[0]]):
                    found.append(index)
        return tuple(found)

    if not station:
        return Forwarding()
    tenant = find(_BROKER_FIELD.format("tenant.?id"), _BROKER_FIELD.format("net.?id"))
    gateway = find(_BROKER_FIELD.format("gateway.?id"), _BROKER_FIELD.format("gateway.?eui"))
    # Failing those, Packet Broker's EUI is the forwarding gateway's.
    euis = [index for index in station[1:] if header[index].lower().endswith("eui")]
    return Forwarding(find(_RELAY_FIELD), tenant, (*gateway, *euis), find(_RELAY_LEVEL_FIELD))


class Stations:
    """Gives each station a number as it is first met.

    Attributes
    ----------
    names
        For each number, the first in alphabetical order of its spellings. A network sorts its
        stations by these, so it does not depend on the order of rows or files.
    """

    def __init__(self) -> None:
        self.names: list[str] = []
        self._numbers: dict[tuple[str, str], int] = {}
        self._in_tables: Memo[str, int] = Memo(self._direct)
        self._in_events: Memo[str, int] = Memo(lambda cell: self._direct(as_hex(cell)))
        self._forwarded: Memo[tuple[str, str, str, str], int] = Memo(self._behind)

    def number(self, cell: str, scope: str = "") -> int:
        """Return the number of a name, within the network or the kind of station in `scope`."""
        standard = standard_name(cell)
        if not standard:
            return NOBODY
        name = unwrapped(cell)
        check_name(name, self._numbers.get((standard, scope), len(self.names)))
        if scope:
            name = f"{name} ({scope})"
        number = self._numbers.setdefault((standard, scope), len(self.names))
        if number < len(self.names):
            self.names[number] = min(name, self.names[number])
        else:
            self.names.append(name)
        return number

    def numbers(
        self, batch: Batch, station: Choices, forwarding: Forwarding, is_event: bool
    ) -> Indices:
        """Return each row's station, or NOBODY or ANONYMOUS."""
        cells = cells_of(batch, station)
        if forwarding.relay or forwarding.gateway:
            columns = (forwarding.relay, forwarding.tenant, forwarding.gateway)
            others = (cells_of(batch, choices) for choices in columns)
            return self._forwarded.integers(list(zip(cells, *others, strict=True)))
        return (self._in_events if is_event else self._in_tables).integers(cells)

    def _direct(self, cell: str) -> int:
        return ANONYMOUS if standard_name(cell).lower() == _PACKET_BROKER else self.number(cell)

    def _behind(self, cells: tuple[str, str, str, str]) -> int:
        station, relay, tenant, gateway = cells
        if standard_name(relay):
            return self.number(relay, "relay")
        if standard_name(station).lower() in (_PACKET_BROKER, "") and standard_name(gateway):
            tenant = standard_name(tenant)
            return self.number(gateway, f"of {tenant}" if tenant else "")
        return self._direct(station)


def check_name(name: str, number: int) -> None:
    """Refuse a station whose name or whose number is past the limits."""
    if number >= MAX_STATIONS:
        raise ValueError(f"it has over {MAX_STATIONS:,} stations, the limit; keep one region")
    if len(name) > MAX_NAME:
        raise ValueError(
            f"the station name {shown(name)} is over {MAX_NAME} characters; shorten it"
        )
    if _CONTROL.search(name):
        raise ValueError(f"the station name {shown(name)} holds a control character; remove it")


def check_no_lists(names: Sequence[str], notes: Notes) -> None:
    """Refuse a name that is a list of stations, and point out one that may be."""
    known = set(names)
    for name in names:
        parts = [part.strip() for part in re.split("[;,|]", name)]
        if name.startswith(("[", "{")) or (len(parts) > 1 and known.issuperset(parts)):
            raise ValueError(
                f"{shown(name)} is a list, not a station; give each reception its own row"
            )
    # These marks also stand inside names, as in "North Hill" beside "North" and "Hill".
    for name in names:
        parts = re.split(r"[\s+&/]+", name)
        if len(parts) > 1 and known.issuperset(parts):
            notes.remark(
                f"{shown(name)} counts as one station; if it is a list, give each reception its "
                "own row."
            )
            return


def remark_on_spellings(names: Sequence[str], what: str, notes: Notes) -> None:
    """Point out two names of stations or devices that may be one name written in two ways."""
    seen: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold()
        bare = re.sub(r"^eui-|^\W+|\W+$|[:\s]", "", folded).lstrip("0")
        other = seen.setdefault(bare, name)
        if other != name:
            notes.remark(
                f"{shown(other)} and {shown(name)} count as two {what}; if they are one, spell "
                "them alike."
            )
            return
