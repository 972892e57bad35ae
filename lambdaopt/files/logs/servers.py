"""The network servers whose JSON is known: for each, which columns to take.

A path that starts with "*." is within one reception, and any other within the event. Of several
paths for one role, the first that is filled counts. Each also stands for its spelling in camelCase
and in snake_case, since the servers write either.
"""

import dataclasses
import functools
import re
from collections.abc import Mapping

from lambdaopt.files.tables.table import Route

Paths = tuple[str, ...]

# A server may report one uplink at several stages. Of those in a file, only the first is read.
UPLINK, PROCESSED, NORMALIZED, JOIN, NOT_A_SERVER, UNREAD = range(6)


@dataclasses.dataclass(frozen=True, eq=False)
class Server:
    """The paths in one server's events.

    Attributes
    ----------
    receptions
        The path to the list of an uplink's receptions.
    application, tenant
        Within which a device's name is unique.
    marks
        What tells gateways behind one id apart, or shows that something is no reception.
    omits_zero
        Whether a counter of 0 is left out, as Protobuf does.
    event_key, reception_key
        Keys without which an event is not this server's.
    is_last_resort
        Whether such a list may also be an inventory that stands beside the events.
    """

    name: str
    receptions: str
    station: Paths
    device: Paths
    counter: Paths
    time: Paths
    id: Paths = ()
    application: Paths = ()
    tenant: Paths = ()
    rssi: Paths = ("*.rssi", "*.channel_rssi", "*.signal_rssi")
    marks: Paths = ()
    omits_zero: bool = False
    event_key: str | None = None
    reception_key: str | None = None
    is_last_resort: bool = False
    stage: int = UPLINK
    wrapper: str = ""

    def columns(self, paths: Paths) -> Paths:
        """Return the titles that these paths have in a table of this server's receptions."""
        return _columns(self.wrapper, self.receptions, paths)

    def route(self, more_columns: Paths) -> Route:
        """Return the way to its receptions, with these columns beside its own."""
        device = (*self.device, *self.application, *self.tenant)
        roles = (self.station, device, self.counter, self.time, self.id, self.rssi, self.marks)
        columns = [title for paths in roles for title in self.columns(paths)]
        return Route(self.wrapper + self.receptions, (*columns, *more_columns), self.is_last_resort)


_CHIRPSTACK = Server(
    "ChirpStack",
    receptions="rxInfo",
    station=("*.gatewayId", "*.gatewayID", "*.mac", "*.name"),
    device=("deviceInfo.devEui", "devEUI", "devEui", "deviceInfo.deviceName", "deviceName"),
    counter=("fCnt",),
    # Version 4 takes an event's time from a gateway, if one has a clock.
    time=("*.nsTime", "publishedAt", "time", "*.gwTime", "*.time"),
    id=("deduplicationId",),
    application=("deviceInfo.applicationId", "applicationID", "deviceInfo.applicationName"),
    marks=("*.crcStatus", "*.metadata.relay_id", "relayRxInfo.devEui", "relayRxInfo.rssi"),
)
_THINGS_STACK = Server(
    "The Things Stack",
    receptions="uplink_message.rx_metadata",
    station=("*.gateway_ids.gateway_id", "*.gateway_ids.eui", "*.gateway_id", "*.eui"),
    device=("end_device_ids.dev_eui", "end_device_ids.device_id"),
    application=("end_device_ids.application_ids.application_id",),
    tenant=("uplink_message.network_ids.tenant_id",),
    counter=("uplink_message.f_cnt", "uplink_normalized.f_cnt", "f_cnt"),
    time=("uplink_message.received_at", "received_at", "*.received_at", "*.time"),
    marks=(
        "simulated",
        "*.relay.device_id",
        "*.packet_broker.forwarder_net_id",
        "*.packet_broker.forwarder_tenant_id",
        "*.packet_broker.forwarder_gateway_id",
        "*.packet_broker.forwarder_gateway_eui",
    ),
    omits_zero=True,
)
_HELIUM = Server(
    "Helium",
    receptions="hotspots",
    station=("*.id", "*.name"),
    device=("dev_eui", "device_id"),
    counter=("fcnt", "frame_up"),
    time=("reported_at", "*.reported_at"),
    id=("uuid",),
    marks=("category",),
    reception_key="rssi",
)
# The Things Network v2, and the JSON of the Antwerp set.
_GATEWAY_LIST = Server(
    "gateway list",
    receptions="gateways",
    station=("*.gtw_id", "*.id", "*.gateway_id"),
    device=("hardware_serial", "dev_eui", "dev_id"),
    application=("app_id",),
    counter=("counter",),
    time=("metadata.time", "time", "*.rx_time.time", "*.time"),
    reception_key="rssi",
)

_like = dataclasses.replace
SERVERS = (
    _like(_CHIRPSTACK, event_key="deviceInfo", omits_zero=True),
    # Before version 4 a counter is always written, and an event without one is a join.
    _CHIRPSTACK,
    _like(_CHIRPSTACK, receptions="rx_info"),
    _THINGS_STACK,
    _like(_THINGS_STACK, receptions="uplinkMessage.rxMetadata"),
    _like(_THINGS_STACK, receptions="uplink_normalized.rx_metadata", stage=NORMALIZED),
    _like(_THINGS_STACK, receptions="rx_metadata", omits_zero=False),
    _like(_THINGS_STACK, receptions="rxMetadata", omits_zero=False),
    _HELIUM,
    _like(_HELIUM, reception_key=None, is_last_resort=True),
    _like(_GATEWAY_LIST, receptions="metadata.gateways"),
    _GATEWAY_LIST,
)
# The console of The Things Stack wraps each event as {"name": stage, "data": event}.
_CONSOLE_NAME = re.compile(r"(as|ns|gs|js)\.[a-z_.]+")
_CONSOLE_STAGES = {
    "as.up.data.forward": UPLINK,
    "ns.up.data.process": PROCESSED,
    "as.up.normalized.forward": NORMALIZED,
    "ns.up.join.process": JOIN,
}
_OTHER_STAGE = Server("The Things Stack", "name", (), (), (), (), rssi=(), stage=UNREAD)

LIST_KEYS = sorted({server.receptions.rpartition(".")[2] for server in SERVERS})

# For speed, each path to the receptions is split into its first key and the others.
_SPLIT = [(s.receptions.split(".")[0], s.receptions.split(".")[1:], s) for s in SERVERS]
_FIRST_KEYS = frozenset(first for first, _, _ in _SPLIT)


def server_of(event: Mapping[str, object]) -> Server | None:
    """Return the server whose event an object is, if it lists receptions as one of them does."""
    if "name" in event and "data" in event and _CONSOLE_NAME.fullmatch(str(event["name"])[:60]):
        return _server_in_console(str(event["name"]), event["data"])
    if _FIRST_KEYS.isdisjoint(event):
        return None
    for first, others, server in _SPLIT:
        if first not in event or (server.event_key and server.event_key not in event):
            continue
        receptions = event[first]
        for key in others:
            receptions = receptions.get(key) if isinstance(receptions, dict) else None
        if not receptions or not isinstance(receptions, list):
            continue
        needed = server.reception_key
        if needed is None or any(isinstance(each, dict) and needed in each for each in receptions):
            return server
    return None


def _server_in_console(stage: str, event: object) -> Server | None:
    if stage not in _CONSOLE_STAGES:
        return _OTHER_STAGE
    server = server_of(event) if isinstance(event, dict) else None
    return _wrapped(server, _CONSOLE_STAGES[stage]) if server else None


@functools.cache
def _wrapped(server: Server, stage: int) -> Server:
    return dataclasses.replace(server, wrapper="data.", stage=max(stage, server.stage))


@functools.cache
def _columns(wrapper: str, receptions: str, paths: Paths) -> Paths:
    titles: list[str] = []
    for path in paths:
        camel = re.sub(r"_([a-z])", lambda found: found[1].upper(), path)
        snake = re.sub(r"(?<=[a-z])([A-Z]+)", r"_\1", path).lower()
        titles.extend(wrapper + each.replace("*", receptions) for each in (path, camel, snake))
    return tuple(dict.fromkeys(titles))
