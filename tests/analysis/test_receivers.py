import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import poisson

import lambdaopt as lo
from tests.helpers import distributions

RAYLEIGH = lo.Fading(shadowing=0, snr="20dB", sinr="3dB")
CHANNELS = st.one_of(
    st.builds(lo.Collision, erasure=st.floats(0, 0.6), multipacket=st.integers(1, 6)),
    st.builds(lo.Fading, shadowing=st.just(0), snr=st.floats(3, 1e3), sinr=st.floats(1, 5)),
)
# Computed independently of this package: distribution, delta, channel, loss rate, threshold.
THRESHOLDS = [
    ("x^2", None, lo.Collision(multipacket=2), None, 1.67546),
    ("x^3", None, lo.Collision(multipacket=2), None, 1.55283),
    ("x^2", None, lo.Collision(multipacket=4), None, 3.39964),
    ("x^2", 3, lo.Collision(multipacket=2), None, 1.09785),
    ("x^2", None, "collision", 0.01, 0.52680),
    ("x^2", None, "collision", 0.1, 0.60104),
    ("x", None, "collision", 0.1, 0.10536),
    ("irsa", None, lo.Collision(erasure=0.1), 0.01, 0.30121),
    ("x^2", None, lo.Collision(erasure=0.1), 0.001, 0),
    ("x^2", 3, lo.Collision(erasure=0.2), 0.1, 0.81355),
    ("0.59x^2+0.27x^3+0.02x^5+0.12x^16", None, RAYLEIGH, 0.01, 1.86258),
    ("0.66x^2+0.16x^3+0.18x^4", None, RAYLEIGH, 0.01, 1.70419),
    ("x^3", None, lo.Fading(shadowing=0, snr="10dB", sinr="0dB"), 0.01, 2.24059),
]


class Own:
    def __init__(self, function):
        self.slot_curve = function


def coverage(delta):
    return {"delta": delta, "single_station": delta is None}


@pytest.mark.parametrize(("distribution", "delta", "channel", "plr", "expected"), THRESHOLDS)
def test_thresholds_match_the_reference(distribution, delta, channel, plr, expected):
    found = lo.threshold(distribution, **coverage(delta), channel=channel, at_plr=plr)
    assert found.threshold == pytest.approx(expected, abs=1e-5)
    assert found.stability_bound is found.degree_two_bound is None
    assert (found.converse_bound is None) == (delta is not None)


@pytest.mark.parametrize(("snr", "sinr"), [(100, 2), (10, 1), (3, 7.5), (1e9, 1)])
def test_the_rayleigh_curve_is_the_sum_over_the_capture_probabilities(snr, sinr):
    def captured(m):
        return sum(
            math.perm(m - 1, t - 1)
            * math.exp(-((1 + sinr) ** t - 1) / snr - t * (m - (t + 1) / 2) * math.log1p(sinr))
            for t in range(1, m + 1)
        )

    y = np.array([0, 1e-3, 0.3, 1, 2.5, 6, 15, 30])
    expected = 1 - sum(captured(m) * poisson.pmf(m - 1, y) for m in range(1, 120))
    found = lo.Fading(shadowing=0, snr=snr, sinr=sinr).slot_curve(y)
    assert found == pytest.approx(expected, abs=1e-13)


def test_the_rayleigh_curve_is_what_a_slot_does():
    generator, slots = np.random.default_rng(0), 100_000
    others = generator.poisson(2.5, slots)
    powers = generator.exponential(size=(slots, 20)) * (np.arange(20) <= others[:, None])
    ranked = -np.sort(-powers)
    weaker = ranked.sum(axis=1, keepdims=True) - ranked.cumsum(axis=1)
    decoded = np.cumprod(ranked >= RAYLEIGH.sinr * (RAYLEIGH.noise + weaker), axis=1)
    missed = 1 - decoded[ranked == powers[:, :1]].mean()
    assert RAYLEIGH.slot_curve(2.5) == pytest.approx(missed, abs=0.006)


@given(distributions(), CHANNELS, st.floats(0.05, 6))
def test_the_limit_is_that_of_the_iteration(distribution, channel, load):
    p, derivative = 1.0, distribution.degrees * distribution.weights
    for _ in range(400):
        before = p
        p = float(channel.slot_curve(load * derivative @ p ** (distribution.degrees - 1)))
    iterated = distribution.weights @ p**distribution.degrees
    limit = lo.and_or_plr(distribution, load, delta=None, channel=channel)
    assert limit <= iterated + 1e-9
    assert before - p > 1e-13 or limit == pytest.approx(iterated, abs=1e-8)


@given(distributions(), CHANNELS, st.floats(1e-4, 0.5))
def test_the_threshold_is_where_the_loss_passes_the_rate(distribution, channel, plr):
    found = lo.threshold(distribution, single_station=True, channel=channel, at_plr=plr)
    loads = found.threshold * np.array([1 - 1e-5, 1 + 1e-5]) + [0, 1e-9]
    below, above = lo.and_or_plr(distribution, loads, delta=None, channel=channel)
    assert above > plr and (below <= plr or found.threshold == 0)
    assert found.threshold <= found.converse_bound


@pytest.mark.parametrize(
    ("mean_degree", "published"), [(4 / 3, 2.4063), (2, 3.1315), (3, 3.2934), (4, 3.3139)]
)
def test_the_converse_is_takahashis(mean_degree, published):
    channel = lo.Fading(shadowing=0, snr="20dB", sinr=1)
    found = lo.converse_bound(mean_degree, channel=channel)
    area, _ = quad(lambda y: 1 - channel.slot_curve(y), 0, found * mean_degree)
    assert found == pytest.approx(area, rel=1e-9)
    assert abs(round(found * 1e4) - round(published * 1e4)) <= 1


@pytest.mark.parametrize("mean_degree", [1, 1.001, 3.6, 256])
def test_the_converse_of_collisions(mean_degree):
    found = lo.converse_bound(mean_degree)
    assert found == pytest.approx(-math.expm1(-found * mean_degree), rel=1e-9)
    assert (found > 0) == (mean_degree > 1)


def test_a_callers_own_curve_serves_every_function():
    own, built_in = Own(lambda y: 1 - np.exp(-y) * (1 + y)), lo.Collision(multipacket=2)
    for call in (
        lambda channel: lo.threshold("irsa", delta=2, channel=channel).threshold,
        lambda channel: lo.threshold("x^2", delta=2, channel=channel, grid_points=50).threshold,
        lambda channel: lo.optimize(single_station=True, channel=channel).threshold,
        lambda channel: lo.predict("x^2", delta=2, channel=channel, loads=[1, 2]).plr,
        lambda channel: lo.predict("x^2", delta=2, channel=channel, loads=1, steps=2).plr,
    ):
        assert call(own) == pytest.approx(call(built_in), rel=1e-6)
    found = lo.threshold("x^2", single_station=True, channel=own)
    assert found.channel is own and found.to_dict()["channel"] == "Own"
    with pytest.raises(ValueError, match="cannot be simulated"):
        lo.Network(delta=3, channel=own)


def test_a_curve_may_jump():
    step = Own(lambda y: np.where(y < 3.3, 0.0, 1.0))
    found = lo.threshold("x^3", single_station=True, channel=step)
    assert found.threshold == pytest.approx(1.1, rel=1e-7)
    assert found.converse_bound == pytest.approx(3.3, rel=1e-7)


@pytest.mark.parametrize(
    ("channel", "fault"),
    [
        (Own(lambda y: 0.5), "shape"),
        (Own(lambda y: 1 - math.exp(-y)), "NumPy array"),
        (Own(lambda y: y), "between 0 and 1"),
        (Own(lambda y: y / y), "is nan at y = 0"),
        (Own(lambda y: np.exp(-y)), "never fall"),
        (Own(lambda y: 1 - np.exp(-y) - 0.2 * (abs(y - 3) < 0.1)), "never fall"),
        (Own(lambda y: 0.4 * np.tanh(y)), "rise to 1"),
        (object(), "slot_curve"),
        (lo.Collision, "slot_curve"),
        (lo.Fading(), "--shadowing 0.*simulate.*design"),
    ],
)
def test_a_faulty_receiver_is_told_what_is_wrong(channel, fault):
    with pytest.raises(ValueError, match=fault):
        lo.threshold("x^2", single_station=True, channel=channel)


@pytest.mark.parametrize("decoder", ["spatio-temporal", "temporal", "spatial", "non-cooperative"])
def test_no_bound_of_plain_collisions_is_carried_over(decoder):
    found = lo.predict("x", delta=3, channel=lo.Collision(erasure=0.2), decoder=decoder)
    tree = {"plr", "throughput", "threshold"} if decoder == "spatio-temporal" else set()
    assert found.kinds.keys() == tree


def test_one_station_without_replicas_loses_its_slot_curve():
    options = {"single_station": True, "loads": 1, "decoder": "non-cooperative"}
    found = lo.predict("x", channel=lo.Collision(multipacket=2), **options)
    assert found.plr[0] == pytest.approx(1 - 2 / math.e)
    # Capture's curve counts on cancelling within the slot.
    assert lo.predict("x", channel=RAYLEIGH, **options).points[0].plr is None


def test_a_threshold_of_zero_says_why():
    options = {"single_station": True, "channel": lo.Collision(erasure=0.1)}
    plain, strict = lo.threshold("x^2", **options), lo.threshold("x^2", at_plr=1e-3, **options)
    assert plain.threshold == strict.threshold == 0 and plain.plr_floor == pytest.approx(0.01)
    assert "--at-plr" in plain.notes[-1] and "at least 0.01" in strict.notes[-1]
