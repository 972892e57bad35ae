"""A store that is locked or fails never costs the result."""

import _thread
import functools
import logging
import sqlite3
import threading
from contextlib import closing, contextmanager

import pytest

import lambdaopt as lo
from lambdaopt.running import database, store_writer
from lambdaopt.running.store import Store
from tests.helpers import strict_json

SMALL = lo.Network(stations=10, slots=10, delta=6)
NETWORK = "--stations 10 --slots 10 --delta 6"
READER, WRITER = "BEGIN; SELECT * FROM sqlite_master", "BEGIN EXCLUSIVE"


def curve(**options):
    return lo.simulate("x^2", SMALL, loads=[0.3], **options)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 0.2)
    curve(frames=100, store=tmp_path / "runs.db")
    return tmp_path / "runs.db"


@contextmanager
def held(path, how):
    with closing(sqlite3.connect(path, isolation_level=None, check_same_thread=False)) as other:
        for statement in how.split(";"):
            other.execute(statement).fetchall()
        yield other


@contextmanager
def on_note(action):
    """Act from another thread, shortly after the note that the store is locked."""
    timer, logger = threading.Timer(0.1, action), logging.getLogger("lambdaopt")
    handler, level = logging.Handler(), logger.level
    handler.emit = lambda record: " is locked" in record.getMessage() and timer.start()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        timer.cancel()


def errors(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR]


@pytest.mark.parametrize("how", [READER, WRITER])
def test_a_library_caller_gets_the_result_from_a_locked_store(path, how, caplog):
    with held(path, how):
        assert curve(frames=300, store=path) == curve(frames=300)
    [error] = errors(caplog)
    assert "runs.db stayed locked" in error
    assert lo.list_runs(path).runs[0].frames == 100


def test_a_reader_does_not_hinder_a_run_that_is_all_stored(path, caplog):
    with held(path, READER):
        assert curve(frames=100, store=path) == curve(frames=100)
    assert errors(caplog) == []


@pytest.mark.parametrize("how", [READER, WRITER])
@pytest.mark.parametrize("new", [False, True])
def test_everything_is_written_when_the_lock_goes(path, how, new, caplog, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 10)
    path = path.with_name("new.db") if new else path
    with held(path, how) as other, on_note(other.rollback):
        expected = curve(frames=300, store=path)
    assert errors(caplog) == []
    assert lo.export_runs(path).runs[0].points == expected.points


@pytest.mark.parametrize(
    "line",
    [
        "simulate x^2 --load 0.3 --map map.png",
        "verify x^2",
        "design --budget 3 --degrees 2,3",
        "optimize --verify --degrees 2,3",
    ],
)
def test_every_command_prints_its_result_and_then_the_error(line, path, cli):
    line = f"{line} {NETWORK} --frames 200 --json"
    with held(path, READER):
        status, printed, notes = cli(line, "--store", path, "--csv", "table.csv")
    assert (status, printed) == (1, cli(line.replace("--map map.png", ""))[1])
    assert "is locked by another program" in " ".join(notes.split())
    assert notes.count("error:") == 1 and "stayed locked" in notes.splitlines()[-1]
    assert path.with_name("table.csv").exists()
    assert path.with_name("map.png").exists() == ("--map" in line)


def test_ctrl_c_ends_the_last_wait_and_keeps_the_result(path, cli, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 600)
    with held(path, READER), on_note(_thread.interrupt_main):
        line = f"simulate x^2 {NETWORK} --load 0.3 --frames 300 --json --map map.png"
        status, printed, notes = cli(line, "--store", path)
    assert (status, strict_json(printed)["frames"]) == (130, 300)
    assert "stayed locked" in notes and "mapping" not in notes


@pytest.mark.parametrize("line", ["list runs.db", "export runs.db", "merge all.db runs.db"])
def test_reading_a_locked_store_ends_by_itself(line, path, cli):
    with held(path, WRITER):
        status, _, notes = cli(f"runs {line}")
    assert status == 1 and "runs.db stays locked" in notes


def test_reading_a_locked_store_says_so_and_heeds_ctrl_c(path, cli, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 600)
    with held(path, WRITER), on_note(_thread.interrupt_main):
        assert cli("runs list runs.db")[0] == 130


def test_batches_do_not_pile_up_without_end(path, caplog, monkeypatch):
    monkeypatch.setattr(store_writer, "_MOST_UNSAVED_BYTES", 10)
    monkeypatch.setattr(store_writer, "_FLUSH_SECONDS", 0)
    monkeypatch.setattr("lambdaopt.running.runner._SECONDS_AFTER_FAILURE", 0)
    with held(path, READER):
        found = curve(frames=10**12, store=path, workers=1)
    assert found.stopped_by == "store" and found.points == curve(frames=found.frames).points
    assert len(errors(caplog)) == 1


def test_a_design_outlives_a_store_that_fails_in_its_search(path, caplog, monkeypatch):
    def full(store):
        raise lo.RunError("the disk is full")

    monkeypatch.setattr(Store, "flush", full)
    monkeypatch.setattr(store_writer, "_FLUSH_SECONDS", 0)
    options = {"degrees": [2, 3], "budget": 5, "frames": 200}
    assert lo.design(SMALL, store=path, **options) == lo.design(SMALL, **options)
    assert errors(caplog) == ["the disk is full"]


@pytest.mark.parametrize("broken", ["table.csv", "curve.png", "map.png"])
def test_a_file_that_fails_costs_neither_the_result_nor_the_others(
    broken, cli, tmp_path, monkeypatch
):
    @functools.wraps(lo.simulate)  # The command line reads its signature.
    def simulate_and_block(*arguments, real=lo.simulate, **options):
        (tmp_path / broken).mkdir()
        return real(*arguments, **options)

    monkeypatch.setattr(lo, "simulate", simulate_and_block)
    monkeypatch.setattr(lo, "save_plot", lambda result, path: path.write_text("a figure"))
    line = f"simulate x^2 {NETWORK} --load 0.3 --frames 50 --json"
    status, printed, notes = cli(f"{line} --csv table.csv --plot curve.png --map map.png")
    assert (status, strict_json(printed)["frames"]) == (1, 50)
    assert notes.splitlines()[-1] == f"error: cannot write {broken}: Is a directory"
    assert sum(file.is_file() for file in tmp_path.iterdir()) == 2
