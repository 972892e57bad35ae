"""Optima with few terms, or with weights that fit a table."""

import itertools
import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.model.printing import degree_table, printed, printed_exactly, printed_table
from lambdaopt.optimizers import limited_minimax
from tests.helpers import python

ONE = {"single_station": True}
ERASURES = {"channel": lo.Collision(erasure=0.1)}
# Found by enumeration, independently of this package.
OPTIMA = [
    (ONE | {"max_terms": 2}, 0.89518, "0.5585x^2+0.4415x^5"),
    (ONE | {"max_degree": 16, "max_terms": 3}, 0.96613, "0.5175x^2+0.3738x^4+0.1086x^16"),
    (ONE | {"resolution": 4}, 0.93056, "0.5x^2+0.25x^3+0.25x^8"),
    (ONE | {"resolution": 16}, 0.93393, "0.5x^2+0.25x^3+0.0625x^4+0.1875x^8"),
    (ONE | {"resolution": 10, "max_mean_degree": 3}, 0.88278, "0.5x^2+0.3x^3+0.1x^5+0.1x^6"),
    ({"delta": 0.5, "max_terms": 2}, 2.33353, "0.7065x^2+0.2935x^5"),
    ({"delta": 0.5, "max_terms": 3, "resolution": 16}, 2.39814, "0.6875x^2+0.1875x^3+0.125x^8"),
    (ONE | ERASURES | {"resolution": 8, "at_plr": 0.01}, 0.89903, "0.125x^2+0.625x^3+0.25x^8"),
    (ONE | {"max_degree": 6, "max_terms": 2, "at_plr": 0.05}, 0.92223, "0.6297x^2+0.3703x^6"),
]


def space_of(best):
    return lo.SearchSpace(best.degrees, best.max_mean_degree, best.max_terms, best.resolution)


def printed_distribution(best):
    words = str(best).split()
    return lo.DegreeDistribution(words[words.index("Distribution") + 1])


def from_table(table):
    return lo.DegreeDistribution({s: count / len(table) for s, count in Counter(table).items()})


@pytest.mark.parametrize(("options", "threshold", "weights"), OPTIMA)
def test_the_proved_optimum_matches_the_reference(options, threshold, weights):
    best = lo.optimize(**options)
    assert best.threshold == pytest.approx(threshold, abs=2e-5)
    assert best.threshold <= best.upper_bound <= best.threshold * (1 + 1e-4)
    assert dict(best.distribution) == pytest.approx(dict(lo.DegreeDistribution(weights)), abs=1e-3)
    assert best.distribution in space_of(best)
    assert printed_distribution(best) == best.distribution


@pytest.mark.parametrize(
    ("setting", "limits"),
    [
        (ONE, {"resolution": 3}),
        ({"delta": 0.2}, {"resolution": 6, "max_terms": 2, "max_mean_degree": 3.1}),
        ({"delta": 1, "channel": lo.Collision(multipacket=2)}, {"resolution": 5}),
        ({"delta": 5, "at_plr": 0.02}, {"resolution": 3}),
        (ONE | ERASURES | {"at_plr": 1e-4}, {"resolution": 4, "max_mean_degree": 5.4}),
    ],
)
def test_the_optimum_is_the_best_of_all_small_tables(setting, limits):
    degrees = (1, 2, 3, 5, 12)
    scores = []
    for table in itertools.combinations_with_replacement(degrees, limits["resolution"]):
        few_enough = len(set(table)) <= limits.get("max_terms", 5)
        if few_enough and np.mean(table) <= limits.get("max_mean_degree", 12):
            scores.append(lo.threshold(from_table(table), **setting).threshold)
    best = lo.optimize(**setting, **limits, degrees=degrees)
    assert best.threshold == pytest.approx(max(scores), rel=1e-9)
    assert max(scores) <= best.upper_bound <= max(scores) * (1 + 1e-4)


def test_few_terms_give_the_best_of_the_plain_optima_on_each_pair_of_degrees():
    options = {"delta": 0.3, "channel": lo.Collision(multipacket=2), "max_mean_degree": 3}
    pairs = [pair for pair in itertools.combinations((2, 3, 4, 9, 20), 2) if pair[0] <= 3]
    expected = max(lo.optimize(**options, degrees=pair).threshold for pair in pairs)
    best = lo.optimize(**options, degrees=(2, 3, 4, 9, 20), max_terms=2)
    assert best.threshold == pytest.approx(expected, rel=1e-5)
    assert expected <= best.upper_bound * (1 + 1e-9) and best.mean_degree <= 3


def test_a_loss_rate_that_only_a_finer_table_can_meet_is_out_of_reach():
    # A mean degree of 2.5 loses 0.0055 at best. One entry holds only x², which loses 0.01.
    options = ONE | ERASURES | {"max_mean_degree": 2.5, "at_plr": 0.008}
    assert lo.optimize(**options, resolution=2).table == (2, 3)
    with pytest.raises(lo.UnreachableTargetError, match=r"at least 0\.01 "):
        lo.optimize(**options, resolution=1)


def test_at_the_cap_on_nodes_the_bound_is_honest_and_the_result_repeats(monkeypatch):
    monkeypatch.setattr(limited_minimax, "NODE_CAP", 100)
    best = lo.optimize(**ONE, max_degree=32, resolution=256)
    # This table was found with no cap.
    better = "129/256x^2+47/256x^3+14/256x^4+24/256x^5+2/256x^6+21/256x^9+1/256x^10+5/256x^11"
    better = lo.threshold(better + "+13/256x^32", **ONE).threshold
    assert 0 < best.threshold * (1 + 1e-4) < better <= best.upper_bound
    assert best.distribution in space_of(best)
    assert "cap on nodes" in best.notes[-1] and "not a proved optimum" in best.notes[-1]
    assert best == lo.optimize(**ONE, max_degree=32, resolution=256)


@pytest.mark.parametrize("method", ["random", "grid", "gradient", "nevergrad"])
@pytest.mark.parametrize(("options", "threshold", "_"), [OPTIMA[0], OPTIMA[4], OPTIMA[7]])
def test_every_search_keeps_to_the_limits_and_comes_close(method, options, threshold, _):
    best = lo.optimize(**options, method=method, budget=300 if method == "nevergrad" else 1000)
    assert best.distribution in space_of(best)
    assert printed_distribution(best) == best.distribution
    assert threshold * 0.94 <= best.threshold <= threshold + 2e-5


def test_a_callers_optimiser_that_leaves_the_limits_is_refused():
    class Even:
        def maximize(self, objective, space, *, starts, budget, seed):
            return lo.Solution(np.full(len(space.degrees), 1 / len(space.degrees)))

    for limit in ({"max_terms": 2}, {"resolution": 4}):
        with pytest.raises(ValueError, match=r"max_terms or resolution.*space\.project"):
            lo.optimize(**ONE, method=Even(), **limit)


def test_the_result_repeats_the_limits_and_gives_the_table():
    best = lo.optimize(**ONE, max_terms=3, resolution=12)
    keys = json.loads(best.to_json())
    assert (keys["max_terms"], keys["resolution"], keys["constraints"]) == (3, 12, [])
    assert keys["table"] == sorted(keys["table"]) and len(keys["table"]) == 12
    assert from_table(keys["table"]) == best.distribution == printed_distribution(best)
    assert " ".join(map(str, keys["table"])) in str(best)
    assert lo.optimize(**ONE).to_dict()["table"] is None


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"resolution": 65_537}, "resolution.*65,536"),
        ({"resolution": 0}, "resolution.*at least 1"),
        ({"resolution": 2.5}, "resolution.*whole"),
        ({"max_terms": 0}, "max-terms.*at least 1"),
    ],
)
def test_a_limit_out_of_range_is_refused(limit, words):
    with pytest.raises(ValueError, match=words):
        lo.optimize(**ONE, **limit)


def test_the_plain_programme_does_not_import_cvxpy():
    done = python(
        "import sys, lambdaopt as lo; lo.optimize(delta=3); lo.optimize(delta=5, at_plr=0.1)\n"
        "print('cvxpy' in sys.modules)"
    )
    assert done.stdout.split() == ["False"]


@settings(max_examples=60)
@given(
    st.lists(st.floats(-3, 3), min_size=5, max_size=5),
    st.floats(2, 12),
    st.none() | st.integers(1, 5),
    st.none() | st.integers(1, 20) | st.just(65_536),
)
def test_a_projection_keeps_to_every_limit_and_stays(point, cap, max_terms, resolution):
    degrees = (2, 3, 5, 8, 40)
    space = lo.SearchSpace(degrees, cap, max_terms, resolution)
    weights = space.project(point)
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1, abs=1e-12)
    assert weights @ degrees <= cap + 1e-9
    assert np.count_nonzero(weights) <= (max_terms or 5)
    if resolution is not None:
        assert np.array_equal(np.round(weights * resolution) / resolution, weights)
    assert space.distribution(weights) in space
    assert space.project(weights) == pytest.approx(weights, abs=1e-9)


def test_a_space_holds_only_what_keeps_to_its_limits():
    irsa = lo.DegreeDistribution("irsa")
    assert irsa in lo.SearchSpace((2, 3, 8), max_terms=3, resolution=50)
    assert irsa not in lo.SearchSpace((2, 3, 8), max_terms=2)
    assert irsa not in lo.SearchSpace((2, 3, 8), resolution=25)


@settings(max_examples=60)
@given(st.dictionaries(st.integers(1, 256), st.integers(1, 13_000), min_size=1, max_size=5))
def test_the_weights_of_any_table_paste_back(counts):
    total = sum(counts.values())
    distribution = lo.DegreeDistribution({s: count / total for s, count in counts.items()})
    assert lo.DegreeDistribution(printed(distribution)) == distribution
    assert Counter(degree_table(distribution, total)) == counts


def test_weights_that_are_not_round_are_cut_or_given_in_full():
    distribution = lo.DegreeDistribution({2: 1 / np.pi, 3: 1 - 1 / np.pi})
    assert printed(distribution) == "0.31831x^2+0.68169x^3"
    assert lo.DegreeDistribution(printed_exactly(distribution)) == distribution
    assert printed(from_table((2, 3, 3))) == "1/3x^2+2/3x^3"
    assert printed_table((2,) * 63 + (8,)) == "entries 0 to 62: 2; 63: 8"
