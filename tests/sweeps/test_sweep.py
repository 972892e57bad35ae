"""A sweep against the same calls made alone."""

import contextlib
import functools
import itertools
import logging
import math
import signal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.common.task import task
from tests.helpers import ROOT, strict_json

SMALL = {"stations": 8, "slots": 10, "delta": 5}
MEASURED = ROOT / "tests/data/measured"


def network_of(network):
    return network


def networks_of(over, **fixed):
    return list(lo.sweep(network_of, over, **fixed).results)


@given(st.lists(st.lists(st.integers(-9, 9), min_size=1, max_size=4), min_size=1, max_size=3))
def test_every_combination_has_a_row_and_the_last_name_varies_fastest(lists):
    over = dict(zip("abc", lists, strict=False))
    study = lo.sweep(lambda a, b=0, c=0: {"number": 100 * a + 10 * b + c}, over)
    expected = [
        dict(zip(over, values, strict=True))
        | {"number": int(np.dot(values, (100, 10, 1)[: len(values)])), "error": None}
        for values in itertools.product(*lists)
    ]
    assert list(study.rows) == expected


def test_a_simulated_point_is_the_call_made_alone():
    run = {"loads": [0.2, 0.4], "frames": 30, "seed": 3}
    over = {"distribution": ["crdsa", "x^3"], "erasure": [0, 0.1]}
    study = lo.sweep(lo.simulate, over, **SMALL, **run)
    alone = [
        lo.simulate(distribution, lo.Network(**SMALL, channel=lo.Collision(erasure=erasure)), **run)
        for distribution, erasure in itertools.product(*over.values())
    ]
    found = strict_json(study.to_json())
    assert found["over"] == over and found["results"] == [each.to_dict() for each in alone]
    assert [(row["load"], row["plr"], row["peak_throughput"]) for row in found["rows"]] == [
        (point.load, point.plr, each.peak_throughput) for each in alone for point in each.points
    ]


def test_a_channels_keyword_reaches_a_formula():
    study = lo.sweep(
        lo.threshold,
        {"erasure": np.array([0, 0.05])},
        distribution="x",
        single_station=True,
        at_plr=0.1,
    )
    # A packet sent once gets through with the chance (1 − ε) exp(−(1 − ε) G).
    expected = [math.log((1 - erasure) / 0.9) / (1 - erasure) for erasure in (0, 0.05)]
    assert [row["threshold"] for row in study.rows] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("base", "name", "value", "expected"),
    [
        ({"delta": 6, "slots": 9}, "stations", 20, {"delta": 6, "slots": 9, "stations": 20}),
        ({"radius": 0.2}, "stations", 20, {"radius": 0.2, "stations": 20}),
        ({"radius": 0.2, "stations": 9}, "delta", 2, {"delta": 2, "stations": 9}),
        ({"delta": 6, "slots": 9}, "single_station", True, {"single_station": True, "slots": 9}),
        ({"single_station": True}, "delta", 2, {"delta": 2}),
        ({"delta": 6}, "population", 50, {"delta": 6, "population": 50}),
        ({"delta": 6, "population": 50}, "population", None, {"delta": 6}),
        (
            {"channel": lo.Fading(noise=0.2, path_loss=3)},
            "snr",
            "20dB",
            {"channel": lo.Fading(noise=0.01, path_loss=3)},
        ),
        (
            {"delta": 6, "channel": lo.Collision(multipacket=2)},
            "erasure",
            0.1,
            {"delta": 6, "channel": lo.Collision(multipacket=2, erasure=0.1)},
        ),
    ],
)
def test_a_swept_name_replaces_that_part_of_a_network(base, name, value, expected):
    assert networks_of({name: [value]}, network=lo.Network(**base)) == [lo.Network(**expected)]


def test_a_station_list_takes_another_radius():
    sites = [(0, 0), (900, 0), (0, 700)]
    [found] = networks_of(
        {"radius": ["1km"]}, network=lo.site_network(sites, radius=500, area="box")
    )
    assert found.to_dict() == lo.site_network(sites, radius=1000, area="box").to_dict()


def test_labels_name_the_values_in_the_rows():
    channels = {"clean": lo.Collision(), "two at once": lo.Collision(multipacket=2)}
    study = lo.sweep(lo.optimize, {"channel": channels}, single_station=True)
    assert (
        [row["channel"] for row in study.rows] == study.to_dict()["over"]["channel"] == [*channels]
    )
    assert study.results[1] == lo.optimize(single_station=True, channel=channels["two at once"])


def test_any_object_is_a_value_and_the_json_stays_strict():
    values = [Path("a"), np.float32(0.5), math.inf, (2, 3), lo.DegreeDistribution("crdsa"), None]
    found = strict_json(lo.sweep(lambda thing: 1, {"thing": values}).to_json())
    assert found["over"] == {"thing": ["a", 0.5, None, [2, 3], {"2": 1.0}, None]}


def test_a_generator_serves_every_point():
    study = lo.sweep(lo.optimize, {"delta": iter([1, 3])}, degrees=(degree for degree in (2, 3)))
    assert [best.degrees for best in study.results] == [(2, 3), (2, 3)]


@pytest.mark.parametrize("wrap", [lambda task: task, functools.partial])
def test_every_point_is_checked_before_the_first_one_runs(wrap):
    ran = []

    def work(size) -> None:
        ran.append(size)

    @task(work)
    def small(size):
        if size > 2:
            raise ValueError("too large")
        return size

    with pytest.raises(ValueError, match="size=3: too large"):
        lo.sweep(wrap(small), {"size": [1, 2, 3]})
    assert ran == []


@pytest.mark.parametrize(
    ("function", "over", "fixed", "cause"),
    [
        (lo.optimize, {"delta": [1]}, {"delta": 2}, "both swept and given"),
        (lo.optimize, {"detla": [1]}, {}, "did you mean delta"),
        (lo.optimize, {"delta": 3}, {}, "list of values"),
        (lo.optimize, {"delta": []}, {}, "no values"),
        (lo.optimize, {}, {"delta": 3}, "over must"),
        (lo.optimize, {"delta": itertools.count(1)}, {}, "10,000"),
        (lo.optimize, {"delta": range(1, 102), "seed": range(100)}, {}, "10,000"),
        (lo.optimize, {"max_degree": [4, 0]}, {"delta": 3}, "max_degree=0"),
        (lo.threshold, {"delta": [1]}, {}, "distribution"),
        (lo.threshold, {"distribution": "irsa"}, {"delta": 1}, "list of values"),
        (lo.predict, {"steps": [1, -1]}, {"distribution": "x", "delta": 1}, "steps=-1"),
        (lo.simulate, {"slots": [9, 7]}, {"distribution": "irsa", "delta": 1}, "does not fit"),
        (lo.simulate, {"frame": [1]}, {"distribution": "x", "delta": 1}, "did you mean frames"),
        (lo.design, {"noise": [1]}, {"delta": 1}, "needs --channel fading"),
        (lo.design, {"method": ["grid", "magic"]}, {"delta": 1}, "'magic'"),
        (lo.design, {"store": ["a", "b"]}, {"delta": 1}, "whole sweep"),
        ("optimize", {"delta": [1]}, {}, "a function"),
    ],
)
def test_bad_input_is_refused(function, over, fixed, cause):
    with pytest.raises(ValueError, match=cause):
        lo.sweep(function, over, **fixed)


def test_a_point_with_no_answer_gets_its_error_and_the_rest_go_on():
    study = lo.sweep(lo.optimize, {"delta": [9, 1, 7]}, at_plr=0.01)
    with pytest.raises(lo.UnreachableTargetError) as caught:
        lo.optimize(delta=1, at_plr=0.01)
    assert [row["error"] for row in study.rows] == [None, str(caught.value), None]
    assert study.rows[1]["threshold"] is None and study.to_dict()["results"][1] is None
    assert study.results[2] == lo.optimize(delta=7, at_plr=0.01)
    assert "No answer at delta=1" in str(study) and "1 with no answer" in repr(study)


def test_ctrl_c_returns_the_finished_rows():
    def task(step):
        if step == 3:
            raise KeyboardInterrupt
        return step**2

    study = lo.sweep(task, {"step": [1, 2, 3, 4]})
    assert (study.results, study.stopped_by) == ((1, 4), "interrupt")
    assert "after 2 of 4 points" in str(study)


def test_a_point_that_ctrl_c_cut_short_is_no_row():
    def press_in_the_second_point(done, message):
        if message.startswith("point 2") and message.endswith("frames") and ": 0 " not in message:
            raise KeyboardInterrupt

    study = lo.sweep(
        lo.simulate,
        {"frames": [10, 10**12, 20]},
        distribution="x^2",
        users=20,
        progress=press_in_the_second_point,
        **SMALL,
    )
    assert ([row["frames"] for row in study.rows], study.stopped_by) == ([10], "interrupt")


def test_ctrl_c_ends_the_sweep_even_if_the_function_catches_it():
    def task(step):
        with contextlib.suppress(KeyboardInterrupt):
            if step == 2:
                signal.raise_signal(signal.SIGINT)
        return step

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        study = lo.sweep(task, {"step": [1, 2, 3]})
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (study.results, study.stopped_by) == ((1,), "interrupt")
    assert "after 0 of 1" in str(lo.sweep(interrupted, {"step": [1]}))


def interrupted(step):
    raise KeyboardInterrupt


def test_one_store_serves_all_points_and_its_failure_ends_the_sweep(tmp_path, caplog):
    stores = []

    def task(step, store):
        stores.append(store)
        if step == 2:
            store.failure = "the disk is full"
        return step

    study = lo.sweep(task, {"step": [1, 2, 3]}, store=tmp_path / "runs.db")
    assert stores[0] is stores[1]
    assert (study.results, study.stopped_by) == ((1, 2), "failure")
    assert [record.levelname for record in caplog.records if "full" in record.message] == ["ERROR"]


def test_the_time_cap_is_for_each_point_and_is_reported():
    keywords = {"distribution": "x^2", "users": 20, "max_time": 0.05, **SMALL}
    study = lo.sweep(lo.simulate, {"frames": [10**12, 5]}, **keywords)
    assert [curve.stopped_by for curve in study.results] == ["time", "frames"]
    [note] = [note for note in study.notes if "time cap stopped" in note]
    assert "frames=1000000000000" in note and "frames=5" not in note


def test_one_report_counts_the_points():
    reports = []
    lo.sweep(lo.optimize, {"delta": [1, 2, 3, 4]}, progress=lambda *report: reports.append(report))
    assert [done for done, _ in reports] == [0, 0.25, 0.5, 0.75, 1]
    assert "point 2 of 4" in reports[1][1]


def test_a_shared_note_is_given_once(caplog):
    caplog.set_level(logging.INFO, "lambdaopt")
    study = lo.sweep(lo.optimize, {"delta": [1, 2, 3]}, stations=7)
    assert caplog.text.count("--stations changes nothing") == 1
    assert str(study).count("and-or tree estimate") == 1
    lo.optimize(delta=1, stations=7)
    assert caplog.text.count("--stations changes nothing") == 2


def test_the_same_sweep_again_repeats_no_stored_work(tmp_path, monkeypatch):
    from lambdaopt.running.threads import Threads

    def study(slots):
        keywords = {"distribution": "x^2", "delta": 5, "stations": 8, "users": 20, "frames": 30}
        return lo.sweep(lo.simulate, {"slots": slots}, store=tmp_path / "runs.db", **keywords)

    first = study([8, 9])
    simulated = []
    submit = Threads.submit

    def watched(self, job, *frames):
        simulated.append(job.network.slots)
        return submit(self, job, *frames)

    monkeypatch.setattr(Threads, "submit", watched)
    assert study([8, 9, 10]).rows[:2] == first.rows
    assert set(simulated) == {10}


@pytest.mark.parametrize(
    ("reader", "over", "fixed", "reads"),
    [
        ("read_sites", {"radius": ["1km", "2km"], "slots": [8, 9]}, {"sites": "sites.csv"}, 1),
        ("site_network", {"erasure": [0, 0.1]}, {"sites": "sites.csv", "radius": "1km"}, 1),
        ("measured_network", {"slots": [8, 9, 10]}, {"receptions": "long.csv"}, 1),
        (
            "measured_network",
            {"slots": [8, 9], "min_rssi": [-130, -125]},
            {"receptions": "long.csv"},
            2,
        ),
    ],
)
def test_a_file_is_read_once_for_each_way_to_read_it(reader, over, fixed, reads, monkeypatch):
    monkeypatch.chdir(MEASURED)
    calls = []
    read = getattr(lo, reader)
    monkeypatch.setattr(
        f"{read.__module__}.{reader}", lambda *a, **k: calls.append(a) or read(*a, **k)
    )
    found = networks_of(over, **fixed)
    assert len(calls) == reads
    assert len({str(network.to_dict()) for network in found}) >= 2
