"""A `Network` from an uplink log."""

import logging
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lambdaopt.common import checks, text
from lambdaopt.files.logs import events, headers
from lambdaopt.files.logs.heard import Heard, Notes, Stations
from lambdaopt.files.logs.long import read_long
from lambdaopt.files.logs.rows import Table
from lambdaopt.files.logs.stream import Stream, check_count
from lambdaopt.files.logs.wide import read_wide
from lambdaopt.files.paths import FilePaths, as_paths, files_in
from lambdaopt.model.channels import Channel
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.network import Network
from lambdaopt.model.traffic import DEFAULT_TRAFFIC

logger = logging.getLogger(__name__)


def measured_network(
    log: FilePaths | Iterable[Iterable[str]],
    *,
    slots: int = DEFAULT_SLOTS,
    reception_columns: str | Mapping[str, str] | None = None,
    min_rssi: float | None = None,
    channel: str | Channel = "collision",
    traffic: str = DEFAULT_TRAFFIC,
    encoding: str | None = None,
    layer: str | None = None,
) -> Network:
    """A network in which each user is heard by the stations that heard one logged message.

    `log` is a table or a network server's JSON, plain or gzipped, or a list with the set of
    station names for each message. `reception_columns` settles a table whose headers are not
    recognised, as in ``"message=A+B,station=C,rssi=D"``. `min_rssi` drops receptions below so
    many dBm, and keeps those whose level is unknown. The network's `delta` is the mean number of
    stations that hear a message.

    >>> network = measured_network([{"north", "mill"}, {"mill"}, set(), {"quay"}], slots=20)
    >>> network.stations, network.delta
    (3, 1.0)
    """
    if min_rssi is not None:
        min_rssi = checks.between("--min-rssi, in dBm,", min_rssi, -1000, 0)
    given, notes = headers.given_columns(reception_columns), Notes()
    if encoding or layer:
        raise ValueError("--encoding and --layer are not read for logs; drop them")
    paths = as_paths(log)
    source = ", ".join(map(str, paths)) if paths else "the log"
    try:
        if paths:
            needs_rssi = min_rssi is not None
            heard = _joined([_read_file(f, given, needs_rssi, notes) for f in files_in(paths)])
        elif given:
            raise ValueError("--reception-columns is for tables, and this is a list; drop it")
        else:
            heard = _read_sets(log)
        layout = heard.placement(min_rssi, notes)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from error
    logger.info(
        "Read %s and %s from %s (%s). On average %.2f stations hear a message.",
        text.counted(heard.messages, "message"),
        text.counted(layout.stations, "station"),
        source,
        heard.form,
        layout.delta,
    )
    for line in notes.lines():
        logger.info("%s", line)
    return Network(slots=slots, channel=channel, layout=layout, traffic=traffic)


def _joined(parts: list[Heard]) -> Heard:
    stations, message, station, count = Stations(), [], [], 0
    for part in parts:
        station.append(np.array([stations[name] for name in part.names], np.int64)[part.station])
        message.append(part.message + count)
        count += part.messages
    rssi = np.concatenate([part.rssi for part in parts])
    return Heard(
        parts[0].form, list(stations), np.concatenate(message), np.concatenate(station), rssi, count
    )


def _read_file(path: Path, given: headers.Given, needs_rssi: bool, notes: Notes) -> Heard:
    stream = Stream(path)
    if events.is_json(stream.head):
        if given:
            raise ValueError("--reception-columns is for tables, and this is JSON; drop it")
        heard = events.read_events(stream, notes)
    else:
        try:
            heard = _read_table(Table(stream, given, notes), given, needs_rssi, notes)
        except ValueError:
            if not given and re.search(r'""gateway_?id|""hotspots', stream.head, re.IGNORECASE):
                raise ValueError(
                    "its receptions are JSON inside a table; export the events as JSON Lines"
                ) from None
            raise
    if stream.cut:
        notes.remarks.append("The gzip file is cut off; what came before the cut was read.")
    return heard


def _read_table(table: Table, given: headers.Given, needs_rssi: bool, notes: Notes) -> Heard:
    if not given:
        headers.refuse_slots(table.header)
    if not headers.is_long(table.header, given):
        return read_wide(table, given, notes)
    columns = headers.long_columns(table.header, table.sample, given)
    return read_long(table, columns, needs_rssi, notes)


def _read_sets(log: Any) -> Heard:
    advice = "give a file, or a list with a set of station names for each message"
    if isinstance(log, bytes | Mapping) or not isinstance(log, Iterable):
        raise ValueError(f"cannot read {checks.shown(log)}; {advice}")
    stations, station, sizes = Stations(), list[int](), list[int]()
    for names in log:
        if isinstance(names, str | bytes) or not isinstance(names, Iterable):
            raise ValueError(f"{checks.shown(names)} is not a set; {advice}")
        before = len(station)
        for name in names:
            if isinstance(name, bool) or not isinstance(name, str | int | np.integer):
                raise ValueError(f"{checks.shown(name)} is not a name; {advice}")
            station.append(stations[str(name)])
            check_count(len(station), "receptions")
        sizes.append(len(station) - before)
        check_count(len(sizes), "messages")
    message = np.repeat(np.arange(len(sizes)), sizes)
    rssi = np.full(len(station), np.nan)
    return Heard("a list", list(stations), message, np.array(station, np.int64), rssi, len(sizes))
