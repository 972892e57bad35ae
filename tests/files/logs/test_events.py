import json

import pytest

from lambdaopt.files.logs import network as limits
from lambdaopt.files.tables import source
from tests.files.logs.samples import LEVELS, network, sample


def entries(levels, key):
    return [{key: name, "rssi": rssi} for name, rssi in levels.items()]


def things(levels):
    heard = [{"gateway_ids": {"gateway_id": k}, "channel_rssi": v} for k, v in levels.items()]
    return {"end_device_ids": {"device_id": "x"}, "uplink_message": {"rx_metadata": heard}}


def lines(events):
    return "".join(json.dumps(event) + "\n" for event in events)


SERVERS = {
    "v4": lambda levels: {"rxInfo": entries(levels, "gatewayId")},
    "v3": lambda levels: {"rxInfo": entries(levels, "gatewayID"), "txInfo": {"dr": 5}},
    "v2": lambda levels: {"rxInfo": entries(levels, "mac")},
    "database": lambda levels: {"rx_info": entries(levels, "gatewayId")},
    "things": things,
    "storage": lambda levels: {"result": things(levels)},
    "console": lambda levels: {"name": "as.up.data.forward", "data": things(levels)},
    "things v2": lambda levels: {"metadata": {"gateways": entries(levels, "gtw_id")}},
    "helium": lambda levels: {"hotspots": [e | {"name": "n"} for e in entries(levels, "id")]},
}
WRAPPERS = {
    "lines": lines,
    "array": json.dumps,
    "indented": lambda events: json.dumps(events, indent=2),
    "archive": lambda events: json.dumps(
        {"gateways": [{"id": "z"}], "hotspots": [{"id": "z"}], "a": {"b": events}, "n": 9}
    ),
    "keyed": lambda events: json.dumps(dict(enumerate(events)), indent=1),
    "one after another": lambda events: "".join(json.dumps(e, indent=1) for e in events),
    "topics": lambda events: "".join(f"[12:00] app/1/up {json.dumps(e)}\n\n" for e in events),
    "strings": lambda events: lines({"topic": "up", "payload": json.dumps(e)} for e in events),
}


@pytest.fixture(params=["whole", "streamed"])
def window(request, monkeypatch):
    if request.param == "streamed":
        monkeypatch.setattr(limits, "MAX_RECORD", 900)
        monkeypatch.setattr(source, "BLOCK", 200)


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_each_server_in_each_wrapper(wrapper, window, read, caplog):
    for event in SERVERS.values():
        log = WRAPPERS[wrapper]([*map(event, LEVELS * 5), {"battery": 80}, event({})])
        assert read(log) == network(LEVELS * 5)
        assert wrapper == "keyed" or "2 events with no receptions" in caplog.text
        assert read(log, min_rssi=-105)["delta"] == 5 / 8


@pytest.mark.parametrize("wrapper", ["lines", "array", "indented", "archive"])
def test_a_cut_event_is_skipped_wherever_it_is_cut(wrapper, window, read, caplog):
    events = [SERVERS["v4"](levels) | {"adr": True} for levels in LEVELS * 2]
    log = WRAPPERS[wrapper](events)
    for end in range(log.rindex('"rxInfo"'), log.rindex("true") + 4, 3):
        assert read(log[:end]) == network((LEVELS * 2)[:-1])
        assert "cut off" in caplog.text


def test_a_damaged_line_is_skipped_and_a_damaged_document_refused(read, caplog):
    good = sample("chirpstack.jsonl")
    for log in (good[:70] + "\n" + good, good + good[:70] + "\n" + '{"margin": 3}\n'):
        assert read(log) == network(LEVELS)
        assert "1 line of damaged JSON" in caplog.text
    with pytest.raises(ValueError, match="not valid JSON"):
        read(good + '{"rxInfo": oops}\n' * 30)
    with pytest.raises(ValueError, match="line 1 is not valid JSON"):
        read(sample("things-stack.json").replace("-97", "oops"))


def test_a_base64_eui_is_the_same_station_as_its_hex(read):
    events = [{"rxInfo": [{"gatewayID": name}]} for name in ("AQIDBAUGB/8=", "01020304050607ff")]
    assert read(lines(events)) == network([["01020304050607ff"]] * 2)


def test_packet_broker_is_not_one_gateway(read, caplog):
    brokers = [{"forwarder_gateway_id": "a"}, {"forwarder_gateway_eui": "B"}, {}]
    heard = [{"gateway_ids": {"gateway_id": "packetbroker"}, "packet_broker": b} for b in brokers]
    assert read(json.dumps({"uplink_message": {"rx_metadata": heard}})) == network(["aB"])
    assert "1 reception with no gateway id" in caplog.text


def test_an_uplink_counts_once_however_many_stages_report_it(read, caplog):
    def stage(name, levels):
        return {"name": name, "data": things(levels)["uplink_message"]}

    early = [stage("ns.up.data.receive", {"alder": -90})]
    early += [stage("ns.up.data.process", levels) for levels in LEVELS]
    assert read(json.dumps(early)) == network(LEVELS)
    assert read(json.dumps([*early, *map(SERVERS["console"], LEVELS)])) == network(LEVELS)
    assert "9 events from other stages" in caplog.text


def test_a_downlinks_hotspot_is_no_reception(read):
    events = [{"category": kind, "hotspots": [{"id": kind}]} for kind in ("up", "down")]
    assert read(lines(events)) == network([["up"]])


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ('{"type": "FeatureCollection", "features": []}', "known server.*station=PATH"),
        ('{"phyPayload": "QA==", "rxInfo": {"gatewayId": "a"}}', "single gateways"),
        ('{"rxInfo": [{"rssi": -90}, 3, {"gatewayId": []}]}', "no gateway id"),
        ("[" * 5000, "nested too deeply"),
    ],
)
def test_other_json_is_refused(log, words, read):
    with pytest.raises(ValueError, match=words):
        read(log)
