"""What shows only in a process of its own."""

import os
import pty
import shutil
import signal
import subprocess

import pytest

import lambdaopt as lo
from tests.helpers import PROGRAM, ROOT, python, strict_json


def test_light_commands_import_nothing_heavy():
    done = python(
        """
import os, sys
from lambdaopt.cli.main import run

heavy = {'cvxpy', 'distributed', 'matplotlib', 'nevergrad', 'numba', 'pandas', 'scipy'}
for line in ['--help', 'threshold irsa --delta 3', 'threshold irsa --sweep delta=1,3']:
    assert run(line.split()) == 0
assert 'highspy' not in sys.modules
assert run(['optimize', '--delta', '3', '--csv', os.devnull]) == 0
sys.exit(' '.join(heavy & set(sys.modules)) or None)
"""
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_an_error_can_quote_text_that_the_locale_lacks(encoding):
    done = subprocess.run(
        [*PROGRAM, "threshold", "Λ⁸", "--delta", "3"],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        capture_output=True,
    )
    assert done.returncode == 2 and done.stderr.startswith(b"error: cannot read")


def test_a_terminal_shows_progress_and_ctrl_c_returns_the_results():
    terminal, its_end = pty.openpty()
    line = "simulate x^2 --delta 9 --load 0.3 --frames 1000000000 --json"
    with subprocess.Popen(
        [*PROGRAM, *line.split()],
        stdout=subprocess.PIPE,
        stderr=its_end,
        env=os.environ | {"TERM": "xterm"},
        # A job in a shell's background would inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(its_end)
        shown = b""
        while b"," not in shown.partition(b"left")[2]:  # Thousands of frames.
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        found = strict_json(process.communicate(timeout=60)[0])
    os.close(terminal)
    assert (process.returncode, found["stopped_by"]) == (130, "interrupt")
    assert found["points"][0]["plr"] == pytest.approx(0.014, abs=0.003)


def test_an_install_with_no_writable_cache_still_runs(tmp_path):
    package = tmp_path / "lambdaopt"
    shutil.copytree(ROOT / "lambdaopt", package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in a folder's place stops even the superuser.
    for folder in {path.parent for path in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    line = "simulate x^2 --single-station --users 10 --frames 100 --json"
    done = subprocess.run(
        [*PROGRAM, *line.split()],
        cwd=tmp_path,
        env={"HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
    )
    assert "no writable cache" in done.stderr and "compiling" in done.stderr
    expected = lo.simulate("x^2", lo.Network(single_station=True), users=10, frames=100)
    assert strict_json(done.stdout) == expected.to_dict()


def test_a_closed_pipe_does_not_lose_the_files(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    line = "simulate x^2 --delta 9 --users 50 --frames 20 --csv curve.csv --map loss.png"
    done = subprocess.run([*PROGRAM, *line.split()], cwd=tmp_path, stdout=writer, check=False)
    os.close(writer)
    assert done.returncode == 0
    assert {path.name for path in tmp_path.iterdir()} == {"curve.csv", "loss.png"}
