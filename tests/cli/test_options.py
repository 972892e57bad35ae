"""Each option reaches the library as its keyword, and no repeat or file is lost."""

import inspect
import os
from pathlib import Path

import pytest

import lambdaopt as lo
from lambdaopt.cli import options
from lambdaopt.model.channels import CHANNELS
from tests.helpers import strict_json

ALONE = "--single-station --slots 10"
CLASSES = {"alarms": 0.2, "meters": 0.8}
ONE_STATION = lo.Network(single_station=True, slots=10)
BRIEFLY = "x^2 --slots 4 --users 3 --frames 5 --json"


@pytest.fixture
def logs(cli):
    Path("logs/later").mkdir(parents=True)
    Path("logs/a.csv").write_text("message,gateway\n1,north\n1,mill\n2,mill\n")
    Path("logs/later/b.csv").write_text("message,gateway\n3,quay\n4,mill\n")


def test_each_parameter_of_a_channel_has_an_option():
    parameters = {name for kind in CHANNELS.values() for name in inspect.signature(kind).parameters}
    assert {option.keyword for option in options.CHANNEL} == {"channel", *parameters}


@pytest.mark.parametrize(
    ("line", "call"),
    [
        (
            "optimize --single-station --max-terms 2 --resolution 12",
            lambda: lo.optimize(single_station=True, max_terms=2, resolution=12),
        ),
        (
            f"design {ALONE} --users 4 --max-degree 3 --max-terms 1 --resolution 4",
            lambda: lo.design(ONE_STATION, users=4, max_degree=3, max_terms=1, resolution=4),
        ),
        (
            f"design {ALONE} --load 0.3 --target-plr 0.1 --max-degree 3",
            lambda: lo.design(ONE_STATION, load=0.3, target_plr=0.1, max_degree=3),
        ),
        (
            f"design {ALONE} --classes alarms=0.2,meters=0.8 --target-plr 0.05,0.2 --max-degree 3",
            lambda: lo.design(ONE_STATION, classes=CLASSES, target_plr=[0.05, 0.2], max_degree=3),
        ),
        (
            f"predict x^3 x {ALONE} --classes alarms=0.2,meters=0.8 --users 4",
            lambda: lo.predict(
                ["x^3", "x"], single_station=True, slots=10, classes=CLASSES, users=[4]
            ),
        ),
        (
            f"simulate x^3 x {ALONE} --classes alarms=0.2,meters=0.8 --users 4 --frames 9",
            lambda: lo.simulate(["x^3", "x"], ONE_STATION, classes=CLASSES, users=4, frames=9),
        ),
        (
            f"simulate x^2 {ALONE} --population 30 --update-rate 0.01,0.02 --frames 9",
            lambda: lo.simulate(
                "x^2",
                lo.Network(single_station=True, slots=10, population=30),
                update_rates=[0.01, 0.02],
                frames=9,
            ),
        ),
    ],
)
def test_a_command_is_its_library_call(cli, line, call):
    assert strict_json(cli(f"{line} --json")[1]) == call().to_dict()


def test_the_last_of_a_repeated_option_holds_with_a_note(cli):
    status, out, note = cli("optimize --delta 1 --delta 3")
    assert (status, out) == cli("optimize --delta 3")[:2]
    assert "--delta" in note and "last one holds" in note
    assert cli("optimize --delta 3 --delta 3.0 --json --json")[2] == ""


def test_a_default_that_was_typed_is_no_error_without_verify(cli):
    status, _, note = cli("optimize --delta 3 --boundary square")
    assert status == 0 and "--boundary changes nothing" in note


@pytest.mark.parametrize(
    "files", ["--receptions logs", "--receptions logs/a.csv --receptions logs/later/b.csv"]
)
def test_logs_add_up(cli, logs, files):
    network = strict_json(cli(f"simulate {BRIEFLY} {files}")[1])["network"]
    assert (network["stations"], network["delta"]) == (3, 5 / 4)


def test_a_log_is_read_in_the_encoding_that_is_named(cli):
    Path("log.csv").write_text("номер,шлюз\n1,север\n1,юг\n2,юг\n", encoding="cp1251")
    line = f"simulate {BRIEFLY} --receptions log.csv --reception-columns message=номер,station=шлюз"
    assert strict_json(cli(f"{line} --encoding cp1251")[1])["network"]["delta"] == 1.5
    assert cli(f"{line} --encoding koi8-r")[0] == 2


def test_stations_and_devices_add_up(cli):
    for name, rows in {"a": "0,0\n900,0", "b": "0,800", "c": "10,10", "d": "850,20"}.items():
        Path(f"{name}.csv").write_text(f"x,y\n{rows}\n")
    files = "--sites a.csv --sites b.csv --devices c.csv --devices d.csv --radius 850m"
    network = strict_json(cli(f"simulate {BRIEFLY} {files}")[1])["network"]
    # The first device is heard at the origin and in the north, and the second only in the east.
    assert (network["stations"], network["delta"]) == (3, 1.5)


@pytest.mark.parametrize(
    "files",
    [
        "--receptions logs/later/b.csv --receptions logs/a.csv --csv logs/later/b.csv",
        "--receptions logs --csv logs/later/b.csv",
        "--receptions logs --store logs/later/b.csv",
        "--receptions logs --csv linked.csv",
        "--sites logs/a.csv --sites logs/later/b.csv --radius 1km --csv linked.csv",
    ],
)
def test_an_output_never_overwrites_an_input(cli, logs, files):
    os.link("logs/later/b.csv", "linked.csv")
    before = Path("linked.csv").read_text()
    status, _, error = cli(f"simulate {BRIEFLY} {files}")
    assert status == 2 and "overwritten" in error
    assert Path("linked.csv").read_text() == before


def test_a_new_file_in_an_input_folder_gets_a_note(cli, logs):
    status, _, note = cli(f"simulate {BRIEFLY} --receptions logs --csv logs/curve.csv")
    assert status == 0 and "will be in the folder logs" in note


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate x^2 x^3 --delta 9", "need --classes"),
        ("simulate x x^2 x^3 --delta 9 --classes a=0.5,b=0.5", "3 distributions"),
        ("predict x --delta 9 --classes a=0.5,a=0.5", "'a'"),
        ("design --delta 9 --classes a=0.5,b=0.5 --target-plr 0.1", "target"),
        ("simulate x --delta 9 --population 50 --traffic poisson", "--population"),
        ("simulate x --delta 9 --update-rate 0.1", "--population"),
        ("optimize --delta 3 --population 50", "add --verify"),
        ("optimize --delta 3 --resolution 65537", "65,536"),
        ("simulate x --delta 9 --encoding cp1251", "needs --sites or --receptions"),
        ("simulate x --receptions a.csv --columns x=1,y=2", "--columns needs --sites"),
        ("simulate x --receptions a.csv --radius 1km", "--receptions replaces --radius"),
        ("optimize --delta 3 --min-rssi -120", "needs --receptions"),
    ],
)
def test_options_that_do_not_fit_are_named(cli, line, cause):
    status, out, error = cli(line)
    assert (status, out) == (2, "") and cause in error


def test_a_command_in_a_note_stays_on_one_line(cli):
    note = cli("predict x^3 --delta 3 --erasure 0.1 --decoder non-cooperative --load 0.1")[2]
    [line] = [line for line in note.splitlines() if "lambdaopt simulate" in line]
    assert "--erasure 0.1" in line and "--load 0.1" in line
