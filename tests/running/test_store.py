import resource
import shutil
import signal
import sqlite3
import subprocess
import time
import zlib
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.running import threads
from lambdaopt.running.packing import pack, unpack
from lambdaopt.simulation import job
from lambdaopt.simulation.counts import Counts
from tests.helpers import PAPER, PROGRAM, ROOT, strict_json

SMALL = lo.Network(stations=10, slots=10, delta=6)
COMMAND = [*PROGRAM, "simulate", "x^2", "--delta", "9", "--load", "0.1,0.3", "--workers", "1"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.db"


@pytest.fixture
def simulated(monkeypatch):
    """The lengths of the batches that are really simulated."""
    lengths, submit = [], threads.Threads.submit

    def counting(self, job, first, frames):
        lengths.append(frames)
        return submit(self, job, first, frames)

    monkeypatch.setattr(threads.Threads, "submit", counting)
    return lengths


def curve(network=PAPER, **options):
    return lo.simulate("x^2", network, loads=[0.1, 0.3], **options)


def stored_frames(path):
    try:
        return sum(run.frames for run in lo.list_runs(path).runs)
    except ValueError:
        return 0  # The writer has not made the file yet.


def wait_for_frames(path, more_than):
    deadline = time.monotonic() + 90
    while stored_frames(path) <= more_than:
        assert time.monotonic() < deadline
        time.sleep(0.02)


def assert_whole(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    [stored] = lo.export_runs(path).runs
    assert stored.points == curve(frames=stored.frames).points
    return stored.frames


def test_only_what_is_missing_is_simulated(path, simulated):
    for frames, missing in ((1000, 1000), (1000, 0), (2500, 1500)):
        expected = curve(frames=frames)
        simulated.clear()
        assert curve(frames=frames, store=path) == expected
        assert sum(simulated) == missing
    assert curve(frames=700, store=path) == curve(frames=700)
    assert assert_whole(path) == 2500


def test_more_precision_extends_a_run(path):
    for precision in (0.3, 0.1, 0.3):
        assert curve(precision=precision, store=path) == curve(precision=precision)


@pytest.mark.parametrize(
    "call",
    [
        lambda **more: lo.verify(["x^2", "x^3"], SMALL, frames=300, **more),
        lambda **more: lo.design(SMALL, target_plr=0.1, budget=20, frames=300, **more),
        lambda **more: lo.loss_map("x^2", SMALL, users=20, bins=4, frames=300, **more),
    ],
)
def test_every_command_resumes_without_simulating(call, path, simulated):
    expected = call()
    assert call(store=path) == expected
    simulated.clear()
    assert call(store=path) == expected and simulated == []


def test_runs_that_differ_are_never_mixed(path, monkeypatch):
    size = {"stations": 10, "slots": 10}
    variants = [
        {"network": SMALL},
        {"network": SMALL, "decoder": "temporal"},
        {"network": lo.Network(**size, delta=6.0001)},
        {"network": lo.Network(**size, delta=6, boundary="torus")},
        {"network": lo.Network(**size, delta=6, channel="fading")},
        {"network": lo.Network(**size, delta=6, channel=lo.Fading(residual=0.1))},
    ]
    for variant in variants:
        assert curve(frames=50, store=path, **variant) == curve(frames=50, **variant)
    monkeypatch.setattr(job, "STREAM_VERSION", job.STREAM_VERSION + 1)
    curve(SMALL, frames=50, store=path)
    assert [run.frames for run in lo.list_runs(path).runs] == [50] * 7


def test_merging_pools_seeds_and_is_safe_to_repeat(tmp_path, path):
    a, b, c = (tmp_path / name for name in "abc")
    curve(frames=300, store=a)
    first, second = curve(frames=500, store=b), curve(frames=400, seed=1, store=c)
    for _ in range(2):
        [entry] = lo.merge_runs(path, [a, b, c, b]).runs
        assert (entry.frames, entry.seeds) == (900, (0, 1))
    lo.merge_runs(path, path)
    [pooled] = lo.export_runs(path, job=entry.job[:4]).runs
    assert pooled.points[1].lost == first.points[1].lost + second.points[1].lost


def test_kill_9_loses_nothing_that_was_stored(path):
    frames = 0
    for delay in (0, 0.35):
        with subprocess.Popen([*COMMAND, "--frames", "99000000", "--store", path]) as process:
            try:
                wait_for_frames(path, frames)
                time.sleep(delay)
            finally:
                process.send_signal(signal.SIGKILL)
        before, frames = frames, assert_whole(path)
        assert frames > before
    assert curve(frames=frames + 999, store=path) == curve(frames=frames + 999)


def test_kill_9_in_the_middle_of_a_write(path):
    curve(frames=500, store=path)
    # A tiny cache makes SQLite spill the unfinished transaction into the file itself.
    writer = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1]); "
        "db.execute('PRAGMA cache_size = 1'); "
        "db.execute('UPDATE batches SET counts = zeroblob(99999)'); os.kill(os.getpid(), 9)"
    )
    subprocess.run([PROGRAM[0], "-c", writer, path], check=False)
    assert path.with_name("runs.db-journal").exists()
    assert assert_whole(path) == 500


def test_processes_write_at_once(path):
    processes = [
        subprocess.Popen(
            [*COMMAND, "--frames", "40000", "--seed", seed, "--store", path, "--json"],
            stdout=subprocess.PIPE,
        )
        for seed in "001"
    ]
    lost = [strict_json(p.communicate(timeout=120)[0])["points"][1]["lost"] for p in processes]
    [pooled] = lo.export_runs(path).runs
    assert lost[0] == lost[1] != lost[2]
    assert (pooled.frames, pooled.points[1].lost) == (80_000, lost[0] + lost[2])


def test_a_disk_that_takes_no_more_leaves_the_store_whole(path):
    curve(frames=500, store=path)
    limit = path.stat().st_size + 4096
    done = subprocess.run(
        [*COMMAND, "--frames", "99000000", "--store", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 1 and "disk is full" in done.stderr and "Traceback" not in done.stderr
    assert "because the store failed" in " ".join(done.stdout.split())
    assert assert_whole(path) >= 500


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


def newer(path):
    curve(frames=10, store=path)
    sql(path, "PRAGMA user_version = 5")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: path.write_text("load,plr\n"), "not a lambdaopt store"),
        (lambda path: sql(path, "CREATE TABLE jobs (x)"), "not a lambdaopt store"),
        (newer, "format 5, newer"),
    ],
)
def test_other_files_are_refused_and_untouched(make, cause, path, tmp_path):
    make(path)
    before, good = path.read_bytes(), tmp_path / "good.db"
    curve(frames=10, store=good)
    for call in (
        lambda: curve(frames=20, store=path),
        lambda: lo.list_runs(path),
        lambda: lo.merge_runs(path, good),
        lambda: lo.merge_runs(tmp_path / "new.db", [good, path]),
    ):
        with pytest.raises(ValueError, match=cause):
            call()
    assert path.read_bytes() == before
    assert sorted(file.name for file in tmp_path.iterdir()) == ["good.db", "runs.db"]


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE batches SET counts = substr(counts, 1, 20)",
        "UPDATE jobs SET description = '{'",
        "UPDATE jobs SET description = '{}'",
        "UPDATE jobs SET description = replace(description, 'spatio-', '')",
    ],
)
def test_damage_is_named_and_not_merged(damage, path, tmp_path):
    curve(frames=10, store=path)
    sql(path, damage)
    for call in (lambda: lo.export_runs(path), lambda: lo.merge_runs(tmp_path / "new.db", path)):
        with pytest.raises(ValueError, match=r"runs\.db is damaged"):
            call()
    assert lo.list_runs(tmp_path / "new.db").runs == ()


@given(st.lists(st.integers(0, 2**63 - 1), min_size=14, max_size=14))
def test_packing_follows_the_documented_format(values):
    array = np.array(values)
    data = pack(Counts(7, array[:2], array[2:4], array[4:6], array[6:].reshape(2, 2, 2)))
    planes, total, decoded = zlib.decompress(data), 0, []
    for index in range(14):
        folded = int.from_bytes(planes[index::14], "little")
        total += -(folded + 1) // 2 if folded % 2 else folded // 2
        decoded.append(total)
    assert decoded == values
    back = unpack(data, 7, {"fewest": 1, "most": 2, "map_bins": 2, "network": {}})
    assert [*back.lost, *back.squares, *back.uncovered, *back.cells.ravel()] == values


def test_a_version_1_store_opens_whole(path, tmp_path):
    """Never regenerate these two files: every release must read what version 1 wrote."""
    shutil.copy(ROOT / "tests/data/store-v1.db", path)
    expected = strict_json((ROOT / "tests/data/store-v1.json").read_text())
    lo.merge_runs(tmp_path / "merged.db", path)
    for store in (path, tmp_path / "merged.db"):
        found = {
            run.job: {
                "seeds": [*run.seeds],
                "lost": [[p.users, p.frames, p.lost] for p in run.points],
            }
            for run in lo.export_runs(store).runs
        }
        assert found == expected
        assert lo.list_runs(store).auxiliary_jobs == 2
