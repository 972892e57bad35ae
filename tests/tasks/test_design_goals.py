"""Simulated designs for a given load, under limits, and for a finite population.

Most run at a single station, where the exact loss rate can judge what the simulation found.
"""

import itertools
import re

import pytest

import lambdaopt as lo
from lambdaopt.common.task import check_call
from tests.helpers import PAPER, strict_json

SMALL = lo.Network(stations=10, slots=10, delta=6)
ALONE = lo.Network(single_station=True, slots=12)
QUICK = {"budget": 20, "frames": 400}


def exact_plr(distribution, users):
    return float(lo.finite_plr(distribution, users, slots=ALONE.slots))


def tables(degrees, entries):
    """Every distribution whose weights are multiples of 1 / entries."""
    for table in itertools.combinations_with_replacement(degrees, entries):
        yield lo.DegreeDistribution({degree: table.count(degree) / entries for degree in table})


def words(result):
    return " ".join(str(result).split())


def test_the_least_loss_is_that_of_an_enumeration():
    best = lo.design(ALONE, users=8, max_degree=3, budget=40, frames=10_000)
    least = min(exact_plr(each, 8) for each in tables([1, 2, 3], 10))
    assert exact_plr(best.distribution, 8) < 1.02 * least
    assert best.plr_at_users_low < exact_plr(best.distribution, 8) < best.plr_at_users_high

    found = strict_json(best.to_json())
    assert (found["goal"], found["users"], found["max_users"]) == ("least_plr", 8, None)
    assert [point.plr for point in best.points if point.users == 8] == [best.plr_at_users]
    crdsa = best.baselines[0]
    assert crdsa.gain == pytest.approx(1 - best.plr_at_users / crdsa.plr_at_users)
    assert best._main_figures()["gain"] == min(each.gain for each in best.baselines)


@pytest.mark.parametrize("method", ["random", "grid"])
def test_the_least_energy_is_that_of_a_bisection(method):
    # With degrees 1 and 2 the loss falls as the mean degree rises, and it is the target at 1.6.
    target = exact_plr("0.4x+0.6x^2", 4)
    options = {"degrees": [1, 2], "method": method, "budget": 20, "frames": 20_000}
    best = lo.design(ALONE, load=1 / 3, target_plr=target, **options)
    assert (best.goal, best.users) == ("least_energy", 4)
    assert best.mean_degree == pytest.approx(1.61, abs=0.03) and best.plr_at_users <= target
    assert best.baselines[0].gain == pytest.approx(1 - best.mean_degree / 2)


@pytest.mark.parametrize("seed", range(3))
def test_the_least_energy_from_few_frames_is_near_its_target_and_says_which_side(seed):
    options = {"max_degree": 3, "budget": 5, "frames": 60, "seed": seed}
    best = lo.design(ALONE, users=4, target_plr=0.1, **options)
    again = lo.simulate(best.distribution, ALONE, users=4, frames=60, seed=seed)
    assert again.plr[0] == best.plr_at_users and exact_plr(best.distribution, 4) < 0.11
    assert "for a margin" in words(best)
    assert ("lies above the target" in words(best)) == (best.plr_at_users > 0.1)


def test_a_baseline_that_misses_the_target_has_no_gain():
    best = lo.design(ALONE, users=3, target_plr=0.02, max_degree=3, budget=5, frames=4000)
    crdsa, cubic = best.baselines[:2]
    assert exact_plr("x^2", 3) > 0.02 > exact_plr("x^3", 3)
    assert crdsa.gain is None and cubic.gain > 0 and "misses the target" in words(best)


def test_a_target_that_the_load_rules_out_names_the_least_loss():
    with pytest.raises(lo.UnreachableTargetError, match="with 8 users: the least loss") as caught:
        lo.design(ALONE, users=8, target_plr=0.01, max_degree=3, budget=10, frames=4000)
    named = float(re.search(r"at that load is (\S+)", str(caught.value))[1])
    least = min(exact_plr(each, 8) for each in tables([1, 2, 3], 10))
    assert named == pytest.approx(least, rel=0.06)


def test_a_target_below_the_uncovered_share_also_names_the_least_loss_at_a_load():
    with pytest.raises(lo.UnreachableTargetError, match=r"least loss found .* uncovered; a delta"):
        lo.design(SMALL, users=20, target_plr=0.01, budget=1, frames=50)


def test_a_loss_too_rare_to_measure_ranks_nothing():
    best = lo.design(lo.Network(single_station=True, slots=200), users=3, budget=5, frames=200)
    assert not best.improved and all(each.gain is None for each in best.baselines)
    assert "too rare to measure" in words(best) and "too rare" in best._cautions()[0]
    assert f"PLR below {best.plr_at_users_high:.3g}" in words(best)


def test_a_loss_rate_is_as_precise_as_asked():
    best = lo.design(ALONE, users=8, degrees=[2, 3], budget=5, precision=0.1)
    assert best.stopped_by == "precision"
    assert best.plr_at_users_high - best.plr_at_users_low <= 2 * 0.1 * best.plr_at_users


def test_a_table_of_thirds_is_the_best_one_and_is_printed_as_scored():
    best = lo.design(ALONE, users=9, max_degree=3, resolution=3, budget=40, frames=10_000)
    assert best.distribution == min(tables([1, 2, 3], 3), key=lambda each: exact_plr(each, 9))
    deploy, table = str(best).splitlines()[:2]
    assert lo.DegreeDistribution(deploy.removeprefix("Deploy ")) == best.distribution
    assert len(best.distribution) > 1 and table.endswith(" ".join(map(str, best.table)))
    assert {degree: best.table.count(degree) / 3 for degree in best.table} == best.distribution


def test_baselines_outside_the_limits_are_left_out():
    best = lo.design(ALONE, max_terms=2, resolution=50, budget=5, frames=50)
    space = lo.SearchSpace(best.degrees, max_terms=2, resolution=50)
    assert [each.name for each in best.baselines] == ["crdsa", "x^3", "analytic optimum"]
    assert all(each.distribution in space for each in (best, *best.baselines))
    assert (best.max_terms, best.resolution, len(best.table)) == (2, 50, 50)


def test_a_design_does_not_pass_the_population():
    network = lo.Network(single_station=True, slots=12, population=4)
    options = {"max_degree": 3, "budget": 5}
    at_target = lo.design(network, target_plr=0.2, precision=0.1, **options)
    assert at_target.max_users == at_target.max_users_high == at_target.points[-1].users == 4
    assert "whole population" in words(at_target)
    assert at_target.points[0].mean_age > at_target.points[-1].mean_age > 0
    assert lo.design(network, frames=200, **options).peak_users == 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"users": 10, "load": 0.1}, "not both"),
        ({"users": [10, 20]}, "one load.*--sweep users="),
        ({"users": 0}, "whole number"),
        ({"load": 1e-9}, "gives no users"),
        ({"users": 10**12}, "limit"),
        ({"target_plr": [0.01, 0.1]}, "add --classes.*--sweep target-plr="),
        ({"resolution": 65_537}, "65,536"),
        ({"users": 10, "method": "gradient"}, "gradient needs the exact"),
        ({"network": lo.Network(delta=9, population=9), "users": 10}, "more than the population"),
    ],
)
def test_bad_input_is_refused_by_the_check_alone(options, cause):
    with pytest.raises(ValueError, match=cause):
        check_call(lo.design, {"network": PAPER} | options)
