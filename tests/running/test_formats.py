"""Store formats 2 to 4, whose samples this module wrote. Never write those samples again."""

import dataclasses
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.model.network import summary_of
from lambdaopt.running.options import settings_of
from lambdaopt.running.runner import Run, open_runner
from lambdaopt.running.store import Store
from tests.helpers import PAPER, ROOT

SAMPLES = {number: ROOT / f"tests/data/store-v{number}.db" for number in (1, 2, 3, 4)}
SMALL = lo.Network(stations=6, slots=8, delta=3)
# A class's name is the user's text, and must come back as it is.
CLASSES = {
    "classes": {'l\'alarme "1"; --': 0.2, "計器": 0.8},
    "distribution": ["0.5x^2+0.5x^4", "0.3x+0.7x^2"],
}
RUNS = {
    2: [
        (dataclasses.replace(SMALL, channel=lo.Collision(erasure=0.2, multipacket=2)), {}),
        (dataclasses.replace(SMALL, traffic="poisson"), {}),
        (dataclasses.replace(SMALL, channel=lo.Fading(shadowing=0)), {}),
        (SMALL, {"max_rounds": 3, "users": [2, 7, 300]}),
        (lo.measured_network([{"a"}, {"a", "b"}, {"c"}, set()], slots=8), {}),
        (lo.site_network([(0, 0), (90, 0)], radius=80, devices=[(5, 5), (50, 0)], slots=8), {}),
    ],
    3: [
        (SMALL, CLASSES),
        (dataclasses.replace(SMALL, population=20), {}),
        (dataclasses.replace(SMALL, population=20), CLASSES | {"max_rounds": 3}),
    ],
    4: [
        (dataclasses.replace(SMALL, carriers=4), {}),
        (lo.measured_network([{"a"}, {"a", "b"}, {"b", "c"}], slots=8, cooperate=[["a", "b"]]), {}),
        (lo.site_network([(0, 0), (90, 0), (0, 90)], radius=80, slots=8, without=["2"]), {}),
    ],
}


def simulate(store, network, options):
    usual = {"distribution": "x^2", "users": [4, 12], "frames": 100, "store": store}
    return lo.simulate(network=network, **usual | options)


def retries(store):
    return lo.retries("x^2", SMALL, attempts=3, backoff=2, users=[4, 12], episodes=20, store=store)


def by_degree(store):
    """A job like those of a design's search."""
    settings = settings_of({"store": store})
    distribution = lo.DegreeDistribution("0.2x+0.5x^2+0.3x^4")
    run = Run(settings.job(SMALL, distribution, [4, 12], stream="heat 0", by_degree=True), 100)
    with open_runner(settings) as runner:
        runner.run([run])
    return run


def format_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def copy_of(number, folder):
    return shutil.copy(SAMPLES[number], folder / "runs.db")


def assert_same_curve(stored, fresh):
    assert stored.points == fresh.points
    assert stored.network == fresh.network.to_dict()
    assert stored.classes == fresh.classes
    assert str(stored).startswith(str(fresh).partition("\n\n")[0])


def test_sample_2_opens_whole_and_merges_into_format_1(tmp_path):
    merged = copy_of(1, tmp_path)
    before = lo.export_runs(merged).runs
    lo.merge_runs(merged, SAMPLES[2])
    after = lo.export_runs(merged).runs
    assert format_of(merged) == 2
    assert after[: len(before)] == before
    with_erasures, *others = after[len(before) :]
    # Erasures are now drawn in another way, so these are the losses that version 0.2.0 exports.
    assert [point.lost for point in with_erasures.points] == [46, 161]
    assert with_erasures.network == RUNS[2][0][0].to_dict()
    for stored, (network, options) in zip(others, RUNS[2][1:], strict=True):
        assert_same_curve(stored, simulate(None, network, options))


def test_a_run_with_erasures_from_sample_2_starts_afresh_and_says_why(tmp_path, caplog):
    caplog.set_level("INFO", "lambdaopt")
    store = copy_of(2, tmp_path)
    assert simulate(store, *RUNS[2][0]) == simulate(None, *RUNS[2][0])
    [note] = [message for message in caplog.messages if "starts afresh" in message]
    assert "another release" in note
    assert len(lo.list_runs(store).runs) == len(RUNS[2]) + 1


def test_sample_3_opens_whole(tmp_path):
    store = copy_of(3, tmp_path)
    for stored, (network, options) in zip(lo.export_runs(store).runs, RUNS[3], strict=True):
        assert_same_curve(stored, simulate(None, network, options))
    with closing(Store(store, create=False)) as opened:
        totals = opened.total(opened.jobs()[-1])
    assert np.array_equal(totals.by_class, by_degree(None).counts.by_class)


def test_sample_4_opens_whole(tmp_path):
    exported = lo.export_runs(copy_of(4, tmp_path))
    for stored, (network, options) in zip(exported.runs, RUNS[4], strict=True):
        assert list(stored.plr) == list(simulate(None, network, options).plr)
        assert summary_of(stored.network).identity() == network.summary.identity()
    [stored] = exported.retries
    assert stored.points == retries(None).points


@pytest.mark.parametrize("older", [1, 2, 3])
def test_retries_make_an_older_store_format_4_and_keep_all_it_had(older, tmp_path):
    store = copy_of(older, tmp_path)
    before = lo.export_runs(store).runs
    retries(store)
    assert format_of(store) == 4
    assert lo.export_runs(store).runs == before


@pytest.mark.parametrize("older", [1, 2])
@pytest.mark.parametrize(
    "add",
    [
        lambda store: lo.merge_runs(store, SAMPLES[3]),
        lambda store: simulate(store, SMALL, CLASSES),
    ],
    ids=["merge", "simulate"],
)
def test_an_older_store_becomes_format_3_and_keeps_all_it_had(older, add, tmp_path):
    store = copy_of(older, tmp_path)
    before = lo.export_runs(store).runs
    assert format_of(store) == older
    add(store)
    after = lo.export_runs(store).runs
    assert format_of(store) == 3
    assert after[: len(before)] == before
    assert_same_curve(after[len(before)], simulate(None, SMALL, CLASSES))


@pytest.mark.parametrize(
    ("number", "network", "options"), [(number, *run) for number in RUNS for run in RUNS[number]]
)
def test_only_a_new_kind_of_job_raises_the_format(tmp_path, number, network, options):
    store = tmp_path / "runs.db"
    simulate(store, PAPER, {})
    assert format_of(store) == 1
    first = simulate(store, network, options)
    assert format_of(store) == number
    assert simulate(store, network, options) == first
    longer = options | {"frames": 250}
    assert simulate(store, network, longer) == simulate(None, network, longer)
