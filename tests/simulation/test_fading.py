import dataclasses

import numpy as np
import pytest
from scipy import integrate, stats

import lambdaopt as lo
from lambdaopt.model.region import delta_for_uncovered, uncovered_share
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.fading.capture import decode_by_capture
from lambdaopt.simulation.kernels.fading.gains import gain, gain_table
from lambdaopt.simulation.kernels.fading.powers import draw_powers
from lambdaopt.simulation.kernels.jit import entry
from tests.helpers import DECODERS
from tests.simulation import plain
from tests.simulation.drawn import Drawn

MIXED = lo.DegreeDistribution("0.2x+0.5x^2+0.3x^3")
CHANNELS = [
    lo.Fading(),
    lo.Fading(sinr=0.2, shadowing=0),
    lo.Fading(sinr=0.5, residual=0.1, path_loss=3.5),
    lo.Fading(noise=0, sinr=3, residual=1),
]


@entry
def compiled_decode(powers, capture, users, levels):
    decode_by_capture(powers, capture, users, levels)


@entry
def compiled_powers(powers, users, stations, key):
    draw_powers(powers, users, stations, key)


@entry
def compiled_gain(table, bits):
    return gain(table, bits)


class Frame(Drawn):
    """A drawn frame whose powers can be read, replaced and decoded again."""

    def __init__(self, channel, decoder, stations, slots, users, fewest=None, radius=0.4, seed=0):
        network = lo.Network(stations=stations, slots=slots, radius=radius, channel=channel)
        super().__init__(Job(network, MIXED, decoder, fewest or users, users, seed))
        self.powers, self.capture = self.space.powers, self.space.capture
        self.redraw()

    def redraw(self, key=7):
        compiled_powers(self.powers, self.space.users, self.space.stations, key)

    def _leaves(self):
        powers, station = self.powers, np.arange(self.job.network.stations)
        for user, (replicas, slots) in enumerate(zip(self.replicas, self.sends, strict=True)):
            for replica, slot in zip(replicas, slots, strict=True):
                k, before = int(powers.senders[slot]), int(powers.before[slot])
                node = 2 * (before * powers.blocks + station // 16 * k) + k + powers.leaf[replica]
                yield user, slot, node * 16 + station % 16

    def power(self):
        found = [{} for _ in self.sends]
        for user, slot, places in self._leaves():
            found[user][slot] = self.powers.strongest[places].astype(float).tolist()
        return found

    def set_power(self, function):
        for user, _, places in self._leaves():
            self.powers.strongest[places] = function(user, len(places))

    def decode(self):
        levels, users = self.tally.levels, self.space.users
        compiled_decode(self.powers, self.capture, users, levels)
        return {user for user, rank in enumerate(self.ranks) if users.done[rank]}, levels

    def assert_agrees(self):
        job = self.job
        expected = plain.fading(self.power(), self.heard(), job.decoder, job.network.channel)
        assert self.decode()[0] == expected
        return expected


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize(("stations", "users"), [(1, 6), (16, 35), (17, 25), (40, 70), (110, 130)])
def test_collects_the_same_users(decoder, channel, stations, users):
    Frame(
        channel, decoder, stations, 4, users, radius=min(0.4, 1.6 / stations**0.5)
    ).assert_agrees()


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("channel", CHANNELS)
def test_one_pass_equals_decoding_each_load_afresh(decoder, channel):
    frame = Frame(channel, decoder, 18, 3, 40, fewest=1)
    power, near = frame.power(), frame.heard()
    lost = [n - len(plain.fading(power[:n], near[:n], decoder, channel)) for n in range(1, 41)]
    assert frame.decode()[1].lost.tolist() == lost

    point = dataclasses.replace(frame.job, fewest=25, most=25)
    assert run_batch(frame.job, 0, 50).lost[24] == run_batch(point, 0, 50).lost[0]


def test_weak_users_survive_many_cancellations_of_strong_ones():
    frame = Frame(lo.Fading(noise=1e-21), "spatio-temporal", 1, 3, 100, radius=2)
    frame.set_power(lambda user, stations: 1e29 / 3.0**user)
    assert len(frame.assert_agrees()) == 100


def test_a_far_user_is_collected_and_then_blocks_its_check():
    frame = Frame(lo.Fading(noise=0), "spatio-temporal", 1, 3, 30, radius=1e-3)
    frame.set_power(lambda user, stations: 10.0**-user)
    strongest = {min(u for u, slots in enumerate(frame.sends) if t in slots) for t in range(3)}
    assert frame.assert_agrees() == strongest


@pytest.mark.parametrize("offset", [0, 1, 1000])
@pytest.mark.parametrize("path_loss", [2, 10])
def test_a_user_on_top_of_a_station(offset, path_loss):
    frame = Frame(lo.Fading(path_loss=path_loss), "spatio-temporal", 5, 3, 12)
    stations = frame.space.stations
    frame.space.users.drawn[0] = int(stations.x[2]) + offset + (int(stations.y[2]) << 32)
    frame.redraw()
    for row in frame.power()[0].values():
        assert 1e-6 < row[2] < 1e4
        assert 0 <= min(row) <= sorted(row)[-2] < 1e-6
    frame.assert_agrees()


@pytest.mark.parametrize("path_loss", [2, 3.5])
def test_powers_are_independent_gains_times_the_path_loss(path_loss):
    frame = Frame(lo.Fading(path_loss=path_loss), "spatial", 30, 10, 1000)
    distance = frame.distances()
    loss = (distance.min(axis=1, keepdims=True) / distance) ** path_loss
    gains = np.array([row / loss[u] for u, p in enumerate(frame.power()) for row in p.values()])
    generator = np.random.default_rng(0)
    direct = generator.exponential(size=10**6) * generator.lognormal(size=10**6)
    assert stats.ks_2samp(gains.ravel(), direct).pvalue > 1e-3
    logs = np.log(gains)
    for first, second in ((logs[:, 1:], logs[:, :-1]), (logs[1:], logs[:-1])):
        assert abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) < 0.02


@pytest.mark.parametrize("depth", [0, 3, 1000, 123_456, 98_765_432, 2**31 - 1])
@pytest.mark.parametrize("sigma", [0, 0.3, 1, 2.5])
def test_gain_table_inverts_the_distribution(depth, sigma):
    low = compiled_gain(gain_table(sigma), depth)
    high = compiled_gain(gain_table(sigma), depth + 2**31)
    for tail in (
        lambda z: -np.expm1(-low / np.exp(sigma * z)),
        lambda z: np.exp(-high / np.exp(sigma * z)),
    ):
        chance = integrate.quad(lambda z, f=tail: f(z) * stats.norm.pdf(z), -12, 12, epsabs=0)[0]
        assert chance == pytest.approx((depth + 0.5) / 2**32, rel=1e-4)


@pytest.mark.parametrize(
    ("stations", "channel", "boundary"),
    [
        (40, lo.Fading(), "square"),
        (20, lo.Fading(), "square"),
        (60, lo.Fading(path_loss=3, noise=0.05, sinr=2), "torus"),
        (40, lo.Fading(shadowing=0), "square"),
    ],
)
def test_the_radius_is_where_the_mean_snr_meets_the_threshold(stations, channel, boundary):
    radius = lo.Network(stations=stations, channel=channel, boundary=boundary).radius
    generator = np.random.default_rng(1)
    gaps = np.abs(generator.random((100_000, stations, 2)) - generator.random((100_000, 1, 2)))
    distance = np.linalg.norm(np.minimum(gaps, 1 - gaps) if boundary == "torus" else gaps, axis=2)
    ratio = (distance.min(axis=1, keepdims=True) / distance) ** channel.path_loss
    snr = (
        np.exp(channel.shadowing**2 / 2)
        * ratio[abs(distance / radius - 1) < 0.02].mean()
        / channel.noise
    )
    assert snr == pytest.approx(channel.sinr, rel=0.015)


def test_radius_limits():
    assert lo.Network(stations=3, channel="fading").radius == pytest.approx(2**0.5)
    with pytest.raises(ValueError, match="not even the closest"):
        lo.Network(channel=lo.Fading(noise=2))


def test_uncovered_share_by_quadrature():
    torus = lo.Network(delta=5, boundary="torus")
    assert uncovered_share(40, torus.radius, "torus") == pytest.approx((1 - 5 / 40) ** 40, rel=1e-4)
    square = lo.Network(delta=delta_for_uncovered(40, 0.02, "square"))
    simulated = lo.simulate("x", square, users=200, frames=20_000).uncovered[0]
    assert simulated == pytest.approx(0.02, rel=0.02)
