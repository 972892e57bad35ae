import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lambdaopt as lo
from tests.analysis.test_receivers import CHANNELS, RAYLEIGH
from tests.helpers import distributions

ONE = {"single_station": True}
# The best that an independent search found.
OPTIMA = [
    (ONE | {"channel": lo.Collision(multipacket=2)}, 1.8602),
    (ONE | {"channel": lo.Collision(multipacket=3), "max_degree": 16}, 2.7607),
    ({"delta": 1, "channel": lo.Collision(multipacket=2)}, 2.6052),
    (ONE | {"at_plr": 0.01}, 0.9408),
    (ONE | {"at_plr": 0.1}, 0.9607),
    (ONE | {"channel": lo.Collision(erasure=0.03), "at_plr": 1e-4}, 0.8707),
    (ONE | {"channel": RAYLEIGH, "max_degree": 16, "max_mean_degree": 4, "at_plr": 0.01}, 1.8872),
    ({"delta": 7, "at_plr": 0.02}, 0.6074),
]


@pytest.mark.parametrize(("options", "expected"), OPTIMA)
def test_the_proved_optimum_matches_the_reference(options, expected):
    best = lo.optimize(**options)
    assert best.threshold == pytest.approx(expected, abs=1e-4)
    assert best.threshold <= best.upper_bound <= best.threshold + 1e-4
    assert ("overrates degree 1" in " ".join(best.notes)) == (options.get("delta") == 7)


def test_the_proof_closes_where_the_curve_rises_late():
    best = lo.optimize(**ONE, channel=lo.Collision(multipacket=5), at_plr=0.01)
    assert best.threshold <= best.upper_bound <= best.threshold + 1e-4


@settings(max_examples=15)
@given(distributions(1, 12), CHANNELS, st.floats(1e-6, 0.1))
def test_no_allowed_distribution_beats_the_bound(rival, channel, above_floor):
    floor = lo.threshold(rival, **ONE, channel=channel).plr_floor
    options = ONE | {"channel": channel, "at_plr": floor + above_floor * (1 - floor)}
    cap = max(rival.mean_degree, min(rival))
    best = lo.optimize(**options, degrees=list(rival), max_mean_degree=cap)
    assert 0 < lo.threshold(rival, **options).threshold <= best.upper_bound * (1 + 1e-7)
    assert best.upper_bound <= best.threshold * (1 + 1e-4) and best.mean_degree <= cap + 1e-6


@pytest.mark.parametrize(
    ("method", "budget"), [("random", 3000), ("grid", 3000), ("nevergrad", 600)]
)
def test_every_search_comes_close_at_a_loss_rate(method, budget):
    options, expected = OPTIMA[5]
    best = lo.optimize(**options, method=method, budget=budget)
    assert expected * 0.98 <= best.threshold <= expected + 1e-4 and best.upper_bound is None


def test_a_loss_rate_under_the_floor_is_out_of_reach():
    with pytest.raises(lo.UnreachableTargetError, match=r"at least 0\.0498"):
        lo.optimize(delta=3, at_plr=0.01)
