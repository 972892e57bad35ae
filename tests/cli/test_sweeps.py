import csv
import shlex
from pathlib import Path

import pytest

import lambdaopt as lo
from tests.cli.test_commands import assert_fits_any_terminal
from tests.helpers import ROOT, strict_json

SMALL = "--delta 6 --stations 10 --frames 30"
SITES = ROOT / "tests/data/measured/sites.csv"


@pytest.mark.parametrize(
    ("line", "name", "values"),
    [
        ("threshold irsa", "delta", ["1", "3"]),
        ("threshold --delta 3", "distribution", ["crdsa", "0.5x^2+0.5x^3"]),
        (
            "threshold x^2 --single-station --channel fading --shadowing 0 --at-plr 0.2",
            "snr",
            ["9dB", "99"],
        ),
        ("optimize --delta 1", "max-degree", ["3", "4"]),
        (f"optimize --verify {SMALL}", "slots", ["6", "10"]),
        (f"optimize --sites {SITES} --area covered", "radius", ["1km", "1500m"]),
        ("predict irsa --single-station --load 0.2,0.5", "slots", ["10", "20"]),
        (f"simulate x^2 {SMALL} --slots 8", "decoder", ["spatial", "temporal"]),
        (f"simulate x^2 {SMALL} --slots 8", "load", ["0.2", "0.3"]),
        ("design --single-station --slots 4 --budget 2", "target-plr", ["0.1", "0.2"]),
    ],
)
def test_each_point_is_the_command_alone(cli, line, name, values):
    swept = f"{line} --sweep {name}={','.join(values)}"
    alone = [
        strict_json(cli(f"{line} --{name} {v} --json".replace("--distribution", ""))[1])
        for v in values
    ]
    found = strict_json(cli(f"{swept} --json --csv rows.csv")[1])
    assert found["results"] == alone
    with open("rows.csv", newline="") as file:
        assert [list(row) for row in csv.DictReader(file)] == [list(row) for row in found["rows"]]
    status, out, _ = cli(swept)
    assert status == 0
    assert_fits_any_terminal(out)


def test_ranges_combine_and_are_plotted(cli):
    line = "optimize --sweep delta=0.5:1.5:0.5 --sweep max-degree=4,8 --json --plot optima.svg"
    over = {"delta": [0.5, 1.0, 1.5], "max_degree": [4, 8]}
    assert strict_json(cli(line)[1]) == lo.sweep(lo.optimize, over).to_dict()
    assert "max degree = 8" in Path("optima.svg").read_text()


@pytest.mark.parametrize(
    ("sweep", "values"),
    [
        ("sinr=0dB:6dB:3dB", ["0dB", "3dB", "6dB"]),
        ("snr=-0.3:0.1:0.1dB", ["-0.3dB", "-0.2dB", "-0.1dB", "0dB", "0.1dB"]),
        ("path-loss=0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("--path_loss=2,3:4:1", [2, 3, 4]),
    ],
)
def test_values_as_they_are_typed(cli, sweep, values):
    line = "threshold x^2 --single-station --channel fading --shadowing 0 --json"
    assert list(strict_json(cli(f"{line} --sweep={sweep}")[1])["over"].values()) == [values]


@pytest.mark.parametrize(
    "line",
    [
        "optimize --delta 1,3,5",
        "optimize --delta 1:3:1",
        "predict x --delta 3 --load 0.1 --decoder spatial,temporal",
        "predict crdsa,irsa --delta 3 --load 0.1",
        "design --single-station --slots 4 --budget 2 --target-plr 0.1,0.2",
    ],
)
def test_a_list_for_a_plain_option_shows_a_sweep_that_works(cli, line):
    status, _, error = cli(line)
    assert status == 2
    words = line.split()
    [place] = [index for index, word in enumerate(words) if "," in word or ":" in word]
    start = place - 1 if words[place - 1].startswith("--") else place
    words[start : place + 1] = shlex.split(error[error.index("--sweep") :])
    assert len(strict_json(cli("", *words, "--json")[1])["results"]) > 1


def test_a_range_of_long_seeds_keeps_every_digit(cli):
    out = cli("optimize --delta 3 --json --sweep seed=20260101120000:20260101120001:1")[1]
    assert strict_json(out)["over"] == {"seed": [20260101120000, 20260101120001]}


def test_the_status_is_0_if_any_point_has_an_answer(cli):
    assert cli("optimize --at-plr 0.01 --sweep delta=1,9")[0] == 0
    status, out, error = cli("optimize --at-plr 0.01 --sweep delta=1,2 --json --plot none.png")
    assert status == 1 and "no point has an answer" in error and not Path("none.png").exists()
    assert all("out of reach" in row["error"] for row in strict_json(out)["rows"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("optimize --delta 3 --sweep delta=1,2", "both given and swept"),
        ("simulate x --delta 9 --slots 40 --sweep slots=8,9", "both given and swept"),
        ("threshold x --delta 3 --sweep distribution=x,x^2", "both given and swept"),
        ("optimize --sweep delta=1,2 --sweep delta=3", "swept twice"),
        ("optimize --sweep delta", "NAME=VALUES"),
        ("optimize --sweep detla=1,2", "did you mean delta"),
        ("optimize --sweep delta=1,x", "'x'"),
        ("optimize --delta 3 --sweep max-degree=2:3:0.5", "whole number"),
        ("optimize --delta 3 --sweep degrees=2,3", "cannot be swept"),
        ("optimize --delta 3 --sweep csv=a,b", "cannot be swept"),
        ("optimize --delta 3 --sweep frames=5,6", "add --verify"),
        ("optimize --sweep delta=1:101:1 --sweep max-degree=1:100:1", "10,000"),
        ("optimize --sweep radius=1km,2km", "needs --sites"),
        ("threshold --delta 3 --sweep distribution=2:0.5,3:0.5", "polynomial"),
        ("threshold --delta 3", "DISTRIBUTION is missing"),
        ("simulate irsa --delta 9 --sweep slots=40,5 --store s.db", "slots=5"),
        ("simulate x --delta 9 --sweep slots=8,9 --map m.png", "drop one"),
        ("simulate x --sites a.csv --sweep radius=1km:3000m:1km", "mixes units"),
        ("simulate x --radius 1km --sweep sites=a.csv,b.csv --csv b.csv", "named twice"),
        ("simulate x --delta 9 --frames 10,000", "write 10000"),
        ("verify x --delta 1,3", "once for each"),
    ],
)
def test_a_bad_sweep_gets_one_line_and_runs_nothing(cli, line, cause):
    status, out, error = cli(line)
    assert (status, out) == (2, "")
    assert cause in error and len(error.splitlines()) == 1
    assert list(Path().iterdir()) == []
