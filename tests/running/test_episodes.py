"""Episodes of retries keep the promises of frames: workers, the store, the clock and Ctrl-C."""

import threading
from concurrent.futures import Future

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.running import threads
from lambdaopt.running.packing import pack, unpack
from lambdaopt.simulation.episodes.counts import OUTCOMES, EpisodeCounts
from lambdaopt.tasks import retries as retries_task

NETWORK = lo.Network(single_station=True, slots=20, traffic="poisson")


def retries(**options):
    usual = {"attempts": 3, "backoff": 2, "users": [6, 10], "episode_frames": 20}
    return lo.retries("x^2", NETWORK, **usual | options)


@pytest.mark.parametrize("goal", [{"episodes": 700}, {"precision": 0.1}])
def test_a_seed_gives_one_result_however_the_work_is_done(goal, tmp_path):
    alone = retries(workers=1, **goal)
    assert retries(workers=3, **goal) == alone
    retries(episodes=123, store=tmp_path / "runs.db")
    assert retries(store=tmp_path / "runs.db", **goal) == alone
    assert retries(seed=1, **goal).points != alone.points


def test_stored_episodes_are_not_simulated_again(tmp_path, monkeypatch):
    first = retries(episodes=50, store=tmp_path / "runs.db")
    monkeypatch.delattr(threads, "run_batch")
    assert retries(episodes=50, store=tmp_path / "runs.db") == first


def test_a_store_lists_merges_and_exports_retries_beside_curves(cli):
    fresh = retries(episodes=50, store="a.db")
    lo.simulate("x^2", NETWORK, users=6, frames=10, store="a.db")
    retries(episodes=30, users=10, seed=1, store="b.db")
    retries(episodes=5, users=10, backoff=1, store="b.db")
    assert lo.export_runs("a.db").retries[0].points == fresh.points

    listed = lo.merge_runs("a.db", "b.db")
    assert [run.episodes for run in listed.runs] == [50, 80, None, 5]
    assert "Curves: 1. Loads with retries: 3." in str(listed)
    exported = lo.export_runs("a.db", target_plr=0.9)
    pooled, other = exported.retries
    assert [point.episodes for point in pooled.points] == [50, 80]
    assert (pooled.seeds, pooled.max_loads[0].users, other.backoff) == ((0, 1), 10, 1)
    jobs = [run.job for run in listed.runs]
    assert list(exported.to_pandas().job) == [jobs[2], jobs[0], jobs[1], jobs[3]]
    status, out, _ = cli("runs export a.db --plot all.png --job", jobs[1])
    assert status == 0
    assert "80 episodes of 20 frames, seeds 0, 1" in out


def test_sums_beyond_64_bits_are_stored_exactly():
    counts = EpisodeCounts.of(2**62 - np.arange(3 * OUTCOMES).reshape(3, OUTCOMES))
    again = unpack(pack(counts), 3, {"retries": {}})
    assert again.products[0, 0] == sum((2**62 - OUTCOMES * row) ** 2 for row in range(3))
    assert (again.products == counts.products).all()
    assert (again.sums == counts.sums).all()


@pytest.fixture
def short_overtime(monkeypatch):
    monkeypatch.setattr(retries_task, "_OVERTIME", 0.1)


def test_the_time_cap_ends_an_episode_that_would_take_hours(short_overtime):
    with pytest.raises(lo.RunError, match="no episode of 1,000,000,000 frames ended"):
        retries(episode_frames=10**9, users=500, max_time=0.05)
    for thread in threading.enumerate():
        if thread.name.startswith("lambdaopt_"):
            thread.join(30)
            assert not thread.is_alive()


@pytest.fixture
def stuck_at_six_users(monkeypatch):
    """The first load's episodes never end, so the second's wait behind them."""
    submit = threads.Threads.submit

    def submit_or_hang(self, job, first, frames):
        if job.most == 6 and frames > 0:
            return Future()
        future = submit(self, job, first, frames)
        future.result()
        return future

    monkeypatch.setattr(threads.Threads, "submit", submit_or_hang)


def assert_only_the_second_load(result):
    [point] = result.points
    assert [point] == list(retries(users=10, episodes=point.episodes).points)
    assert "There is no point for 1 load (6 users)" in result.notes[0]


def test_the_time_cap_returns_the_episodes_that_ended(short_overtime, stuck_at_six_users):
    result = retries(episodes=10**6, max_time=0.05)
    assert result.stopped_by == "time"
    assert_only_the_second_load(result)


def test_ctrl_c_returns_the_episodes_that_ended(stuck_at_six_users):
    def press(done, message):
        raise KeyboardInterrupt

    result = retries(episodes=10**6, progress=press)
    assert result.stopped_by == "interrupt"
    assert_only_the_second_load(result)
    with pytest.raises(KeyboardInterrupt):
        retries(episodes=10**6, users=6, progress=press)
