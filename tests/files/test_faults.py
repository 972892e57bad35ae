"""Made-up files with one fault each. All logs are one log, and all lists and polygons one, too."""

import json
import shutil
from pathlib import Path

import pytest

import lambdaopt as lo

FAULTS = Path(__file__).parent / "faults"
CASES = {case["name"]: case for case in json.loads((FAULTS / "cases.json").read_bytes())}


def network_of(arguments):
    options = {}
    for flag, value in zip(arguments[::2], arguments[1::2], strict=True):
        name = flag.removeprefix("--").replace("-", "_")
        if name in ("receptions", "sites"):
            options.setdefault(name, []).append(FAULTS / value)
        elif name == "min_rssi":
            options[name] = float(value)
        else:
            options[name] = FAULTS / value if name == "area" else value
    if "sites" in options:
        return lo.site_network(**options)
    return lo.measured_network(options.pop("receptions"), **options)


@pytest.mark.parametrize("name", CASES)
def test_each_fault_gives_the_right_result(name):
    found = network_of(CASES[name]["args"]).to_dict()
    for path, expected in CASES[name]["expect"].items():
        value = found
        for key in path.split("."):
            value = value[key]
        assert value == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("bad-crc", "8 rows with a bad CRC"),
        ("downlinks", "3 rows of a downlink"),
        ("simulated", "2 rows of a simulated uplink"),
        ("average-row", "1 line (a summary row)"),
        ("loriot", "12 events with no receptions"),
        ("overlap-tables", "several files: 3 messages"),
        ("clock-minutes", "'0200aaaaaaaaaa03' is 7 minutes ahead"),
        ("clock-years", "'0200aaaaaaaaaa03' is 20 years behind"),
        ("gps-wander", "id=none"),
        ("hidden-sheet", "hidden sheet, which --layer old reads"),
        ("unlinked", "does not link to, such as 'files/backup.kml'"),
    ],
)
def test_the_notes_say_what_was_done(name, said, caplog):
    caplog.set_level("INFO", "lambdaopt")
    network_of(CASES[name]["args"])
    assert said in caplog.text


def test_reading_a_geopackage_changes_nothing_beside_it(tmp_path):
    for file in FAULTS.glob("pending-rows.*"):
        shutil.copy(file, tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert len(lo.read_sites(tmp_path / "pending-rows.gpkg")) == 8
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    archive = shutil.make_archive(tmp_path.with_suffix(".packed"), "zip", tmp_path)
    assert len(lo.read_sites(archive)) == 8


def test_the_command_line_adds_files_up(cli):
    first, second = (FAULTS / name for name in ("overlap-tables-a.csv", "overlap-events-b.jsonl"))
    command = "simulate x^2 --slots 10 --users 5 --frames 2 --json --receptions"
    status, out, _ = cli(command, first, "--receptions", second)
    assert status == 0
    assert json.loads(out)["network"]["receptions"]["messages"] == 12
