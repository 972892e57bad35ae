"""Simulated designs for classes of users, judged by a single station's exact loss rates."""

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.common.task import check_call
from tests.helpers import PAPER, strict_json

ALONE = lo.Network(single_station=True, slots=20)
CLASSES = {"alarms": 0.2, "meters": 0.8}
TARGETS = {"alarms": 0.01, "meters": 0.2}
OPTIONS = {"classes": CLASSES, "target_plr": TARGETS, "max_degree": 5}


def exact_rates(design, users):
    distributions = {each.name: each.distribution for each in design.classes}
    exact = lo.predict(distributions, single_station=True, slots=20, classes=CLASSES, users=users)
    return np.array([each.points[0].finite_plr for each in exact.classes])


@pytest.fixture(scope="module")
def best():
    return lo.design(ALONE, budget=40, frames=4000, **OPTIONS)


def test_classes_carry_as_many_users_as_the_exact_design(best):
    exact = lo.design(ALONE, **OPTIONS)
    assert best.improved and exact.max_users - 1 <= best.max_users <= exact.max_users
    assert np.all(exact_rates(best, best.max_users) < 1.15 * np.array([*TARGETS.values()]))
    assert all(each.plr_at_max_users <= TARGETS[each.name] for each in best.classes)

    one_for_all = best.baselines[0]
    assert one_for_all.name == "one for all" and one_for_all.max_users < best.max_users
    assert one_for_all.gain == pytest.approx(best.max_users / one_for_all.max_users - 1)


def test_the_figures_are_those_of_the_printed_distributions(best):
    lines = [line.split() for line in str(best).splitlines()[:2]]
    printed = {name: distribution for _, distribution, _, name in lines}
    again = lo.simulate(printed, ALONE, classes=CLASSES, users=best.max_users, frames=4000)
    assert again.distribution == best.distribution
    for own, other in zip(best.classes, again.classes, strict=True):
        assert own.plr_at_max_users == pytest.approx(other.points[0].plr, rel=1e-6)


def test_each_class_has_its_keys_its_row_and_its_curve(best):
    found = strict_json(best.to_json())
    assert found["target_plr"] is None and found["goal"] == "max_load"
    assert [(each["name"], each["target_plr"]) for each in found["classes"]] == [*TARGETS.items()]
    assert all(point["lost"] is None for point in found["classes"][0]["points"])
    rows = best._sweep_rows()
    assert [row["class"] for row in rows] == ["alarms", "meters", "all"]
    assert rows[0]["distribution"] == best.classes[0].distribution
    assert rows[-1]["gain"] == best.baselines[0].gain
    assert [series.target_plr for series in best._chart().series] == [0.01, 0.2, None, None]


def test_the_least_energy_meets_every_target_in_a_coarse_table():
    options = {"users": 8, "resolution": 4, "max_terms": 3, "max_mean_degree": 3} | OPTIONS
    best = lo.design(ALONE, budget=20, frames=2000, **options)
    assert best.mean_degree <= lo.design(ALONE, **options).mean_degree + 0.21
    assert len(best.distribution) <= 3 and best.table is None
    for each in best.classes:
        assert each.plr_at_users <= each.target_plr
        assert {degree: each.table.count(degree) / 4 for degree in each.table} == each.distribution


def test_classes_that_gain_nothing_all_get_the_one_for_all():
    options = OPTIONS | {"target_plr": [0.1, 0.1], "degrees": [2, 3], "max_degree": None}
    best = lo.design(ALONE, budget=5, frames=300, **options)
    assert not best.improved and best.max_users == best.baselines[0].max_users
    for each in best.classes:
        assert each.distribution == best.baselines[0].distribution
        assert each.points[0].throughput == pytest.approx(each.share * best.points[0].throughput)


def test_an_interrupt_in_the_search_for_classes_still_gives_each_its_distribution():
    def interrupt(done, message):
        if 0.4 < done < 0.8 and message.startswith("best so far"):
            raise KeyboardInterrupt

    best = lo.design(ALONE, budget=5, frames=300, progress=interrupt, **OPTIONS)
    assert best.stopped_by == "interrupt" and best.max_users >= best.baselines[0].max_users
    assert [each.name for each in best.classes] == [*CLASSES]


def test_a_refusal_names_the_class():
    with pytest.raises(lo.UnreachableTargetError, match=r"of class 'alarms' .* uncovered"):
        lo.design(PAPER, classes=CLASSES, target_plr=[0.001, 0.1])
    with pytest.raises(lo.UnreachableTargetError, match=r"together .* 18 users.* class '\w+'"):
        lo.design(ALONE, users=18, budget=1, frames=50, **OPTIONS)


@pytest.mark.parametrize(
    ("targets", "cause"),
    [(None, "needs a --target-plr"), (0.1, "2 classes but 1 target"), ({"alarms": 0.1}, "meters")],
)
def test_each_class_needs_a_target(targets, cause):
    with pytest.raises(ValueError, match=cause):
        check_call(lo.design, {"network": PAPER, "classes": CLASSES, "target_plr": targets})
