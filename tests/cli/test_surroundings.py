"""Notebooks, matplotlib styles, numba's cache and shells that expand nothing."""

import importlib.util
import os
import subprocess
import sys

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


@pytest.fixture
def triple(tmp_path, monkeypatch, caplog):
    """Calls a small entry point as a new process would, and tells whether it was cached."""
    import numba

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    caplog.set_level("INFO", "lambdaopt")
    (source := tmp_path / "small.py").write_text(
        "from lambdaopt.simulation.kernels.jit import entry\n@entry\ndef triple(x): return 3 * x"
    )

    def call(before=lambda: None):
        spec = importlib.util.spec_from_file_location("small", source)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "small", module)
        before()
        assert module.triple(5) == 15
        return bool(module.triple.stats.cache_hits)

    return call


def flipped(data):
    """One wrong byte of machine code."""
    place = data.index(b"\x7fELF") + 70 if b"\x7fELF" in data else len(data) // 2
    return data[:place] + bytes([data[place] ^ 255]) + data[place + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-20], flipped])
def test_a_damaged_cache_is_compiled_afresh_and_mended(suffix, damage, triple, tmp_path):
    assert not triple()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [triple(), triple()] == [False, True]


def test_a_cache_that_cannot_be_written_after_all(triple, tmp_path, caplog):
    def block():
        [folder] = (tmp_path / "cache").iterdir()
        folder.rmdir()
        folder.touch()

    assert not triple(before=block)
    assert "cannot keep the compiled simulator" in caplog.text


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
