"""Store format 2, whose sample this module wrote. Never write that sample again."""

import dataclasses
import shutil
import sqlite3
from contextlib import closing

import pytest

import lambdaopt as lo
from tests.helpers import PAPER, ROOT

SAMPLE = ROOT / "tests/data/store-v2.db"
SMALL = lo.Network(stations=6, slots=8, delta=3)
RUNS = [
    (dataclasses.replace(SMALL, channel=lo.Collision(erasure=0.2, multipacket=2)), {}),
    (dataclasses.replace(SMALL, traffic="poisson"), {}),
    (dataclasses.replace(SMALL, channel=lo.Fading(shadowing=0)), {}),
    (SMALL, {"max_rounds": 3, "users": [2, 7, 300]}),
    (lo.measured_network([{"a"}, {"a", "b"}, {"c"}, set()], slots=8), {}),
    (lo.site_network([(0, 0), (90, 0)], radius=80, devices=[(5, 5), (50, 0)], slots=8), {}),
]


def simulate(store, network, options):
    return lo.simulate(
        "x^2", network, **{"users": [4, 12], "frames": 100, "store": store} | options
    )


def format_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_the_sample_opens_whole_and_merges_into_format_1(tmp_path):
    merged = shutil.copy(ROOT / "tests/data/store-v1.db", tmp_path / "merged.db")
    before = lo.export_runs(merged).runs
    lo.merge_runs(merged, SAMPLE)
    after = lo.export_runs(merged).runs
    assert format_of(merged) == 2
    assert after[: len(before)] == before
    for stored, (network, options) in zip(after[len(before) :], RUNS, strict=True):
        fresh = simulate(None, network, options)
        assert (stored.points, stored.network) == (fresh.points, network.to_dict())
        assert str(stored).startswith(str(fresh).partition("\n\n")[0])


@pytest.mark.parametrize(("network", "options"), RUNS)
def test_only_a_new_kind_of_job_makes_a_store_format_2(tmp_path, network, options):
    store = tmp_path / "runs.db"
    simulate(store, PAPER, {})
    assert format_of(store) == 1
    first = simulate(store, network, options)
    assert format_of(store) == 2
    assert simulate(store, network, options) == first
    longer = options | {"frames": 250}
    assert simulate(store, network, longer) == simulate(None, network, longer)
