import gc
import os
import signal

import matplotlib
import pytest
from hypothesis import settings

from lambdaopt.cli.main import run

matplotlib.use("Agg")
# Each core has a test process already, and threads for linear algebra would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# numba, pandas and cvxpy keep millions of objects alive, which each collection would go through.
gc.set_threshold(50_000, 20, 20)
# A shell starts a background job with Ctrl-C ignored, and the tests that send one would hang.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        status = run([*line.split(), *map(str, more)])
        captured = capsys.readouterr()
        return status, captured.out, captured.err

    return call


@pytest.fixture(scope="session")
def design_store(tmp_path_factory):
    """Lets the tests that run a full design share its frames."""
    return tmp_path_factory.mktemp("design") / "runs.db"
