import csv
import re
from pathlib import Path

import pytest
import typer

import lambdaopt as lo
from lambdaopt.cli.main import app
from tests.helpers import PAPER, strict_json

COMMANDS = ["optimize", "threshold", "table1", "predict", "simulate", "verify", "design", "runs"]
SMALL = "--delta 6 --stations 10 --slots 10 --frames 100"
LINES = [
    "optimize --delta 0.1",
    "threshold 0.1x+0.9x^2 --radius 0.2 --grid-points 50",
    "predict x --delta 3 --decoder non-cooperative --load 0.1,0.2",
    "optimize --single-station --channel fading --shadowing 0 --at-plr 0.01",
    "predict x^2 --delta 3 --erasure 0.1 --multipacket 2",
    f"optimize --verify {SMALL}",
    f"optimize --verify {SMALL} --erasure 0.1",
    f"simulate irsa {SMALL} --channel fading --residual 0.1",
    "predict irsa --single-station --slots 20 --erasure 0.01",
    "verify x^2 --single-station --slots 10 --frames 100",
    "design --single-station --slots 10 --max-degree 4 --target-plr 0.01",
    f"verify crdsa irsa {SMALL}",
    f"design {SMALL} --budget 5",
    f"design {SMALL} --budget 5 --target-plr 0.1",
]


def assert_fits_any_terminal(text):
    assert text.isascii() and 0 < max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize("line", LINES)
def test_every_output_of_a_command(cli, line):
    status, out, _ = cli(line, "--csv", "out.csv", "--plot", "out.svg")
    assert status == 0
    assert_fits_any_terminal(out)
    assert "<svg" in Path("out.svg").read_text()
    with open("out.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows and all(None not in row for row in rows)
    assert strict_json(cli(line, "--json")[1])["version"] == lo.__version__


@pytest.mark.parametrize("command", ["", *COMMANDS, "runs list", "runs merge", "runs export"])
def test_help(cli, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    status, out, _ = cli(f"{command} --help")
    assert status == 0 and not re.search(r"\w\.\.\.", out)
    assert_fits_any_terminal(out)


@pytest.mark.parametrize("command", sorted({*COMMANDS} - {"table1", "runs"}))
def test_long_help_has_each_option_once_under_a_heading(cli, command):
    out = cli(f"{command} --help")[1]
    flags = [each.opts[0] for each in typer.main.get_command(app).commands[command].params]
    listed = re.findall(r"^  (--[a-z-]+)", out, re.MULTILINE)
    assert sorted(listed) == sorted(flag for flag in flags if flag.startswith("--"))
    assert "\nChannel and decoder:\n" in out and "ptions:" not in out


def test_a_verified_optimum_says_which_is_which(cli):
    out = cli(f"optimize --verify {SMALL}")[1]
    assert "x^2 (the optimum, crdsa)" in out and "0.22x^8 (irsa)" in out and "?" not in out
    network = lo.Network(delta=6, stations=10, slots=10)
    ax = lo.plot_plr(lo.verify_optimum(lo.optimize(delta=6), network, frames=20))
    assert "x² (the optimum, crdsa)" in ax.get_legend_handles_labels()[1]
    ax = lo.plot_plr(lo.verify(["crdsa", "x^3"], network, frames=20))
    assert {"x² (crdsa)", "x³"} <= {*ax.get_legend_handles_labels()[1]}


def test_the_main_job(cli):
    found = strict_json(cli("optimize --delta 3 --json")[1])
    assert (found["distribution"], round(found["threshold"], 6)) == ({"2": 1.0}, 0.704116)
    assert "is an and-or tree estimate" in cli("optimize --delta 3")[1]


def test_table_1_explains_its_differences(cli):
    out = cli("table1")[1]
    assert_fits_any_terminal(out)
    assert "0.8% short" in out and "finite grid test" in out


def test_a_command_is_its_library_call(cli):
    found = strict_json(cli("simulate x^2 --delta 9 --load 0.1:0.3:0.1 --frames 50 --json")[1])
    assert found == lo.simulate("x^2", PAPER, loads=[0.1, 0.2, 0.3], frames=50).to_dict()


def test_stored_runs(cli):
    for seed in "01":
        cli(f"simulate x^2 {SMALL} --seed {seed} --store {seed}.db")
    assert "200 frames" in cli("runs merge all.db 0.db 1.db")[1]
    assert_fits_any_terminal(cli("runs list all.db")[1])
    [run] = strict_json(cli("runs export all.db --json --csv a.csv --plot a.pdf")[1])["runs"]
    assert (run["frames"], run["seeds"]) == (200, [0, 1])
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert len(Path("a.csv").read_text().splitlines()) == 1 + len(run["points"])


def test_an_unreachable_target_is_status_1(cli):
    status, out, error = cli("design --delta 3 --target-plr 0.01")
    assert (status, out) == (1, "") and "uncovered" in error


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("optimize", "exactly one of --delta"),
        ("optimize --delta 3 --single-station", "exactly one of --delta"),
        ("optimize --delta 0", "not 0"),
        ("optimize --delta -1", "not -1"),
        ("optimize --delta nan", "not nan"),
        ("optimize --delta three", "three"),
        ("simulate x --delta 9 --frames 2.5", "whole number such as 40, not '2.5'"),
        ("optimize --delta 3 --method magic", "'magic'"),
        ("optimize --delta 3 --max-degree 257", "257"),
        ("optimize --delta 3 --degrees 0,2", "not 0"),
        ("optimize --delta 3 --degrees 3,4 --max-mean-degree 2.5", "at most 2.5"),
        ("optimize --delta 3 --max-degree 1", "degree 1"),
        ("optimize --delta 3 --grid-points 100", "--grid-points"),
        ("optimize --delta 3 --method nevergrad --algorithm NGOpt", "'NGOpt'"),
        ("optimize --single-station --erasure 0.1", "add --at-plr"),
        ("optimize --delta 3 --at-plr 1", "not 1"),
        ("optimize --delta 3 --traffic poisson", "add --verify"),
        ("optimize --channel fading", "lambdaopt design"),
        ("threshold x --delta 3 --at-plr 0.1 --grid-points 9", "drop one"),
        ("predict x --single-station --channel fading --erasure 0.1", "needs --channel collision"),
        ("optimize --delta 3 --frames 10", "add --verify"),
        ("optimize --delta 3 --plot no/such/folder.png", "cannot write"),
        ("optimize --delta 3 --plot figure.docx", "plot format"),
        ("optimise --delta 3", "optimize"),
        ("threshold 0.5x^2 --delta 3", "sum to 0.5"),
        ("threshold 2:1.5,3:-0.5 --delta 3", "-0.5"),
        ("predict x --delta 3 --load 0.5:0.1:0.1", "not a range"),
        ("predict x --delta 3 --load 0:1:1e-12", "over 10,000"),
        ("predict x --delta 3 --decoder joint", "'joint'"),
        ("simulate irsa --delta 9 --slots 5", "degree 8 does not fit in 5 slots"),
        ("simulate x --delta 9 --load 0.0001", "gives no users"),
        ("simulate x --delta 9 --load 0.1 --users 5", "not both"),
        ("simulate x --delta 9 --stations 10000000 --slots 1000 --store s.db", "memory limit"),
        ("simulate x --channel fading --stations 20000", "memory limit"),
        ("simulate x --delta 9 --noise 0.1", "needs --channel fading"),
        ("simulate x --channel fading --residual 2", "not 2"),
        ("simulate x --delta 9 --frames 10 --precision 0.1", "not both"),
        ("simulate x --delta 9 --frames 0", "not 0"),
        ("simulate x --delta 9 --seed -1", "not -1"),
        ("simulate x --delta 9 --store s.db --csv s.db", "named twice"),
        ("simulate x --delta 9 --scheduler nowhere", "tcp://host:8786"),
        ("simulate x --radius 2km", "needs --sites"),
        ("simulate x --sites missing.csv --radius 2km", "missing.csv"),
        ("verify x --delta 9 --target-plr 1", "not 1"),
        ("design --delta 9 --method lp", "cannot search a simulation"),
        ("design --delta 9 --slots 4 --max-degree 6", "does not fit in 4 slots"),
        ("runs list missing.db", "missing.db"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(cli, line, cause):
    status, out, error = cli(line)
    assert (status, out) == (2, "")
    assert cause in error and len(error.splitlines()) == 1
    assert list(Path().iterdir()) == []


def test_the_library_uses_the_same_words(cli):
    with pytest.raises(ValueError) as caught:
        lo.optimize(delta=0)
    assert cli("optimize --delta 0")[2] == f"error: {caught.value}\n"


def test_a_refused_run_keeps_an_earlier_output_file(cli):
    Path("kept.csv").write_text("earlier")
    assert cli("simulate x --delta 0 --csv kept.csv")[0] == 2
    assert Path("kept.csv").read_text() == "earlier"
