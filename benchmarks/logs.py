"""Reading a million receptions in each form of log, or many small files; and refusing too much."""

import functools
import gzip
import json
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import lambdaopt as lo
from benchmarks.timing import Bench, peak_memory, timed

STATIONS, DEVICES = 72, 1000
Log = list[list[tuple[int, int]]]


def _made_up(receptions: int) -> Log:
    """For each message, one to four stations with their RSSI."""
    random, log = np.random.default_rng(0), []
    messages = receptions * 2 // 5
    for k, (first, rssi) in enumerate(random.integers(0, STATIONS, (messages, 2)).tolist()):
        log.append([((first + n) % STATIONS, -60 - rssi - n) for n in range(1 + k % 4)])
    return log


def _time(message: int, spelling: str = "%Y-%m-%dT%H:%M:%S") -> str:
    return time.strftime(spelling, time.gmtime(1_714_521_600 + message))


def _by_id(log: Log) -> Iterator[str]:
    yield "message_id,gateway_id,rssi\n"
    for k, heard in enumerate(log):
        yield from (f"{k:032x},{station:016x},{rssi}\n" for station, rssi in heard)


def _by_counter(log: Log, spelling: str = "%Y-%m-%dT%H:%M:%S") -> Iterator[str]:
    yield "time;dev_eui;fcnt;gateway;rssi;snr\n"
    for k, heard in enumerate(log):
        when, name = _time(k, spelling), f"{k % DEVICES:016x};{k // DEVICES % 256}"
        yield from (f"{when}.{at:06};{name};{at:016x};{rssi};7,5\n" for at, rssi in heard)


def _wide(log: Log) -> Iterator[str]:
    yield "".join(f"BS {at + 1}," for at in range(STATIONS)) + "RX Time,SF,Latitude,Longitude\n"
    for k, heard in enumerate(log):
        cells = ["-200"] * STATIONS
        for station, rssi in heard:
            cells[station] = str(rssi)
        yield f"{','.join(cells)},{_time(k)},9,51.{k:06},4.{k:06}\n"


def _chirpstack(log: Log) -> Iterator[str]:
    for k, heard in enumerate(log):
        rest = {"uplinkId": k, "nsTime": _time(k), "snr": 7.5, "channel": 3, "context": "AAAAAA=="}
        event = {
            "deduplicationId": f"{k:036x}",
            "time": _time(k),
            "deviceInfo": {"deviceName": f"meter-{k % DEVICES}", "devEui": f"{k % DEVICES:016x}"},
            "fCnt": k // DEVICES,
            "rxInfo": [{"gatewayId": f"{at:016x}", "rssi": rssi} | rest for at, rssi in heard],
            "txInfo": {"frequency": 868_100_000, "modulation": {"lora": {"spreadingFactor": 9}}},
        }
        yield json.dumps(event) + "\n"


def _things_archive(log: Log) -> Iterator[str]:
    yield '{"export": {"events": ['
    for k, heard in enumerate(log):
        rest = {"time": _time(k), "snr": 7.5, "uplink_token": "A" * 100}
        metadata = [
            {"gateway_ids": {"gateway_id": f"gw-{at}"}, "rssi": rssi} | rest for at, rssi in heard
        ]
        event = {
            "end_device_ids": {"device_id": f"meter-{k % DEVICES}"},
            "correlation_ids": [f"gs:uplink:{k:026}"],
            "uplink_message": {"f_cnt": k // DEVICES, "rx_metadata": metadata},
        }
        yield "," * bool(k) + json.dumps({"result": event})
    yield "]}}"


FORMS: dict[str, Callable[[Log], Iterator[str]]] = {
    "long, by id": _by_id,
    "long, by counter": _by_counter,
    "long, day-first dates": lambda log: _by_counter(log, "%d/%m/%Y %H:%M:%S"),
    "wide, 72 stations": _wide,
    "ChirpStack lines": _chirpstack,
    "Things Stack archive, gzip": _things_archive,
}


def reading(bench: Bench) -> None:
    log = _made_up(bench.size(1_000_000, 1000))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        for name, form in FORMS.items():
            with gzip.open(path, "wt", 1) if "gzip" in name else path.open("w") as file:
                file.writelines(form(log))
            seconds = timed(lambda: lo.measured_network(path))()
            bench.note(f"log, {name}, s", seconds, f"({path.stat().st_size / 1e6:.3g} MB)")
            if not bench.quick:
                bench.note(f"log, {name}, MB", peak_memory(f"lo.measured_network({str(path)!r})"))


def folders(bench: Bench) -> None:
    count = bench.size(10_000, 10)
    log = _made_up(count * 10)
    for name in ("long, by counter", "ChirpStack lines"):
        lines = list(FORMS[name](log))
        header = lines.pop(0) if name.startswith("long") else ""
        lines_each = len(lines) // count
        with tempfile.TemporaryDirectory() as folder:
            for number in range(count):
                rows = lines[number * lines_each : (number + 1) * lines_each]
                Path(folder, f"{number:05}").write_text(header + "".join(rows))
            seconds = timed(functools.partial(lo.measured_network, folder))()
        bench.note(f"a folder of {count:,} files, {name}, s", seconds)


def refusing(bench: Bench) -> None:
    def refuse() -> None:
        try:
            lo.measured_network(path)
        except ValueError as error:
            if "limit" in str(error):
                return
        raise AssertionError("the log was not refused for its size")

    event = b'{"rxInfo": [{"gatewayId": "a", "rssi": -99}, {"gatewayId": "b", "rssi": -99}]}\n'
    logs = {
        "one endless line": (b"", b"x" * 10**6, 3000),
        "11 million rows": (b"message,gateway,rssi\n", b"1,alder,-100\n" * 10**5, 110),
        "11 million receptions in JSON": (b"", event * 10**5, 55),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        for name, (start, block, times) in list(logs.items())[: bench.size(3, 1)]:
            path.write_bytes(gzip.compress(start) + gzip.compress(block) * times)
            bench.note(f"refusing {name}, gzip, s", timed(refuse)())


PARTS = {"logs": reading, "folders": folders, "refusals": refusing}
