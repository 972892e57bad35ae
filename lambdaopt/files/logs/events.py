"""A network server's JSON: each uplink event is one message, however it is wrapped."""

import array
import collections
import json
import re
from typing import Any

import numpy as np

from lambdaopt.files.logs.cells import name_in
from lambdaopt.files.logs.heard import Heard, Notes, Stations
from lambdaopt.files.logs.servers import SERVERS, lists_receptions, rssi_of
from lambdaopt.files.logs.stream import Stream, check_count
from lambdaopt.files.logs.values import Values

_KEY = re.compile(rf'(?<!")"({"|".join(SERVERS)})\\?"\s*:')
_START = re.compile(r'\s*(\{|\[\s*([{\["\]]|\Z))')
_ONE_FOR_EACH_RECEPTION = ('"gatewayId"', '"gatewayID"', '"gateway_ids"', '"rssi"')
_CONSOLE = re.compile(r"(as|ns|gs|js)\.[a-z_.]+")
# The Things Stack reports one uplink at several stages. The first of these that is there is read.
_UPLINK = "as.up.data.forward"
_STAGES = (_UPLINK, "ns.up.data.process", "as.up.normalized.forward", "ns.up.join.process")
_SENT = ("down", "downlink", "ack", "join_accept")
_ONE_GATEWAY = "a single gateway"


def is_json(head: str) -> bool:
    return bool(_START.match(head) or _KEY.search(head))


class _Uplinks:
    def __init__(self) -> None:
        self.sizes, self.station, self.rssi = array.array("q"), array.array("q"), array.array("d")
        self.servers: set[str] = set()
        self.nameless = 0


class _Finder:
    def __init__(self) -> None:
        self.stations = Stations()
        self.stages: dict[str, _Uplinks] = collections.defaultdict(_Uplinks)
        self.others = self.receptions = 0
        self.in_record = True

    def record(self, value: Any) -> None:
        if isinstance(value, list):
            for element in value:
                self.record(element)
        elif not self.search(value, _UPLINK):
            self.others += 1

    def search(self, value: Any, stage: str) -> bool:
        """Takes the uplinks anywhere in the value, and says whether there were any."""
        if isinstance(value, dict):
            return self._search_object(value, stage)
        if isinstance(value, list):
            found = sum(self.search(element, stage) for element in value)
            self.others += len(value) - found if found else 0
            return found > 0
        # An archive may keep each payload as a string.
        if isinstance(value, str) and value[:1] in ("{", "[") and _KEY.search(value):
            try:
                inner = json.loads(value)
            except ValueError:
                return False
            return self.search(inner, stage)
        return False

    def _search_object(self, value: dict[str, Any], stage: str) -> bool:
        if "name" in value and "data" in value and _CONSOLE.fullmatch(str(value["name"])[:60]):
            stage = value["name"] if value["name"] in _STAGES else "another stage"
        for key in SERVERS:
            if key in value and lists_receptions(key, value[key]):
                return self._take(key, value, stage)
        if "uplink_message" in value:
            return self.search(value["uplink_message"], stage)
        if "uplink_normalized" in value:
            return self.search(value["uplink_normalized"], _STAGES[2])
        found = False
        for member in value.values():
            found |= self.search(member, stage)
        # Hotspots with no levels are receptions only in an event, not beside events.
        if not found and self.in_record and isinstance(value.get("hotspots"), list):
            return self._take("hotspots", value, stage)
        return found

    def _take(self, key: str, event: dict[str, Any], stage: str) -> bool:
        # Helium's event log also names the hotspot that sends a downlink.
        if key == "hotspots" and event.get("category") in _SENT:
            return False
        entries = event[key]
        if isinstance(entries, dict):
            entries, stage = [entries], _ONE_GATEWAY
        server, uplinks, size = SERVERS[key], self.stages[stage], 0
        for entry in entries:
            name = isinstance(entry, dict) and server.station(entry)
            if type(name) is str or type(name) is int:
                uplinks.station.append(self.stations[str(name)])
                rssi = entry.get("rssi")
                uplinks.rssi.append(
                    rssi if type(rssi) is int and -999 < rssi < 0 else rssi_of(entry)
                )
                size += 1
        uplinks.nameless += len(entries) - size
        if size:
            uplinks.sizes.append(size)
            uplinks.servers.add(server.name)
            self.receptions += size
            check_count(self.receptions, "receptions")
        return size > 0


def read_events(stream: Stream, notes: Notes) -> Heard:
    mark = next((key for key in _ONE_FOR_EACH_RECEPTION if key in stream.head), '"rssi"')
    stream.survey(mark, "receptions")
    finder = _Finder()
    try:
        for value, is_record in Values(stream, SERVERS, notes):
            finder.in_record = is_record or "hotspots" not in value
            if is_record:
                finder.record(value)
            else:
                finder.search(value, _UPLINK)
    except RecursionError:
        raise ValueError("it is nested too deeply; give a server's log") from None
    stages = {stage: uplinks for stage, uplinks in finder.stages.items() if uplinks.sizes}
    best = next((stage for stage in _STAGES if stage in stages), None)
    if best is None:
        raise ValueError(_why_none(finder, bool(stages), notes))
    uplinks = stages.pop(best)
    notes.skip("event", "with no receptions", finder.others)
    rest = sum(len(other.sizes) for other in stages.values())
    notes.skip("event", "from other stages of an uplink", rest)
    notes.skip("reception", "with no gateway id", uplinks.nameless)
    # Two spellings may be one name.
    stations = Stations()
    number = np.array([stations[name_in(name)] for name in finder.stations])
    message = np.repeat(np.arange(len(uplinks.sizes)), uplinks.sizes)
    station, rssi = number[np.asarray(uplinks.station)], np.asarray(uplinks.rssi)
    form = f"{' and '.join(sorted(uplinks.servers))} events"
    return Heard(form, list(stations), message, station, rssi, len(uplinks.sizes))


def _why_none(finder: _Finder, other_stages: bool, notes: Notes) -> str:
    if other_stages:
        return (
            "its events come from single gateways, before the server joins them; "
            "export the application's uplinks"
        )
    if any(uplinks.nameless for uplinks in finder.stages.values()):
        return "its receptions have no gateway id; export the uplinks with their gateway metadata"
    skipped = "".join(f" ({line.lower().rstrip('.')})" for line in notes.lines())
    return (
        f"no event lists receptions under rxInfo, rx_metadata or hotspots{skipped}; "
        "export the uplinks with their gateway metadata, or give a CSV table"
    )
