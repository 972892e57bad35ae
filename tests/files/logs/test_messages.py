"""What a message, a reception and a station are, in tables and in events alike."""

import datetime
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lambdaopt import measured_network
from tests.files.logs.samples import network

START = datetime.datetime(2030, 3, 18, tzinfo=datetime.UTC)


def at(seconds):
    return (START + datetime.timedelta(seconds=seconds)).isoformat()


def as_table(uplinks):
    """Each uplink is a device, a counter, a time and its stations."""
    rows = [f"{at(t)},{d},{n},{s},-90\n" for d, n, t, stations in uplinks for s in stations]
    return "time,dev_eui,fcnt,gateway,rssi\n" + "".join(rows)


def as_chirpstack(uplinks):
    return "".join(
        json.dumps(
            {"time": at(t), "deviceInfo": {"devEui": d}}
            | ({"fCnt": n} if n else {})
            | {"rxInfo": [{"gatewayId": s, "rssi": -90} for s in stations]}
        )
        + "\n"
        for d, n, t, stations in uplinks
    )


def as_things_stack(uplinks):
    return json.dumps(
        [
            {
                "end_device_ids": {"dev_eui": d.upper()},
                "received_at": at(t),
                "uplink_message": ({"f_cnt": n} if n else {})
                | {"rx_metadata": [{"gateway_ids": {"gateway_id": s}} for s in stations]},
            }
            for d, n, t, stations in uplinks
        ]
    )


def as_wide_table(uplinks):
    rows = [
        f"{at(t)},{d},{n}," + ",".join("-90" if f"gw{k}" in stations else "-200" for k in range(4))
        for d, n, t, stations in uplinks
    ]
    return "\n".join(["time,dev_eui,fcnt,gw0,gw1,gw2,gw3", *rows, ""])


FORMS = [as_table, as_chirpstack, as_things_stack, as_wide_table]
SLOTS = st.tuples(st.sampled_from(["aa01", "bb02"]), st.integers(0, 2), st.integers(0, 2))
STATIONS = st.sets(st.sampled_from(["gw1", "gw2"])).map(lambda others: others | {"gw0"})


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(st.dictionaries(SLOTS, STATIONS, min_size=1), st.randoms(use_true_random=False))
def test_copies_merge_across_files_of_any_form(tmp_path, messages, random):
    """Counters come again each day, and each message comes whole or in parts, once or more."""
    files = [[] for _ in range(3)]
    for (device, counter, day), stations in messages.items():
        seconds = 86_400 * day + 600 * counter
        parts = [stations] if random.random() < 0.5 else [{each} for each in sorted(stations)]
        for part in [*parts, *parts[: random.randrange(2)]]:
            random.choice(files).append((device, counter, seconds + random.randrange(9), part))
    paths = []
    for index, uplinks in enumerate(filter(None, files)):
        paths.append(tmp_path / str(index))
        paths[-1].write_text(random.choice(FORMS)(uplinks))
    assert measured_network(paths).to_dict() == network(messages.values())


def test_events_with_no_times_merge_only_where_no_counter_comes_again(read):
    def events(*uplinks):
        heard = [[{"gatewayID": s, "rssi": rssi} for s in stations] for stations, rssi in uplinks]
        return json.dumps([{"devEUI": "x", "fCnt": 7, "rxInfo": each} for each in heard])

    assert read(events(("ab", -90), ("ab", -90), ("c", -99))) == network(["abc"])
    assert read(events(("ab", -90), ("ab", -90), ("ac", -99))) == network(["ab", "ac"])


def test_a_join_is_not_the_first_uplink(read):
    join = {"devEUI": "x", "publishedAt": at(0), "rxInfo": [{"gatewayID": "a"}]}
    assert read(json.dumps([join, join | {"fCnt": 0}])) == network("aa")


def test_a_uuid_never_comes_round_again(read):
    uuid = "00000000-0000-4000-8000-00000000000a"
    log = f"message_id,gw,time\n{uuid},a,0\n{uuid.upper()},a,500\n{uuid},b,900\n"
    assert read(log) == network(["ab"])


def with_clocks(offset, count=60, period=1000):
    """Three devices send every 100 s. `offset` gives a station's error at each message."""
    sets = [["abc", "ab", "cd", "bcd", "ad"][k % 5] for k in range(count)]
    uplinks = [
        (f"d{k % 3}", k // 3 % period, 100 * (k // 3) + offset(station, k), station)
        for k, stations in enumerate(sets)
        for station in stations
    ]
    return as_table(uplinks), network(sets)


@pytest.mark.parametrize(
    "offsets", [{"c": 90}, {"a": -3600, "b": -3600}, {"a": 420, "d": -6.3e8}, {"d": 86_400}]
)
@pytest.mark.parametrize("period", [1000, 15])
def test_a_steady_offset_is_taken_out(offsets, period, read, caplog):
    log, right = with_clocks(lambda station, k: offsets.get(station, 0) + k % 3, period=period)
    assert read(log) == right
    assert "The clock of" in caplog.text


@pytest.mark.parametrize(
    "error", [lambda k: 420 * (k > 30), lambda k: -1e9 + 5000 * k], ids=["at times", "unsteady"]
)
def test_a_clock_that_cannot_be_mended_is_asked_about(error, read):
    log, right = with_clocks(lambda station, k: error(k) * (station == "c"))
    with pytest.raises(ValueError, match=r"clock of 'c'.*time=none"):
        read(log)
    assert read(log, reception_columns="time=none") == right


def two_runs(devices, gap):
    """Ten counters under a and b, and the same ten under c and d, `gap` seconds later."""
    return [
        (device, k, start + 100 * k, stations)
        for device in devices
        for start, stations in [(0, "ab"), (gap, "cd")]
        for k in range(10)
    ]


@pytest.mark.parametrize("gap", [1000, -1000, 86_400])
def test_a_restart_under_other_stations_is_asked_about(gap, read):
    log = as_table(two_runs("x", gap))
    with pytest.raises(ValueError, match=r"clock of 'c'.*counter anew.*time=none.*clocks=right"):
        read(log)
    assert read(log, reception_columns="clocks=right") == network(["ab", "cd"] * 10)
    assert read(log, reception_columns="time=none") == network(["abcd"] * 10)


@pytest.mark.parametrize("form", [as_chirpstack, as_things_stack])
def test_a_restart_under_other_stations_keeps_events_apart(form, read):
    assert read(form(two_runs("x", 86_400))) == network(["ab", "cd"] * 10)


@pytest.mark.parametrize("gap", [420, -420, 6.3e8], ids=["ahead", "behind", "years"])
def test_runs_that_overlap_or_are_years_apart_are_a_wrong_clock(gap, read):
    assert read(as_table(two_runs("x", gap))) == network(["abcd"] * 10)


def test_clocks_that_are_said_to_be_right_are_not_moved(read):
    log = as_table(two_runs("xy", 86_400))
    assert read(log) == network(["abcd"] * 20)
    assert read(log, reception_columns="clocks=right") == network(["ab", "cd"] * 20)
    with pytest.raises(ValueError, match=r"clocks='wrong'.*clocks=right.*time=none"):
        read(log, reception_columns="clocks=wrong")


def test_counters_that_come_round_are_no_wrong_clock(read, caplog):
    # Both devices pass from one station to the other, and no message reaches both.
    uplinks = [(d, k % 4, 100 * k, "ab"[k > 5]) for d in "xy" for k in range(12)]
    assert read(as_table(uplinks)) == network("ab" * 12)
    assert "clock" not in caplog.text.partition("On average")[2]


@pytest.mark.parametrize(
    ("title", "good", "bad"),
    [
        ("crc_status", "1", "-1"),
        ("stat", "0", "-1"),
        ("CRC", "OK", "Bad"),
        ("crc_ok", "True", "False"),
        ("crcError", "0", "1"),
        ("Status", "NO_CRC", "CRC error"),
        ("Direction", "Uplink", "Downlink"),
        ("mtype", "UnconfirmedDataUp", "CONFIRMED_DATA_DOWN"),
        ("mtype", "010", "011"),
        ("simulated", "", "TRUE"),
    ],
)
def test_what_is_no_reception(title, good, bad, read, caplog):
    assert read(f"message,gw,{title}\n1,a,{good}\n1,b,{bad}\n2,c,{bad}\n") == network("a")
    assert "Skipped 2 rows" in caplog.text
    assert read(f"gw1,gw2,{title}\n-90,-200,{good}\n-200,-80,{bad}\n") == network("a")


def test_a_devices_own_readings_rule_nothing_out(read):
    log = "message,rx.gw,object.direction,object.relay_id\n1,a,down,7\n1,b,down,7\n"
    assert read(log) == network(["ab"])


@pytest.mark.parametrize("label", ["Total", "mean:", "Max", "Average RSSI", "Mittelwert"])
def test_a_summary_row_is_no_message(label, read):
    assert read(f"n,gw1,gw2\n1,-90,\n2,,-80\n{label},-90,-80\n") == network("ab")


def test_a_device_may_be_called_max(read):
    assert read("device,fcnt,gw\nmax,1,a\nanna,1,b\n") == network("ab")


def test_hexadecimal_ids_are_one_station_however_they_are_written(read):
    spellings = ["B827EBFFFE0A0B0C", "b8:27:eb:ff:fe:0a:0b:0c", "B827-EBFF-FE0A-0B0C"]
    spellings += ["0xb827ebfffe0a0b0c", "\uff42827ebfffe0a0b0c", "uCfr//4KCww="]
    rows = "".join(f"{k},{name}\n" for k, name in enumerate([*spellings, "1-11", "11-1", "A", "a"]))
    assert read("message,gateway\n" + rows)["stations"] == 5


def test_relays_and_brokers_beside_a_named_station(read):
    heard = [
        {
            "id": "packetbroker",
            "packet_broker": {"forwarder_tenant_id": t, "forwarder_gateway_id": "r"},
        }
        for t in "ns"
    ]
    heard += [{"id": "border", "metadata": {"relay_id": relay}} for relay in "xy"]
    log = json.dumps({"via": [*heard, {"id": "border"}, {"id": "?"}, {"id": "q", "crc": "bad"}]})
    assert read(log, reception_columns="station=via.id") == network(["abcde"])


def test_untimed_counters_that_are_set_aside_get_a_note(read, caplog):
    def event(name, station):
        record = {"deduplicationId": name, "devEui": "0011223344556677", "fCnt": 7}
        return json.dumps(record | {"rxInfo": [{"gatewayId": station, "rssi": -90}]})

    found = read("\n".join([event("a", "mill"), event("b", "mill"), event("c", "quay")]))
    assert found["receptions"]["messages"] == 3
    assert "equal counters stay apart" in caplog.text
