"""Stored jobs that cannot be resumed. Never regenerate store-polygon.db: version 0.1.0 wrote it."""

import json
import logging
import shutil

import pytest

import lambdaopt as lo
from lambdaopt.running.options import settings_of
from lambdaopt.running.runner import Run, open_runner
from lambdaopt.simulation import job
from tests.helpers import PAPER, ROOT

STATIONS = [(0, 0), (900, 0), (0, 700)]
OUTLINE = [(-200, -200), (1200, -200), (1200, 300), (400, 300), (400, 900), (-200, 900)]


def on_polygon(folder, scale=1, distribution="x^2", **options):
    ring = [[scale * x, scale * y] for x, y in [*OUTLINE, OUTLINE[0]]]
    (folder / "area.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    network = lo.site_network(STATIONS, radius=800, slots=10, area=folder / "area.json")
    return lo.simulate(distribution, network, users=[5, 10], frames=200, **options)


@pytest.fixture
def released(tmp_path, caplog):
    caplog.set_level(logging.INFO, "lambdaopt.running")
    return shutil.copy(ROOT / "tests/data/store-polygon.db", tmp_path / "runs.db")


def notes(caplog):
    return [message for message in caplog.messages if "starts afresh" in message]


def test_a_released_polygon_run_lists_exports_and_merges(released, tmp_path):
    lo.merge_runs(tmp_path / "all.db", released)
    for store in (released, tmp_path / "all.db"):
        [entry], [run] = lo.list_runs(store).runs, lo.export_runs(store).runs
        assert (entry.job, entry.frames) == ("d0b0069e36", 200)
        assert [point.lost for point in run.points] == [30, 153]
        assert "3 sites" in str(lo.list_runs(store)) and "3 sites" in str(lo.export_runs(store))


def test_a_polygon_run_that_cannot_be_resumed_is_named_once(released, tmp_path, caplog):
    for _ in range(2):
        assert on_polygon(tmp_path, store=released) == on_polygon(tmp_path)
    [note] = notes(caplog)
    assert "other triangles" in note
    assert [run.frames for run in lo.list_runs(released).runs] == [200, 200]


def test_other_runs_get_no_note(released, tmp_path, caplog):
    on_polygon(tmp_path, scale=1.2, store=released)
    on_polygon(tmp_path, distribution="x^3", store=released)
    for loads in ([0.1], [0.2]):
        lo.simulate("x^2", PAPER, loads=loads, frames=10, store=released)
    assert notes(caplog) == []


def test_another_stream_version_is_named(cli, monkeypatch):
    line = "simulate x^2 --delta 9 --frames 50 --store runs.db"
    assert "afresh" not in cli(line)[2]
    old = job.STREAM_VERSION
    monkeypatch.setattr(job, "STREAM_VERSION", old + 1)
    status, _, said = cli(line)
    assert status == 0 and said.count("afresh") == 1
    assert f"stream version {old}, now {old + 1}" in " ".join(said.split())
    assert len(lo.merge_runs("all.db", "runs.db").runs) == len(lo.export_runs("all.db").runs) == 2


def test_a_design_begun_by_the_first_release_is_named_once(released, caplog):
    settings = settings_of({"store": released})
    heat = settings.job(PAPER, lo.DegreeDistribution("x^2"), [1, 700], stream="heat 0")
    with open_runner(settings) as runner:
        runner.run([Run(heat, 10)])
    for target in (0.1, 0.1, 0.5):
        lo.design(PAPER, target_plr=target, degrees=[2], budget=1, frames=50, store=released)
    [note] = notes(caplog)
    assert "searched for a design in another way" in note
