"""One open store for many calls, as in a sweep. test_cluster.py has the shared connection."""

import logging
import sqlite3
from contextlib import closing

import pytest

import lambdaopt as lo
from lambdaopt.running import database
from lambdaopt.running.options import settings_of
from lambdaopt.running.sharing import shared_resources
from lambdaopt.running.store import Store

SMALL = lo.Network(stations=10, slots=10, delta=6)


def curve(distribution, **options):
    return lo.simulate(distribution, SMALL, loads=[0.3], **options)


def errors(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR]


def test_the_file_is_opened_once_and_each_call_is_written_when_it_ends(tmp_path, monkeypatch):
    path, opened, connect = tmp_path / "runs.db", [], sqlite3.connect

    def counting(*arguments, **options):
        opened.append(arguments[0])
        return connect(*arguments, **options)

    with shared_resources(path, None) as shared:
        monkeypatch.setattr(sqlite3, "connect", counting)
        for done, distribution in enumerate(["x^2", "x^3"], start=1):
            found = curve(distribution, frames=50, store=shared.store, scheduler=shared.scheduler)
            assert found == curve(distribution, frames=50)
            assert len(lo.list_runs(path).runs) == done
    assert len(opened) == 2  # Those of list_runs.


def test_each_call_has_its_own_time_cap(tmp_path):
    with shared_resources(tmp_path / "runs.db", None) as shared:
        assert curve("x^2", frames=10**9, max_time=0.2, store=shared.store).stopped_by == "time"
        assert curve("x^3", frames=1000, max_time=0.2, store=shared.store).stopped_by == "frames"


def test_no_call_waits_for_a_lock_and_all_are_written_once_it_goes(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 10**6)
    path = tmp_path / "runs.db"
    with shared_resources(path, None) as shared, closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        for distribution in ("x^2", "x^3"):
            curve(distribution, frames=50, store=shared.store)
        assert shared.failure is None
    assert [run.frames for run in lo.list_runs(path).runs] == [50, 50]
    assert errors(caplog) == []


def test_a_failed_store_is_known_at_once_and_logged_once(tmp_path, monkeypatch, caplog):
    def full(store):
        raise lo.RunError("the disk is full")

    monkeypatch.setattr(Store, "flush", full)
    with shared_resources(tmp_path / "runs.db", None) as shared:
        for distribution in ("x^2", "x^3"):
            assert curve(distribution, frames=50, store=shared.store).frames == 50
            assert shared.failure == "the disk is full"
    assert errors(caplog) == ["the disk is full"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"store": 5}, "path of a file"), ({"scheduler": "head"}, "like tcp://host:8786")],
)
def test_a_bad_store_or_address_is_refused_by_the_checks_alone(options, cause):
    with pytest.raises(ValueError, match=cause):
        settings_of(options)
