import dataclasses
import math
import random

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.common.task import check_call
from tests.helpers import PAPER, strict_json
from tests.tasks.plain_station import decoded

ONE_STATION = lo.Network(single_station=True, slots=20)
SHARES = {"alarms": 0.2, "meters": 0.8}
TWO = {"alarms": "x^4", "meters": "0.5x+0.5x^2"}


def single(slots, erasure=0):
    return lo.Network(single_station=True, slots=slots, channel=lo.Collision(erasure=erasure))


# Each class's loss rate and its standard error, computed independently of this project.
REFERENCE = [
    (single(4), 3, [0.25, 0.75], ["x^3", "0.5x+0.5x^2"], [0.2265625, 0.242675781], [0, 0]),
    (single(100), 60, [0.1, 0.9], ["x^8", "0.6x^2+0.4x^3"], [2.134527e-4, 0.01869585], [0, 0]),
    (
        single(50, erasure=0.1),
        25,
        [0.2, 0.3, 0.5],
        ["x^6", "0.5x^2+0.5x^3", "x^2"],
        [1.53663051e-3, 4.11348337e-2, 6.13350679e-2],
        [0, 0, 0],
    ),
    (PAPER, 540, [0.1, 0.9], ["x^8", "0.35x+0.65x^2"], [0.0040114, 0.035784], [4.5e-5, 7.1e-5]),
]


@pytest.mark.parametrize(("network", "users", "shares", "given", "plrs", "errors"), REFERENCE)
def test_each_class_meets_its_reference_value(network, users, shares, given, plrs, errors):
    classes = dict(zip("abc", shares, strict=False))
    curve = lo.simulate(given, network, users=users, classes=classes, frames=2_000_000 // users)
    for each, plr, error in zip(curve.classes, plrs, errors, strict=True):
        [point] = each.points
        assert point.plr == pytest.approx(plr, abs=4 * math.hypot(point.plr_stderr, error))
        assert point.plr_stderr < 0.3 * plr
        assert each.finite_plr is None or each.finite_plr == pytest.approx([plr], rel=1e-6)


def test_classes_agree_with_a_simulator_that_draws_them():
    draw = random.Random(1)
    sent = dict.fromkeys(SHARES, 0)
    lost = dict.fromkeys(SHARES, 0)
    for _ in range(4000):
        names = draw.choices(list(SHARES), list(SHARES.values()), k=12)
        degrees = [4 if name == "alarms" else draw.choice([1, 2]) for name in names]
        collected = decoded([draw.sample(range(20), degree) for degree in degrees])
        for user, name in enumerate(names):
            sent[name] += 1
            lost[name] += user not in collected

    curve = lo.simulate(TWO, ONE_STATION, users=12, classes=SHARES, frames=4000)
    for each in curve.classes:
        [point] = each.points
        noise = math.sqrt(2) * point.plr_stderr
        assert point.plr == pytest.approx(lost[each.name] / sent[each.name], abs=4 * noise)
    assert curve.classes[0].points[0].plr_high < curve.classes[1].points[0].plr_low / 2


def test_all_users_together_are_the_mixture():
    options = {"users": [5, 10, 25], "target_plr": 0.1, "frames": 500}
    curve = lo.simulate(TWO, ONE_STATION, classes=SHARES, **options)
    mixture = lo.simulate("0.4x+0.4x^2+0.2x^4", ONE_STATION, **options)
    assert (curve.distribution, curve.points) == (mixture.distribution, mixture.points)
    assert curve.max_loads == mixture.max_loads
    assert mixture.classes is None

    alarms, meters = strict_json(curve.to_json())["classes"]
    assert (alarms["name"], alarms["share"], alarms["distribution"]) == ("alarms", 0.2, {"4": 1})
    assert alarms["max_loads"][0]["users"] > meters["max_loads"][0]["users"]
    for point in alarms["points"]:
        assert point["lost"] is None
        assert point["throughput"] == pytest.approx(0.2 * point["load"] * (1 - point["plr"]))


def test_one_distribution_for_all_gives_every_class_the_same_loss():
    curve = lo.simulate("irsa", ONE_STATION, users=15, classes=SHARES, frames=300)
    assert [each.points[0].plr for each in curve.classes] == pytest.approx([curve.plr[0]] * 2)


def test_the_precision_holds_for_each_class():
    curve = lo.simulate(TWO, ONE_STATION, users=[10, 14], classes=SHARES, precision=0.1)
    assert curve.stopped_by == "precision"
    for point in [point for each in curve.classes for point in each.points]:
        assert (point.plr_high - point.plr_low) / 2 <= 0.1 * point.plr
    alone = lo.simulate(curve.distribution, ONE_STATION, users=[10, 14], precision=0.1)
    assert curve.frames >= alone.frames


def test_the_default_loads_reach_the_target_of_the_best_class():
    given = {"alarms": "x^8", "meters": "x"}
    classes = {"alarms": 0.05, "meters": 0.95}
    curve = lo.simulate(given, ONE_STATION, classes=classes, target_plr=0.7, frames=500)
    assert all(each.max_loads[0].users for each in curve.classes)


def test_nothing_is_claimed_of_a_class_that_had_no_user():
    network = lo.Network(single_station=True, slots=20, population=100)
    curve = lo.simulate(["x^5", "x^2"], network, classes={"rare": 1e-8, "rest": 1}, frames=20)
    rare = curve.classes[0]
    assert {(point.plr_low, point.plr_high, point.mean_age) for point in rare.points} == {
        (0, 1, None)
    }
    assert all("more frames" in found.reason for found in rare.max_loads)
    assert curve.load[-1] < 2


def test_a_store_resumes_lists_and_exports_classes(tmp_path):
    store = tmp_path / "runs.db"
    network = lo.Network(single_station=True, slots=20, population=100)
    options = {"users": [4, 10, 30], "classes": SHARES, "target_plr": 0.1}
    lo.simulate(TWO, network, frames=300, store=store, **options)
    resumed = lo.simulate(TWO, network, frames=900, store=store, **options)
    assert resumed == lo.simulate(TWO, network, frames=900, workers=1, **options)

    [stored] = lo.export_runs(store).runs
    assert stored.points == resumed.points
    without_exact = [dataclasses.replace(each, finite_plr=None) for each in resumed.classes]
    assert list(stored.classes) == without_exact
    assert stored.least_age == resumed.least_age is not None
    assert "alarms=0.2 with x^4" in " ".join(str(lo.list_runs(store)).split())


def test_the_table_has_rows_for_each_class_and_for_all():
    classes = {"all": 0.2, "meters": 0.8}
    curve = lo.simulate(["x^4", "x^2"], ONE_STATION, users=[5, 15], classes=classes, frames=200)
    table = curve.to_pandas()
    assert table["class"].tolist() == ["all", "all", "meters", "meters", "(all)", "(all)"]
    expected = [point.plr for each in (*curve.classes, curve) for point in each.points]
    assert np.array_equal(table["plr"], expected)
    assert "Class meters, 80% of the users, x^2:" in str(curve)


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        (["x", "x^2", "x^3"], {"classes": SHARES}, "2 classes but 3 distributions"),
        ({"alarms": "x"}, {"classes": SHARES}, "'meters' has no distribution"),
        (["x^21", "x"], {"classes": SHARES}, "degree 21 does not fit"),
        (TWO, {"classes": SHARES, "target_plr": SHARES}, "give a list"),
        (TWO, {}, "classes="),
        (["x^4", "x^2"], {}, "classes="),
    ],
)
def test_bad_classes_are_refused_by_the_check(given, options, cause):
    with pytest.raises(ValueError, match=cause):
        check_call(lo.simulate, {"distribution": given, "network": ONE_STATION, **options})
