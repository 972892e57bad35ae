import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

import lambdaopt as lo
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.intervals import loss_interval
from lambdaopt.simulation.job import Job
from tests.helpers import PAPER


@pytest.mark.parametrize(("frames", "collapsed"), [(1, 0), (30, 0), (30, 4), (30, 30), (5000, 2)])
def test_all_or_nothing_frames_give_clopper_pearson(frames, collapsed):
    exact = binomtest(collapsed, frames).proportion_ci(0.95)
    assert loss_interval(frames, collapsed, collapsed) == pytest.approx(exact, abs=1e-9)


@given(st.lists(st.integers(0, 50), min_size=1, max_size=40))
def test_the_interval_holds_the_estimate(losses):
    rates = np.array(losses) / 50
    low, high = loss_interval(len(rates), rates.sum(), (rates**2).sum())
    assert 0 <= low <= rates.mean() <= high <= 1 and low < high


def test_coverage_where_rare_frames_collapse():
    def point(frames, seed):
        job = Job(PAPER, lo.DegreeDistribution("irsa"), "spatio-temporal", 384, 384, seed)
        return Estimates(run_batch(job, 0, frames), job.users, PAPER.checks).point(384)

    truth, trials = point(100_000, 0).plr, [point(300, seed) for seed in range(1, 201)]
    assert np.mean([p.plr_low <= truth <= p.plr_high for p in trials]) >= 0.93
    assert np.mean([abs(p.plr - truth) <= 1.96 * p.plr_stderr for p in trials]) < 0.8


def test_the_interval_is_not_much_wider_than_the_normal_one():
    [point] = lo.simulate("x^2", PAPER, loads=0.3, frames=20_000).points
    assert 1 <= (point.plr_high - point.plr_low) / (2 * 1.96 * point.plr_stderr) <= 1.5


def test_no_losses_give_an_upper_bound():
    curve = lo.simulate("x^2", lo.Network(single_station=True), users=1, frames=1000)
    assert (curve.plr[0], curve.plr_low[0]) == (0, 0)
    assert curve.plr_high[0] == pytest.approx(1 - 0.025 ** (1 / 1000))
    assert "< 0.00368" in str(curve)


def test_sums_of_squares_do_not_overflow():
    one, none = np.array([2**62]), np.zeros((2, 0, 0), int)
    counts = Counts(1, one // 2**31, one, one * 0, none)
    assert (counts + counts + counts + counts).squares[0] == 2.0**64
