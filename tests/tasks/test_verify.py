import math

import pytest

import lambdaopt as lo
from tests.helpers import PAPER


def test_the_estimate_is_optimistic_at_delta_3():
    [found] = lo.verify("x^2", lo.Network(delta=3), frames=2000).candidates
    assert found.predicted_plr_at_threshold == pytest.approx(math.exp(-3))
    assert found.simulated_plr_at_threshold == pytest.approx(0.465, abs=0.02)
    assert found.verdict == "optimistic"


def test_the_estimate_is_pessimistic_in_a_large_dense_network():
    network = lo.Network(stations=100, slots=200, delta=9)
    [found] = lo.verify("x^2", network, frames=60).candidates
    assert found.verdict == "pessimistic" and found.max_loads[2].load > 0.36


def test_too_few_frames_give_no_verdict():
    checked = lo.verify("x^2", PAPER, frames=3)
    assert checked.candidates[0].verdict == "unclear" and "too few frames" in str(checked)


def test_candidates_are_ranked_and_ties_are_named():
    checked = lo.verify(["irsa", "x^2", "0.999x^2+0.001x^3"], PAPER, target_plr=0.1, frames=1000)
    assert checked.candidates[-1].distribution == lo.DegreeDistribution("irsa")
    assert checked.inseparable == ((0, 1),)
    assert "cannot separate 1 and 2" in str(checked)


def test_an_unreachable_target_ranks_by_the_peak():
    checked = lo.verify(["irsa", "x^2"], lo.Network(delta=2), target_plr=0.01, frames=200)
    assert checked.ranked_by == "peak throughput"
    assert checked.candidates[0].peak_throughput > checked.candidates[1].peak_throughput


def test_threshold_zero_has_no_values_at_the_threshold():
    [found] = lo.verify([0.5, 0.5], PAPER, frames=50).candidates
    assert found.threshold == 0
    assert found.predicted_plr_at_threshold is found.simulated_plr_at_threshold is None


def test_the_optimum_stands_beside_the_standards_that_fit():
    best = lo.optimize(delta=0.5, slots=5)
    checked = lo.verify_optimum(best, lo.Network(delta=0.5, slots=5), frames=50)
    expected = {best.distribution, lo.DegreeDistribution("crdsa")}
    assert {each.distribution for each in checked.candidates} == expected
    with pytest.raises(ValueError, match="delta = 9"):
        lo.verify_optimum(best, PAPER)


def test_the_optimum_and_the_standards_are_named():
    checked = lo.verify_optimum(lo.optimize(delta=9), PAPER, frames=50)
    assert {c.names for c in checked.candidates} == {("the optimum", "crdsa"), ("irsa",)}
    assert "x^2 (the optimum, crdsa)" in str(checked)


def test_the_row_of_a_verified_optimum_is_about_the_optimum_even_if_it_loses():
    network = lo.Network(single_station=True, slots=8)
    best = lo.optimize(single_station=True, degrees=[8])
    study = lo.sweep(
        lo.verify_optimum, over={"target_plr": [0.3]}, frames=200, optimum=best, network=network
    )
    [row], [checked] = study.rows, study.results
    assert (row["distribution"], row["threshold"]) == (best.distribution, best.threshold)
    assert row["best_simulated"] == checked.candidates[0].distribution != best.distribution
    assert row["peak_users"] == 1


@pytest.mark.parametrize(
    ("channel", "targets", "estimated", "at_plr", "words"),
    [
        (lo.Collision(multipacket=2), 0.1, lo.Collision(multipacket=2), None, "Threshold est"),
        (lo.Collision(erasure=0.2), [0.01, 0.1], lo.Collision(erasure=0.2), 0.1, "at PLR 0.1."),
        (lo.Collision(erasure=0.2), 0.01, lo.Collision(), None, "assumes the plain collision"),
        (lo.Fading(), 0.1, lo.Collision(), None, "assumes the plain collision"),
    ],
)
def test_the_estimate_says_what_it_is_of(channel, targets, estimated, at_plr, words):
    network = lo.Network(stations=10, slots=10, delta=3, channel=channel)
    checked = lo.verify("x^2", network, target_plr=targets, frames=20)
    expected = lo.threshold("x^2", delta=3, channel=estimated, at_plr=at_plr)
    assert checked.candidates[0].threshold == expected.threshold > 0
    assert words in " ".join(str(checked).split())


def test_labels_name_the_candidates_and_degrees_are_no_labels():
    network = lo.Network(single_station=True, slots=10)
    checked = lo.verify({"mine": "x^4", "theirs": {2: 1}}, network, frames=20)
    assert {each.names for each in checked.candidates} == {("mine",), ("theirs", "crdsa")}
    assert set(checked.to_pandas()["name"]) == {"mine", "theirs, crdsa"}
    [one] = lo.verify({2: 0.5, 3: 0.5}, network, frames=20).candidates
    assert one.distribution == lo.DegreeDistribution("0.5x^2+0.5x^3")


@pytest.mark.parametrize("function", [lo.simulate, lo.verify])
def test_the_parts_of_a_network_get_the_advice_to_make_one(function):
    with pytest.raises(TypeError, match=r"Network\(delta=9\)"):
        function("x^2", delta=9)
