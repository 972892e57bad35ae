"""The field names of network servers: where an uplink lists its receptions, and their stations."""

import base64
import dataclasses
import functools
import math
import re
from collections.abc import Callable
from typing import Any

from lambdaopt.files.logs.cells import UNREADABLE, level_in

Entry = dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Server:
    """`station` gives an entry's name, or something false if it has none."""

    name: str
    station: Callable[[Entry], Any]


@functools.lru_cache(maxsize=4096)
def _eui(name: str) -> str:
    """ChirpStack v3 writes an EUI in hex or, from Protobuf, in base64."""
    return base64.b64decode(name).hex() if re.fullmatch("[A-Za-z0-9+/]{11}=", name) else name


def _chirpstack(entry: Entry) -> Any:
    if name := entry.get("gatewayId"):
        return name
    name = entry.get("gatewayID") or entry.get("gateway_id") or entry.get("mac")
    return _eui(name) if isinstance(name, str) else name or entry.get("name")


def _things_stack(entry: Entry) -> Any:
    ids = entry.get("gateway_ids") or entry.get("gatewayIds")
    ids = ids if isinstance(ids, dict) else entry
    name = ids.get("gateway_id") or ids.get("gatewayId") or ids.get("eui")
    if name != "packetbroker":
        return name
    # All the gateways of other networks come under that one id.
    broker = entry.get("packet_broker")
    return isinstance(broker, dict) and (
        broker.get("forwarder_gateway_id") or broker.get("forwarder_gateway_eui") or ids.get("eui")
    )


def _helium(entry: Entry) -> Any:
    return entry.get("id") or entry.get("name")


def _listed(entry: Entry) -> Any:
    return entry.get("gtw_id") or entry.get("id") or entry.get("gateway_id")


SERVERS = {
    "rxInfo": Server("ChirpStack", _chirpstack),
    "rx_info": Server("ChirpStack", _chirpstack),
    "rx_metadata": Server("The Things Stack", _things_stack),
    "rxMetadata": Server("The Things Stack", _things_stack),
    "hotspots": Server("Helium", _helium),
    # The Things Network v2, and the JSON of the Antwerp set.
    "gateways": Server("gateway list", _listed),
}


def has_levels(entries: Any) -> bool:
    """Receptions have; an archive's inventory of its gateways or hotspots has not."""
    return isinstance(entries, list) and any(
        isinstance(entry, dict) and "rssi" in entry for entry in entries
    )


def lists_receptions(key: str, entries: Any) -> bool:
    return isinstance(entries, list | dict) if key.startswith("rx") else has_levels(entries)


def rssi_of(entry: Entry) -> float:
    """In dBm, or NaN."""
    for key in ("rssi", "channel_rssi", "signal_rssi"):
        value: Any = entry.get(key)
        if type(value) in (int, float) and abs(value) < 1e6:
            return value
        if isinstance(value, str) and (level := level_in(value)) != UNREADABLE:
            return level
    return math.nan
