"""Keys that name nothing, ids that come again, and keys or paths that join too much."""

import json
import re
import shlex
import uuid

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lambdaopt import measured_network
from tests.files.logs.samples import network
from tests.files.logs.test_messages import at

WEEKS = 6 * 7 * 86_400
NIL = str(uuid.UUID(int=0))


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def offered(error):
    return [shlex.split(each)[0] for each in re.findall(r"use --\S+ ([^\s;]+)", str(error.value))]


@pytest.mark.parametrize("unset", ["", "n/a", "0", "0" * 16, "00:" * 7 + "00", "AAAAAAAAAAA="])
@pytest.mark.parametrize("other", ["dev_addr", "device_name", "node_id"])
def test_a_device_with_no_eui_goes_by_its_next_key(unset, other, read):
    rows = [(at(0), unset, f"26aa000{k}", 7, s) for k, s in [(1, "a"), (1, "b"), (2, "c")]]
    rows += [(at(1), "00aa00bb00cc0004", "26aa0004", 7, "d"), (at(1), unset, "26aa0004", 7, "a")]
    assert read(table(f"time,dev_eui,{other},fcnt,gw", rows)) == network(["ab", "c", "da"])


def test_a_device_may_have_the_number_zero(read, caplog):
    rows = [(at(0), 0, 7, "a"), (at(20), 0, 7, "b"), (at(0), 1, 7, "c")]
    assert read(table("time,node,fcnt,gw", rows)) == network(["ab", "c"])
    assert "zeros" not in caplog.text


@pytest.mark.parametrize("unset", ["", "0" * 16])
def test_rows_with_no_device_are_joined_only_if_nothing_shows_several(unset, read, caplog):
    def log(gap):
        return table("time,dev_eui,fcnt,gw", [(at(0), unset, 7, "a"), (at(gap), unset, 7, "b")])

    assert read(log(1)) == network(["ab"])
    assert "blank or all zeros" in caplog.text
    with pytest.raises(ValueError, match=r"dev_eui\+fcnt is blank or all zeros.* in 2 rows"):
        read(log(20))
    with pytest.raises(ValueError, match="blank or all zeros"):
        read(table("dev_eui,fcnt,gw", [(unset, 7, station) for station in "aba"]))


def test_a_wrong_clock_casts_no_doubt_on_a_device_of_zeros(read):
    uplinks = [(f"{d:016}", k, s) for k in range(9) for d in range(3) for s in "abc"]
    rows = [(at(100 * k + 420 * (s == "c")), d, k, s) for d, k, s in uplinks]
    assert read(table("time,dev_eui,fcnt,gw", rows)) == network(["abc"] * 27)


@pytest.mark.parametrize("scope", ["application_id", "App", "tenant", "dev_addr"])
def test_devices_of_one_name_are_told_apart(scope, read):
    rows = [(at(0), "meter", where, 7, s) for where, s in ["xa", "yb", "xc", "zd"]]
    assert read(table(f"time,device_id,{scope},fcnt,gw", rows)) == network(["ac", "b", "d"])


def stack_event(station, application, eui=None):
    ids = {"device_id": "meter", "application_ids": {"application_id": application}}
    uplink = {"f_cnt": 7, "rx_metadata": [{"gateway_ids": {"gateway_id": station}}]}
    return {
        "end_device_ids": ids | {"dev_eui": eui},
        "received_at": at(0),
        "uplink_message": uplink,
    }


@pytest.mark.parametrize("eui", [None, "0" * 16])
def test_a_name_in_events_still_matches_a_table_with_no_applications(eui, tmp_path):
    (tmp_path / "a").write_text(lines([stack_event("a", "x", eui), stack_event("b", "y", eui)]))
    (tmp_path / "b").write_text(table("time,device_id,fcnt,gw", [(at(0), "meter", 7, "c")]))
    assert measured_network(tmp_path).to_dict() == network(["ac", "b"])


def chirpstack_event(name, device, seconds, stations, **more):
    heard = [{"gatewayId": station, "rssi": -70} for station in stations]
    event = {"deduplicationId": name, "time": at(seconds), "deviceInfo": {"devEui": device}}
    return event | {"fCnt": 7, "rxInfo": heard} | more


def test_a_nil_uuid_names_no_message(read):
    events = [chirpstack_event(NIL, "x", 0, "ab"), chirpstack_event(NIL, "y", 1, "c")]
    assert read(lines(events)) == network(["ab", "c"])
    rows = [(NIL, "x", 7, "a"), (NIL, "x", 7, "b"), (NIL, "y", 7, "c")]
    assert read(table("message_id,device,fcnt,gw", rows)) == network(["ab", "c"])
    with pytest.raises(ValueError, match="message_id is blank or all zeros"):
        read(table("message_id,time,gw", [(NIL, at(0), "a"), (NIL, at(300), "b")]))


def named(number):
    return str(uuid.UUID(int=number + 1))


@pytest.mark.parametrize("name", [str, named], ids=["serial", "uuid"])
@pytest.mark.parametrize("gap", [7200, WEEKS, 20 * WEEKS])
def test_receptions_far_apart_are_not_one_message(name, gap, read):
    sets = ["ab", "c", "ad", "c", "ad", "b"]
    uplinks = [(name(k % 3), gap * (k // 3) + 100 * (k % 3), each) for k, each in enumerate(sets)]
    rows = [(each, at(t), station) for each, t, stations in uplinks for station in stations]
    assert read(table("message_id,time,gw", rows)) == network(sets)
    events = [chirpstack_event(each, "x", t, stations) for each, t, stations in uplinks]
    assert read(lines(events)) == network(sets)


@pytest.mark.parametrize("error", [lambda k: 7200, lambda k: -1e9, lambda k: -1e9 + 5000 * k])
def test_a_wrong_clock_does_not_split_a_uuid(error, read):
    rows = [(named(k), at(100 * k + error(k) * (s == "c")), s) for k in range(5) for s in "abc"]
    assert read(table("message_id,time,gw", rows)) == network(["abc"] * 5)


def test_a_wrong_clock_does_not_split_an_event(read):
    heard = [{"gatewayId": "a", "gwTime": at(0)}, {"gatewayId": "b", "gwTime": at(-1e9)}]
    assert read(lines([{"deduplicationId": named(0), "rxInfo": heard}])) == network(["ab"])


ROUNDS = [
    (k % 4, station, -90 - 3 * k - place)
    for k, stations in enumerate(["ab", "c", "ad", "b", "ac", "c", "bd", "ab"])
    for place, station in enumerate(stations)
]


@pytest.mark.parametrize("level", [None, -90], ids=["levels", "one level"])
def test_stations_that_keep_repeating_are_asked_about(level, read):
    log = table("packet_no,gw,rssi", [(k, station, level or rssi) for k, station, rssi in ROUNDS])
    with pytest.raises(ValueError, match="packet_no starts again") as error:
        read(log)
    assert read(log, reception_columns=offered(error)[-1]) == network(["abc", "c", "abd", "ab"])


def test_a_counter_without_its_device_is_asked_about(read):
    rows = [(at(10 * d + 600 * k), d, k, s) for k in range(3) for d in range(3) for s in "ab"]
    with pytest.raises(ValueError, match="fcnt starts again or is shared by devices"):
        read(table("time,device,fcnt,gw", rows), reception_columns="message=fcnt")


def test_copies_antennas_and_retransmissions_are_not_asked_about(read):
    once = ROUNDS[:6]
    right = network(["ab", "c", "ad", "b"])
    assert read(table("packet_no,gw,rssi", once * 2)) == right
    antennas = [(k, s, rssi - loss) for k, s, rssi in once for loss in (0, 4)]
    assert read(table("packet_no,gw,rssi", antennas)) == right
    again = [(at(600 * k + t), "x", k, s, rssi - t) for t in (0, 9) for k, s, rssi in once]
    assert read(table("time,device,fcnt,gw,rssi", again)) == right
    records = lines({"gws": [{"id": s} for s in stations]} for stations in ["aabb", "cc"])
    assert read(records, reception_columns="station=gws.id") == network(["ab", "c"])


@pytest.mark.parametrize("page", [["a", "b", "c", "a"], ["a", "a", "b"], ["ab", "bc"]])
def test_a_path_through_pages_gets_a_shorter_one(page, read):
    items = [{"gws": [{"id": station, "rssi": -90} for station in each]} for each in page]
    log = lines([{"data": {"items": items}}] * 2)
    paths = "station=data.items.gws.id,rssi=data.items.gws.rssi"
    with pytest.raises(ValueError, match=r"each item of data\.items is a message") as error:
        read(log, reception_columns=paths)
    assert read(log, reception_columns=offered(error)[0], min_rssi=-99) == network(page * 2)


def test_pages_are_told_from_groups_of_stations(read, caplog):
    def log(key):
        return lines([{"items": [{key: k, "gws": [{"id": s}]} for k, s in enumerate("ab")]}])

    with pytest.raises(ValueError, match=r"several items\.fcnt.*station=gws\.id"):
        read(log("fcnt"), reception_columns="station=items.gws.id")
    assert read(log("band"), reception_columns="station=items.gws.id") == network(["ab"])
    assert "goes through 2 lists" in caplog.text


def test_a_relay_hears_at_its_own_level(read):
    relayed = {"relayRxInfo": {"devEui": "0202020202020202", "rssi": -128}}
    events = [chirpstack_event("1", "x", 0, "ab", **relayed), chirpstack_event("2", "y", 0, "a")]
    snake_case = lines(events).replace("relayRxInfo", "relay_rx_info").replace("devEui", "dev_eui")
    right = measured_network([["a"], []]).to_dict()["receptions"]
    for log, columns in [(lines(events), None), (lines(events), "station=rxInfo.gatewayId")]:
        assert read(log, reception_columns=columns) == network("ra")
        found = read(log, reception_columns=columns, min_rssi=-120)
        assert found["receptions"]["mean_hearing"] == right["mean_hearing"] == 0.5
    assert read(snake_case) == network("ra")


def test_lists_of_one_length_pair_up(read):
    def hearing(levels, columns="station=rx.ids"):
        record = {"data": [1, 2, 3], "rx": {"ids": ["a", "b", "c"], "rssi": levels}}
        found = read(lines([record]), reception_columns=columns, min_rssi=-110)
        return found["receptions"]["mean_hearing"]

    assert hearing([-90, -120, None]) == 2
    assert hearing(["-90", "-100", "-120"], "station=rx.ids,message=data") == 2
    with pytest.raises(ValueError, match="one RSSI for each station"):
        hearing([-90, -120])


@pytest.mark.parametrize(
    "log",
    [
        "-91,,\n-97,-101,\n,-93,-107\n",
        "Levels in dBm\n-91,5;;\n-97,1;-101,2;\n;-93,0;-107,5\n",
        "-91 -200 -200\n-97 -101 -200\n-200 -93 -107\n",
        "10:00,-91,,\n10:01,-97,-101,\n10:02,,-93,-107\n",
        "-91  n/a   n/a\n-97  -101\n     -93   -107\n",
        "101,102,103\n-91,,\n-97,-101,\n,-93,-107\n",
        "# a b c\n-91 -200 -200\n-97 -101 -200\n-200 -93 -107\n",
        "old mill  quay  tower\n-91       \n-97       -101\n          -93   -107\n",
    ],
)
def test_a_row_of_levels_is_no_header(log, read):
    found = read(log)
    assert (found["stations"], found["receptions"]["messages"]) == (3, 3)
    assert found["receptions"]["mean_hearing"] == pytest.approx(5 / 3)


def test_a_logs_rows_are_split_at_tabs_and_spaces_alike(read):
    right = network(["ab", "c"])
    assert read("message\tgw\trssi\n1\ta\t-90\n1 b  -91\n2\tc -92\n3 rows selected\n") == right
    assert read("message gw rssi\n1 a -90\n1\tb\t-91\n2 c\t-92\n") == right
    aligned = "message id  gateway id  rssi\n1           a           -90\n1           b\n"
    assert read(aligned + "2           c           -92\n") == right
    with pytest.raises(ValueError, match="line 3 cannot be split"):
        read("message,gw,rssi\n1,a,-90\n1;b;-91\n2,c,-92\n")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(st.lists(st.sets(st.sampled_from("abcde"), min_size=1, max_size=2), min_size=8, max_size=8))
def test_numbers_that_start_again_are_read_rightly_or_asked_about(read, sets):
    rows = [(at(WEEKS * (k // 4) + 99 * (k % 4)), k % 4, s) for k in range(8) for s in sets[k]]
    try:
        found = read(table("time,packet_no,gw", rows))
    except ValueError as error:
        assert "clocks=right" in str(error)
        found = read(table("time,packet_no,gw", rows), reception_columns="clocks=right")
    assert found == network(sets)
