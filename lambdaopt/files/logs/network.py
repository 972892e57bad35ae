"""A `Network` from uplink logs."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files.errors import about
from lambdaopt.files.logs import stations
from lambdaopt.files.logs.cells import Flags, Indices, standard_name
from lambdaopt.files.logs.grouping import count_distinct
from lambdaopt.files.logs.messages import number_messages
from lambdaopt.files.logs.options import GivenColumns, given_columns
from lambdaopt.files.logs.reading import FileReader
from lambdaopt.files.logs.rows import Log, Rows
from lambdaopt.files.paths import FilePaths, as_paths, files_in, in_words
from lambdaopt.files.tables.request import Budget, Notes
from lambdaopt.files.tables.source import on_disk
from lambdaopt.files.what_ifs import Groups, StationNames, with_what_ifs
from lambdaopt.model.channels import Channel
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.network import Network
from lambdaopt.model.placements.receptions import Receptions

MAX_BYTES = 2 * 10**9
MAX_RECEPTIONS = 10_000_000
MAX_RECORD = 2 * 10**6

# A gateway may report one message once for each of its antennas.

logger = logging.getLogger(__name__)


class _Heard(NamedTuple):
    """Who heard what. `message`, `station` and `rssi` have one entry for each reception."""

    form: str
    names: Sequence[str]
    message: Indices
    station: NDArray[np.integer]
    rssi: Floats
    messages: int


def measured_network(
    log: FilePaths | Iterable[Iterable[str]],
    *,
    slots: int = DEFAULT_SLOTS,
    carriers: int = 1,
    reception_columns: str | Mapping[str, str] | None = None,
    min_rssi: float | None = None,
    channel: str | Channel = "collision",
    traffic: str | None = None,
    encoding: str | None = None,
    layer: str | None = None,
    population: int | None = None,
    without: StationNames | None = None,
    cooperate: Groups | None = None,
) -> Network:
    """Return a network in which each user is heard by the stations that heard one logged message.

    Rows and events are one message if they have the same id, or the same device and counter within
    a minute. What was read and what was skipped is logged at the level INFO.

    Parameters
    ----------
    log
        A file, a folder, or a list of these, which add up. A file is a table or JSON, and may be
        gzipped or zipped. Or else a list with the set of station names for each message.
    slots
        The number of slots in a frame.
    reception_columns
        The columns of a log that is not recognised, as in ``"message=A+B,station=C,rssi=D"``, or
        as a mapping with those keys. For JSON they are dotted paths: ``"station=gws.gweui"``.
    min_rssi
        Drop receptions below so many dBm. Those whose RSSI is unknown are kept.
    channel
        The channel, as for `Network`. A log has no distances, so it cannot be one with fading.
    carriers, traffic, population
        As for `Network`.
    encoding
        The encoding of text that is not Unicode, such as ``"cp1251"``.
    layer
        The one sheet of a workbook, or file of an archive, to read: its name, or its number from 1.
    without, cooperate
        As for `site_network`: the stations that are down, and the groups that cooperate.

    Returns
    -------
    Network
        Its `delta` is the mean number of stations that hear a message.

    Raises
    ------
    ValueError
        If a file cannot be read, is unclear or is past the limits. The message names the fix.

    Examples
    --------
    >>> network = measured_network([{"north", "mill"}, {"mill"}, set(), {"quay"}], slots=20)
    >>> network.stations, network.delta
    (3, 1.0)
    """
    if min_rssi is not None:
        min_rssi = checks.between("--min-rssi, in dBm,", min_rssi, -1000, 0)
    given = given_columns(reception_columns)
    budget = Budget(MAX_BYTES, MAX_RECEPTIONS, MAX_RECORD, "keep a shorter period")
    gathered = Log(budget, needs_rssi=min_rssi is not None)
    notes = gathered.notes

    paths = as_paths(log)
    source = in_words(paths) if paths else "the log"
    if paths:
        reader = FileReader(gathered, given, layer, encoding)
        reader.read([on_disk(path) for path in files_in(paths)])
        if reader.files_read > len(paths):
            source = f"{reader.files_read:,} files of {source}"
    elif given.items() or layer or encoding:
        raise ValueError("reception_columns, layer and encoding are for files; drop them")
    with about(source):
        heard = _from_rows(gathered, given) if paths else _from_sets(log, gathered)
        layout = _placement(heard, min_rssi, notes)

    logger.info(
        "Read %s and %s from %s (%s). On average %.2f stations hear a message.",
        counted(heard.messages, "message"),
        counted(layout.stations, "station"),
        source,
        heard.form,
        layout.delta,
    )
    for line in notes.lines():
        logger.info("%s", line)
    layout = with_what_ifs(layout, without=without, cooperate=cooperate)
    return Network(
        slots=slots,
        carriers=carriers,
        channel=channel,
        layout=layout,
        traffic=traffic,
        population=population,
    )


def _from_rows(log: Log, given: GivenColumns) -> _Heard:
    rows = log.take_rows()
    names = log.stations.names
    stations.check_no_lists(names, log.notes)
    devices = {standard_name(cell).lstrip("0") for cell in log.devices.spellings}
    stations.remark_on_spellings(sorted(devices - {""}), "devices", log.notes)
    message = number_messages(rows, names, given, log.notes)
    is_heard = (message >= 0) & (rows.station >= 0)
    count = int(message.max()) + 1
    if given.station and not given.message:
        _check_records(rows, log.notes)
    if not log.needs_rssi:
        in_tables = rows.where(lambda part: part.has_levels and not part.lists_whole_messages)
        blank = int((in_tables & is_heard & np.isnan(rows.rssi)).sum())
        if blank:
            log.notes.remark(f"Counted as heard, with no RSSI: {counted(blank, 'row')}.")
    form = in_words(list(dict.fromkeys(part.form for part in rows.parts)), "; ")
    kept: Flags | slice = slice(None) if is_heard.all() else is_heard
    return _Heard(form, names, message[kept], rows.station[kept], rows.rssi[kept], count)


def _check_records(rows: Rows, notes: Notes) -> None:
    """A path may make too little one record."""
    if not all(part.lists_whole_messages for part in rows.parts):
        return
    records = sum(part.records for part in rows.parts)
    if records == len(rows.id) > 1:
        notes.remark(
            "No record has more than one station. If several records belong to one message, add "
            "message=A+B to --reception-columns."
        )


def _from_sets(sets: object, log: Log) -> _Heard:
    advice = "give a path, a list of paths, or a list with a set of station names for each message"
    if isinstance(sets, bytes | Mapping) or not isinstance(sets, Iterable):
        raise ValueError(f"cannot read {checks.shown(sets)}; {advice}")
    numbers: dict[str, int] = {}
    station: list[int] = []
    sizes = []
    for names in sets:
        if isinstance(names, str | bytes) or not isinstance(names, Iterable):
            raise ValueError(f"{checks.shown(names)} is not a set; {advice}")
        before = len(station)
        for name in names:
            if isinstance(name, bool) or not isinstance(name, str | int | np.integer):
                raise ValueError(f"{checks.shown(name)} is not a name; {advice}")
            # A program's names are taken exactly as they are.
            if str(name) not in numbers:
                stations.check_name(str(name), len(numbers))
            station.append(numbers.setdefault(str(name), len(numbers)))
            log.budget.check(len(station), "receptions")
        sizes.append(len(station) - before)
        log.budget.check(len(sizes), "messages")
    message = np.repeat(np.arange(len(sizes)), sizes)
    rssi = np.full(len(station), np.nan)
    return _Heard("a list", list(numbers), message, np.array(station, np.int64), rssi, len(sizes))


def _placement(heard: _Heard, min_rssi: float | None, notes: Notes) -> Receptions:
    if not len(heard.station):
        raise ValueError("no station heard any message; give a log with receptions")
    is_used = np.bincount(heard.station) > 0
    names = [heard.names[index] for index in np.flatnonzero(is_used).tolist()]
    station = (np.cumsum(is_used) - 1)[heard.station]
    message = heard.message
    stations.remark_on_spellings(names, "stations", notes)
    repeats = len(station) - count_distinct(message * len(names) + station)
    notes.skip("reception", "by a station already listed for the message", repeats)
    if min_rssi is not None:
        is_strong = _strong_enough(heard.rssi, min_rssi, notes)
        message = message[is_strong]
        station = station[is_strong]
    unheard = heard.messages - int(np.count_nonzero(np.bincount(message)))
    if unheard:
        notes.remark(f"Uncovered, with no reception: {counted(unheard, 'message')}.")
    return Receptions(names, message, station, heard.messages)


def _strong_enough(rssi: Floats, min_rssi: float, notes: Notes) -> Flags:
    known = rssi[~np.isnan(rssi)]
    if not len(known):
        raise ValueError("--min-rssi has nothing to compare: this log has no RSSI; drop it")
    if np.median(known) >= 0:
        raise ValueError(
            "--min-rssi needs the RSSI in dBm, but most here are not negative; drop it"
        )
    is_weak = rssi < min_rssi
    if is_weak.all():
        raise ValueError(
            f"--min-rssi {min_rssi:g} drops every reception; the strongest is "
            f"{known.max():g} dBm, so go below that"
        )
    remark = f"--min-rssi dropped {counted(int(is_weak.sum()), 'reception')} below {min_rssi:g} dBm"
    if len(known) < len(rssi):
        remark += f", and kept {len(rssi) - len(known):,} with no RSSI"
    notes.remark(f"{remark}.")
    if is_weak.any():
        notes.remark(
            "A dropped link also stops interfering, so --min-rssi can lower the loss; "
            "it is no pessimistic case."
        )
    return ~is_weak
