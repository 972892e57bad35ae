import gzip
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lambdaopt.files.logs import network as limits
from lambdaopt.files.logs.network import measured_network
from tests.files.logs.samples import DATA, LEVELS, network, sample

FORMS = ["long.csv", "by-counter.csv", "wide.csv", "chirpstack.jsonl", "things-stack.json"]


def named_alike(form):
    content = sample(form)
    for number, name in enumerate(["alder", "birch", "cedar", "dune", "elm"], 1):
        content = content.replace(f"BS {number}", name)
    return content


@pytest.mark.parametrize("form", FORMS)
def test_five_forms_give_one_network(form, read, caplog):
    found = measured_network(DATA / form, slots=20)
    assert (found.stations, found.delta, found.slots) == (4, 14 / 8, 20)
    assert "Read 8 messages and 4 stations" in caplog.text
    assert "On average 1.75 stations hear a message" in caplog.text
    content = named_alike(form)
    for data in (
        content,
        gzip.compress(content.encode()),
        content.replace("\n", "\r\n").encode("utf-8-sig"),
        content.replace("\n", "\r").encode("utf-16"),
        gzip.compress(content.encode("utf-16-be")),
        content.rstrip(),
    ):
        assert read(data) == network(LEVELS)


@pytest.mark.parametrize("form", FORMS)
def test_min_rssi_keeps_the_stations_and_the_messages(form, read, caplog):
    found = read(named_alike(form), min_rssi=-104)
    assert (found["stations"], found["delta"]) == (4, 5 / 8)
    assert "dropped 9 receptions" in caplog.text and "no reception: 3 messages" in caplog.text


def test_min_rssi_keeps_a_reception_of_unknown_level_and_the_stronger_of_two(read, caplog):
    log = "message,gateway,rssi\n1,a,\n1,b,-130\n2,b,-130\n2,b,-90\n"
    assert read(log, min_rssi=-120) == network(["a", "b"])
    assert "kept 1 with no RSSI" in caplog.text


@pytest.mark.parametrize(
    ("log", "min_rssi", "words"),
    [
        ("message,gateway\n1,a\n", -120, "no RSSI"),
        ('{"rxInfo": [{"gatewayId": "a"}]}', -120, "no RSSI"),
        ("message,gateway,rssi\n1,a,101\n", -120, "not negative"),
        ("message,gateway,rssi\n1,a,-101\n", -50, "strongest is -101"),
        ("message,gateway,rssi\n1,a,-101\n", 120, "to 0, not 120"),
        ("message,gateway,rssi\n1,a,-101\n2,a,weak\n", -120, "line 3.*'weak'"),
    ],
)
def test_min_rssi_is_never_ignored(log, min_rssi, words, read):
    with pytest.raises(ValueError, match=words):
        read(log, min_rssi=min_rssi)


@pytest.mark.parametrize(
    ("log", "options"),
    [
        (["alder", "birch"], {}),
        ([{"a", None}], {}),
        ([], {}),
        ([set()], {}),
        (7, {}),
        ([{"a"}], {"min_rssi": -120}),
        ([{"a"}], {"reception_columns": "station=a"}),
        (DATA / "chirpstack.jsonl", {"reception_columns": "station=a"}),
        (DATA / "absent.csv", {}),
    ],
)
def test_bad_logs_are_refused(log, options):
    with pytest.raises(ValueError):
        measured_network(log, **options)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"PK\x03\x04....", "zip"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(sample("long.csv").encode())[:-8] + bytes(8), "damaged"),
    ],
)
def test_other_files_are_named(data, words, read):
    with pytest.raises(ValueError, match=words):
        read(data)


def test_a_cut_gzip_file_is_read_up_to_the_cut(read, caplog):
    stored = gzip.compress(sample("long.csv").encode(), compresslevel=0)
    assert read(stored[:-10]) == network([*LEVELS[:7], ["birch"]])
    assert "gzip file is cut off" in caplog.text


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("form", FORMS)
def test_limits_hold_for_what_is_unpacked(form, pack, read, monkeypatch):
    data = pack(sample(form).rstrip().encode() + b" " * 5000)
    monkeypatch.setattr(limits, "MAX_RECEPTIONS", 14)
    assert read(data)["stations"] == 4
    monkeypatch.setattr(limits, "MAX_RECEPTIONS", 12)
    with pytest.raises(ValueError, match="over 12"):
        read(data)
    monkeypatch.setattr(limits, "MAX_BYTES", 4000)
    with pytest.raises(ValueError, match="unpacked"):
        read(data)


@pytest.mark.parametrize(
    "start", ["", "message,gateway\n1,a\n2,", '{"rxInfo": [{"gatewayId": "', '[{"note": "']
)
def test_a_huge_line_is_refused(start, read):
    with pytest.raises(ValueError, match="limit of 2 MB"):
        read(gzip.compress(start.encode() + b"x" * 9_000_000, compresslevel=1))


def test_endless_blank_space_is_refused(read):
    with pytest.raises(ValueError, match="limit of 2 MB"):
        read(gzip.compress(b"[" + b" " * 20_000_000, compresslevel=1))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sets(st.sampled_from("abcde"), min_size=1), min_size=1), st.randoms())
def test_any_log_in_any_order_and_form(read, sets, random):
    rows = [f"m{k % 3},{k // 3},{name}\n" for k, names in enumerate(sets) for name in names]
    random.shuffle(rows)
    assert read("device,fcnt,gateway\n" + "".join(rows + rows[:1])) == network(sets)
    rows = [",".join("-90" if name in names else "-200" for name in "abcde") for names in sets]
    if all(len(names) < 5 for names in sets) and not set.intersection(*sets):
        assert read("\n".join(["a,b,c,d,e", *rows, ""])) == network(sets)
    events = [{"hotspots": [{"id": name} for name in names]} for names in sets]
    assert read(json.dumps({"items": events[::-1]})) == network(sets)
