"""Logs in several files, in archives and workbooks, and in JSON that no known server wrote."""

import csv
import gzip
import io
import json
import re
import shlex

import pytest

from lambdaopt import measured_network
from lambdaopt.files.logs import network as limits
from tests.files.helpers import workbook_of, zipped
from tests.files.logs.samples import LEVELS, network, sample
from tests.files.test_faults import FAULTS

CLEAN = measured_network(FAULTS / "clean-log.csv").to_dict()
LORIOT = [json.loads(line) for line in (FAULTS / "loriot.jsonl").read_text().splitlines()]
FLAT = [json.loads(line) for line in (FAULTS / "flat-records.jsonl").read_text().splitlines()]


def lines(records, prefix=""):
    return "".join(f"{prefix}{json.dumps(record)}\n" for record in records)


def advised(error):
    return shlex.split(re.findall(r"--reception-columns ('[^']*'|\S+)", str(error.value))[-1])[0]


@pytest.fixture
def read_all(write, caplog):
    caplog.set_level("INFO", "lambdaopt")

    def call(*contents, **options):
        paths = [write(content, f"log{index}") for index, content in enumerate(contents)]
        return measured_network(paths, **options).to_dict()

    return call


def test_a_folder_is_every_file_below_it_but_the_hidden_ones(tmp_path, caplog):
    caplog.set_level("INFO", "lambdaopt")
    files = {
        "a.csv": b"message,gw\n1,a\n",
        "may/b.gz": gzip.compress(b"gw;message\nb;1\nb;2\n"),
        "may/empty": b"",
        "may/header.csv": b"message,gw\n",
        "status.json": b'{"batteryLevel": 80}',
        ".hidden": b"message,gw\n9,z\n",
        ".git/c.csv": b"message,gw\n9,z\n",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    assert measured_network([tmp_path, tmp_path / "a.csv"]).to_dict() == network(["ab", "b"])
    assert "3 files with no receptions" in caplog.text
    (tmp_path / "other.json").write_text(lines(LORIOT))
    with pytest.raises(ValueError, match=r"other\.json: .*station=gws\.gweui"):
        measured_network(tmp_path)


def test_an_archive_is_read_like_a_folder(tmp_path):
    members = {"a.csv": "message,gw\n1,a\n", "b.log.gz": gzip.compress(b"message,gw\n1,b\n")}
    path = zipped(tmp_path / "logs", members | {"README.txt": "Hello", "__MACOSX/._a.csv": "?"})
    assert measured_network(path).to_dict() == network(["ab"])
    assert measured_network(path, layer="a").to_dict() == network("a")


def test_sheets_add_up_if_they_are_alike(tmp_path):
    header = ["time", "device", "fcnt", "gateway"]
    sheets = {
        "notes": [["Made up"]],
        "May": [
            header,
            [(45413.5, "d/m/yy h:mm"), "x", 1, "a"],
            [(45413.5001, "d/m/yy"), "x", 1, "b"],
        ],
        "June": [header, [(45444.5, "d/m/yy h:mm"), "x", 1, "a"]],
    }
    assert measured_network(workbook_of(tmp_path / "a", sheets)).to_dict() == network(["ab", "a"])
    path = workbook_of(tmp_path / "b", sheets | {"other": [["message", "gw"], [1, "c"]]})
    with pytest.raises(ValueError, match="--layer May or --layer June or --layer other"):
        measured_network(path)
    assert measured_network(path, layer="May").to_dict() == network(["ab"])
    with pytest.raises(ValueError, match="leave out --layer"):
        measured_network(FAULTS / "clean-log.csv", layer="May")


def test_the_limits_hold_for_all_files_together(read_all, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECEPTIONS", 20)
    with pytest.raises(ValueError, match="over 20 receptions"):
        read_all(sample("long.csv"), sample("chirpstack.jsonl"))
    monkeypatch.setattr(limits, "MAX_BYTES", 1500)
    padded = gzip.compress(b"message,gw\n1,a\n" + b" " * 1000)
    assert read_all(padded) == network("a")
    with pytest.raises(ValueError, match="unpacked"):
        read_all(padded, padded)


def test_files_that_each_number_their_own_messages(read_all):
    days = ["message,gw,rssi\n1,a,-90\n2,b,-91\n", "message,gw,rssi\n1,a,-70\n2,b,-99\n"]
    with pytest.raises(ValueError, match="different receptions") as error:
        read_all(*days)
    assert read_all(*days, reception_columns=advised(error)) == network("abab")
    timed = ["message,gw,time\n1,a,2030-03-18 10:00\n", "message,gw,time\n1,b,2030-03-19 10:00\n"]
    assert read_all(*timed) == network("ab")


def test_the_order_of_dates_is_settled_by_all_files(read_all):
    header = "time,device,fcnt,gw\n"
    logs = [f"{header}05/01/2030 23:59:50,x,1,a\n", f"{header}05/02/2030 00:00:10,x,1,b\n"]
    assert read_all(*logs) == network(["ab"])


def test_rows_that_nothing_names_count_once_only_on_evidence(read_all, caplog):
    header = ",time,gw1,gw2\n"
    first = header + "0,10:00,-90,\n1,10:01,,-80\n2,10:01,,-80\n"
    assert read_all(first, header + "0,10:01,,-80\n1,10:02,-90,\n") == network("abba")
    assert "counts twice" not in caplog.text
    assert read_all(*["gw1,gw2\n-90,\n,-80\n"] * 2) == network("abab")
    assert "counts twice" in caplog.text


def test_any_json_adds_up_and_mixes_with_tables(read_all, caplog):
    columns = "station=gws.gweui"
    assert read_all(lines(LORIOT[:16]), json.dumps(LORIOT[8:]), reception_columns=columns) == CLEAN
    table = (FAULTS / "two-logs-b.csv").read_text()
    assert read_all(lines(LORIOT[:14]), table, reception_columns=columns) == CLEAN
    assert "not used for 1 file" in caplog.text and "counts twice" in caplog.text
    named = f"{columns},message=EUI+fcnt,time=ts"
    assert read_all(lines(LORIOT), table, reception_columns=named) == CLEAN
    with pytest.raises(ValueError, match=r"names 'gws\.gweui'"):
        read_all(table, table, reception_columns=columns)


UNKNOWN = {
    **{
        name: (FAULTS / name).read_text()
        for name in ("thingpark.jsonl", "aws.jsonl", "sigfox.json")
    },
    "lines": lines(LORIOT),
    "keyed": json.dumps({"up": {f"key{k}": record for k, record in enumerate(LORIOT)}}),
    "topics": lines(LORIOT, "12:00 app/up "),
    "strings": lines({"body": json.dumps(record)} for record in LORIOT),
    "Python": "".join(f"{record}\n" for record in LORIOT),
    "flat": lines(FLAT),
    "flat and wrapped": json.dumps({"items": FLAT}, indent=1),
    "names": lines({"gateways": [g["gweui"] for g in r["gws"]]} for r in LORIOT if "gws" in r),
    "single gateways": lines(
        {
            "phyPayload": f"{r['unit']}{r['n']}",
            "rxInfo": {"gatewayId": r["radio"]["via"], "uplinkId": k},
        }
        for k, r in enumerate(FLAT)
    ),
}


@pytest.mark.parametrize("form", UNKNOWN)
def test_the_advice_for_unknown_json_works(form, read):
    with pytest.raises(ValueError, match="likely paths") as error:
        read(UNKNOWN[form])
    assert read(UNKNOWN[form], reception_columns=advised(error)) == CLEAN


def test_a_lone_object_stands_for_a_list_of_one_and_other_lists_are_left_alone(read):
    records = [{"a": {"rx": {"id": "x"}}, "b": [1, 2]}, {"a": {"rx": [{"id": "x"}, {"id": "y"}]}}]
    assert read(lines(records), reception_columns="station=a.rx.id") == network(["x", "xy"])


def test_a_field_may_be_missing_from_many_records_but_not_from_all(read):
    records = [{"gws": [{"id": "a"}]}] * 3000 + [{"gws": [{"id": "b", "q": -130}]}]
    found = read(lines(records), reception_columns="station=gws.id,rssi=gws.q", min_rssi=-120)
    assert found["delta"] == 3000 / 3001
    with pytest.raises(ValueError, match=r"names 'gws\.level'.*'gws\.q'"):
        read(lines(records), reception_columns="station=gws.id,rssi=gws.level")


def test_a_path_must_start_within_the_records(read):
    with pytest.raises(ValueError, match="whole file one message"):
        read(UNKNOWN["sigfox.json"], reception_columns="station=data.rinfos.baseStation.id")


def test_a_long_table_as_a_data_frame_writes_it(read):
    header, *rows = csv.reader(io.StringIO(sample("long.csv")))
    by_column = {title: dict(enumerate(row[k] for row in rows)) for k, title in enumerate(header)}
    for document in (by_column, {"columns": header, "data": rows}, [header, *rows]):
        assert read(json.dumps(document)) == network(LEVELS)


def test_the_encoding_of_a_log(read):
    log = "пакет;шлюз\n1;мачта\n2;крыша\n".encode("cp1251")
    with pytest.raises(ValueError, match="--encoding"):
        read(log)
    assert read(log, reception_columns="message=пакет,station=шлюз") == network("ab")
