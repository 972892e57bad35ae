import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import poisson

import lambdaopt as lo
from lambdaopt.exact import recursion
from tests.exact.enumeration import enumerated
from tests.helpers import distributions

# Computed independently of this package: distribution, slots, users, erasure, traffic, PLR.
REFERENCE = [
    ("x^2", 4, 3, 0, "fixed", 5 / 12),
    ("0.5x+0.5x^3", 4, 4, 0, "fixed", 593 / 1024),
    ("x^2", 20, 10, 0, "fixed", 1.121857704e-01),
    ("x^3", 200, 20, 0, "fixed", 1.463551202e-05),
    ("x^3", 200, 140, 0, "fixed", 3.788074319e-03),
    ("x^8", 200, 40, 0, "fixed", 7.089239844e-13),
    ("irsa", 200, 100, 0, "fixed", 2.690766061e-03),
    ("irsa", 200, 160, 0, "fixed", 3.961837127e-02),
    ("irsa", 200, 180, 0, "fixed", 4.534739961e-01),
    ("irsa", 200, 400, 0, "fixed", 9.973822956e-01),
    ("irsa", 1000, [800, 900], 0, "fixed", [3.486237469e-03, 1.400757611e-01]),
    ("0.5x^2+0.5x^3", 50, 30, 0.1, "fixed", 8.386908666e-02),
    ("0.5x^2+0.5x^3", 50, 30, 0, "poisson", 9.436733785e-02),
    ("irsa", 200, 140, 0.03, "poisson", 2.332203149e-02),
]


@pytest.mark.parametrize(("spelled", "slots", "users", "erasure", "traffic", "plr"), REFERENCE)
def test_the_reference_values(spelled, slots, users, erasure, traffic, plr):
    channel = lo.Collision(erasure=erasure)
    found = lo.finite_plr(spelled, users, slots=slots, channel=channel, traffic=traffic)
    assert found == pytest.approx(plr, rel=1e-9, abs=0)


@settings(max_examples=15)
@given(distributions(1, 3), st.sampled_from([(3, 4), (4, 3), (5, 2)]), st.sampled_from([0, 0.3]))
def test_tiny_frames_by_enumeration(distribution, size, erasure):
    slots, users = size
    found = lo.finite_plr(distribution, users, slots=slots, channel=lo.Collision(erasure=erasure))
    [plr] = enumerated([distribution], [1], slots, users, erasure)
    assert found == pytest.approx(plr, rel=1e-12)


@pytest.mark.parametrize(("erasure", "traffic"), [(0, "fixed"), (0.2, "fixed"), (0.1, "poisson")])
def test_the_simulator_agrees_and_shows_it(erasure, traffic):
    setting = {"slots": 30, "channel": lo.Collision(erasure=erasure), "traffic": traffic}
    network = lo.Network(single_station=True, **setting)
    curve = lo.simulate("irsa", network, users=[8, 18, 26], frames=40_000)
    assert curve.finite_plr == tuple(lo.finite_plr("irsa", [8, 18, 26], **setting))
    for point, exact in zip(curve.points, curve.finite_plr, strict=True):
        assert abs(point.plr - exact) < 4 * point.plr_stderr
    assert "exact PLR" in str(curve)
    assert "exact (pale band)" in lo.plot_plr(curve).get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("network", "options"),
    [
        ({"slots": 1500}, {}),
        ({"channel": lo.Collision(multipacket=2)}, {}),
        ({}, {"decoder": "spatial"}),
        ({}, {"max_rounds": 3}),
    ],
)
def test_a_simulation_has_no_exact_curve_that_is_dear_or_wrong(network, options):
    network = lo.Network(single_station=True, **network)
    assert lo.simulate("irsa", network, loads=0.5, frames=2, **options).finite_plr is None


def test_verify_has_the_exact_value_at_the_threshold():
    [found] = lo.verify("x^2", lo.Network(single_station=True, slots=20), frames=10).candidates
    assert found.finite_plr_at_threshold == pytest.approx(1.121857704e-01, rel=1e-9)
    assert found.finite_plr == pytest.approx(lo.finite_plr("x^2", found.users, slots=20))


def test_aloha_has_a_closed_form_at_any_load():
    users = np.array([1, 2, 50, 700, 2249, 2251, 10**12])
    fixed, mixed = (lo.finite_plr("x", users, slots=50, traffic=t) for t in ("fixed", "poisson"))
    assert fixed == pytest.approx(1 - 0.98 ** (users - 1), rel=1e-11, abs=0)
    assert mixed == pytest.approx(-np.expm1(-users / 50), rel=1e-11)


def test_the_highest_degree_is_computed_from_one_user_on():
    one, two = lo.finite_plr("x^64", [1, 2], slots=300)
    assert one == 0 and two == pytest.approx(1 / math.comb(300, 64), rel=1e-10, abs=0)
    with pytest.raises(ValueError, match="degree 64"):
        lo.finite_plr("x^65", 1, slots=300)


def test_the_smallest_rates_keep_their_digits():
    pair = lo.finite_plr("x^40", 2, slots=500)
    assert pair == pytest.approx(1 / math.comb(500, 40), rel=1e-10, abs=0)
    # With Poisson traffic, frames far above the mean make most of so small a rate.
    curve = lo.finite_plr("x^12", np.arange(1, 150), slots=100)
    mixed = lo.finite_plr("x^12", 10, slots=100, traffic="poisson")
    assert mixed == pytest.approx(poisson.pmf(np.arange(149), 10) @ curve, rel=1e-9, abs=0)


@given(distributions(), st.integers(8, 40), st.sampled_from([0, 0.05, 0.7]))
def test_the_curve_rises_whatever_its_length(distribution, slots, erasure):
    setting = {"slots": slots, "channel": lo.Collision(erasure=erasure)}
    curve = lo.finite_plr(distribution, np.arange(1, 3 * slots), **setting)
    assert np.all(np.diff(curve) >= -1e-13) and curve[-1] <= 1
    assert lo.finite_plr(distribution, **setting) == pytest.approx(curve[:slots], rel=1e-9, abs=0)


def test_a_long_frame_does_not_underflow():
    """Unscaled doubles give 6e-19 here."""
    network = lo.Network(single_station=True, slots=2000)
    [point] = lo.simulate("x^3", network, users=1700, frames=2000).points
    assert abs(lo.finite_plr("x^3", 1700, slots=2000) - point.plr) < 4 * point.plr_stderr


def test_lost_states_are_noticed(monkeypatch):
    monkeypatch.setattr(recursion, "_ACCURACY", 1e20)
    with pytest.raises(ValueError, match="underflow"):
        lo.finite_plr("x^3", 170, slots=200)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"slots": 5}, "degree 8 does not fit"),
        ({"slots": 10**9}, "2,000 slots"),
        ({"slots": 2000, "loads": 3}, "limit on time"),
        ({"slots": 50, "channel": lo.Collision(multipacket=2)}, "2-packet"),
        ({"slots": 50, "channel": lo.Fading(shadowing=0)}, "fading"),
        ({"slots": 50, "decoder": "spatial"}, "across slots"),
        ({"slots": 50, "steps": 3}, "--steps"),
        ({"slots": 50, "loads": 0.001}, "no user"),
    ],
)
def test_predict_says_why_it_has_no_value(options, reason, caplog):
    caplog.set_level("INFO", "lambdaopt")
    found = lo.predict("irsa", single_station=True, **{"loads": 0.5} | options)
    assert found.points[0].finite_plr is None and "finite_plr" not in found.kinds
    assert reason in found.notes[0] and found.notes[0] in caplog.text


def test_predict_has_both_frames():
    found = lo.predict("irsa", single_station=True, slots=200, loads=0.9)
    assert (found.plr[0], found.points[0].users, found.kinds["finite_plr"]) == (0, 180, "exact")
    assert found.finite_plr[0] == pytest.approx(0.4534739961, rel=1e-9)
    assert lo.predict("irsa", single_station=True, loads=0.9).points[0].finite_plr is None


def test_progress_is_reported_and_an_interrupt_stops_it():
    def interrupt(done, message):
        assert done < 0.01 and "exact" in message
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lo.predict("irsa", single_station=True, slots=1000, progress=interrupt)


@pytest.mark.parametrize("users", [0, 2.5, math.nan])
def test_users_are_whole_and_positive(users):
    with pytest.raises(ValueError, match="a number of users"):
        lo.finite_plr("x", users, slots=5)
