"""Notebooks, matplotlib styles, numba's settings and shells that expand nothing."""

import os
import subprocess

import matplotlib
import pytest

import lambdaopt as lo
from tests.helpers import PAPER, PROGRAM, python

JUPYTER = "module://matplotlib_inline.backend_inline"


@pytest.mark.parametrize(
    ("backend", "line"),
    [
        (JUPYTER, "optimize --delta 3 --method nevergrad --budget 30"),
        (JUPYTER, "threshold irsa --delta 3 --plot figure.png"),
    ],
)
def test_a_backend_that_is_not_installed(backend, line, tmp_path):
    environment = os.environ | {"MPLBACKEND": backend}
    done = subprocess.run(
        [*PROGRAM, *line.split()], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "figure.png").exists() == ("--plot" in line)


@pytest.mark.parametrize(("backend", "used"), [("svg", "svg"), ("module://not_there", "agg")])
def test_the_library_keeps_the_variable_and_a_backend_that_exists(backend, used):
    done = python(
        "import os, lambdaopt as lo\n"
        "lo.plot_threshold(lo.threshold('irsa', delta=3))\n"
        "import matplotlib; print(os.environ['MPLBACKEND'], matplotlib.get_backend().lower())",
        env=os.environ | {"MPLBACKEND": backend, "DISPLAY": "", "WAYLAND_DISPLAY": ""},
    )
    assert done.stdout.split() == [backend, used], done.stderr


@pytest.mark.parametrize(
    ("name", "truetype", "type_3"),
    [("a.pdf", b"/FontFile2", b"/Type3"), ("a.eps", b"/FontType 42", b"/FontType 3")],
)
def test_figures_embed_truetype_and_use_no_latex(
    name, truetype, type_3, tmp_path, monkeypatch, caplog
):
    monkeypatch.setenv("PATH", str(tmp_path))
    style = {"text.usetex": True, "font.family": "serif", "font.serif": ["Computer Modern Roman"]}
    with matplotlib.rc_context(style):
        before = matplotlib.rcParams.copy()
        lo.save_plot(lo.simulate("irsa", PAPER, loads=[0.1, 0.2], frames=20), tmp_path / name)
        assert matplotlib.rcParams == before
    written = (tmp_path / name).read_bytes()
    assert truetype in written and type_3 not in written
    assert "findfont" not in "".join(r.message for r in caplog.records if r.levelname == "WARNING")


def test_disabled_compilation_gets_one_line():
    done = subprocess.run(
        [*PROGRAM, "simulate", "x^2", "--delta", "9"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    [line] = done.stderr.splitlines()
    assert done.returncode == 1 and "unset NUMBA_DISABLE_JIT" in line


def test_merge_expands_wildcards_that_the_shell_left(cli, tmp_path):
    (folder := tmp_path / "runs[1]").mkdir()
    for seed in (0, 1):
        lo.simulate("x^2", PAPER, users=9, frames=10, seed=seed, store=folder / f"{seed}.db")
    for _ in range(2):  # The second time, the output matches too.
        assert cli("runs merge runs[1]/all.db runs[1]/*.db")[0] == 0
        assert lo.list_runs(folder / "all.db").runs[0].seeds == (0, 1)
    status, _, error = cli("runs merge all.db *.sqlite")
    assert status == 2 and "no store file *.sqlite" in error
    assert cli("runs merge all.db runs[1]/?.db --csv runs[1]/0.db")[0] == 2
