"""A real scheduler and real worker processes, on loopback only."""

import asyncio
import logging
import os
import pickle
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from distributed import Client, LocalCluster, Worker

import lambdaopt as lo
from lambdaopt.running import version_check
from lambdaopt.running.runner import Run
from lambdaopt.running.sharing import shared_resources
from tests.helpers import PAPER, PROGRAM, strict_json


def local_cluster(workers, processes=True):
    return LocalCluster(
        n_workers=workers,
        processes=processes,
        protocol="tcp://",
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def curve(**options):
    return lo.simulate("x^2", PAPER, loads=[0.1, 0.3], **options)


@pytest.mark.parametrize("stop", [{"frames": 5000}, {"precision": 0.1}])
def test_results_equal_a_local_run(client, stop):
    assert curve(scheduler=client, **stop) == curve(**stop)
    assert client.status == "running"


def test_an_address_and_a_store_from_the_command_line(client, cli):
    line = "simulate x^2 --delta 9 --frames 2000 --json"
    remote = cli(line, "--scheduler", client.scheduler.address, "--store", "runs.db")
    assert remote[:2] == cli(line)[:2] and remote[0] == 0
    assert lo.list_runs("runs.db").runs[0].frames == 2000


def test_a_design_for_sites_equals_a_local_one(client):
    network = lo.site_network([(0, 0), (900, 0), (0, 700)], radius=800, slots=10)
    options = {"target_plr": 0.1, "degrees": [2, 3], "budget": 5, "frames": 100}
    assert lo.design(network, **options) == lo.design(network, scheduler=client, **options)


def test_classes_in_a_population_equal_a_local_run(client):
    network = lo.Network(stations=6, slots=8, delta=3, population=20)
    options = {"classes": {"alarms": 0.1, "meters": 0.9}, "users": [4, 12], "frames": 3000}
    remote = lo.simulate(["x^4", "x^2"], network, scheduler=client, **options)
    assert remote == lo.simulate(["x^4", "x^2"], network, **options)
    alarms, meters = remote.classes
    assert 0 < alarms.points[1].plr < meters.points[1].plr


def test_retries_equal_a_local_run(client):
    network = lo.Network(single_station=True, slots=20)
    options = {"attempts": 3, "backoff": 2, "users": [6, 10], "precision": 0.2}
    remote = lo.retries("x^2", network, scheduler=client, **options)
    assert remote == lo.retries("x^2", network, **options)


def test_a_worker_leaves_an_episode_that_nobody_waits_for(client):
    network = lo.Network(single_station=True, slots=20)
    endless = {"attempts": 3, "users": 500, "episode_frames": 10**9, "max_time": 0.1}
    with pytest.raises(lo.RunError, match="no episode"):
        lo.retries("x^2", network, scheduler=client, **endless)
    for address in client.nthreads():
        assert client.submit(abs, -1, workers=[address], pure=False).result(timeout=60) == 1


def test_tasks_in_flight_are_bounded(client):
    tasks = []

    def count(done, message):
        tasks.append(len(client.cluster.scheduler.tasks))

    assert curve(frames=10**12, max_time=1, scheduler=client, progress=count).stopped_by == "time"
    assert 0 < max(tasks) <= 20


def test_a_worker_with_another_version_is_refused(client):
    def set_version(version):
        __import__("lambdaopt").__version__ = version

    client.run(set_version, "0.0.1", workers=[min(client.nthreads())])
    try:
        with pytest.raises(lo.RunError, match=r"has lambdaopt 0\.0\.1, but this run needs"):
            curve(frames=10, scheduler=client)
    finally:
        client.run(set_version, lo.__version__)


def test_a_killed_worker_changes_nothing(client):
    victims = [min(client.run(os.getpid).values())]

    def kill(done, message):
        if done > 0 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    assert curve(frames=40_000, scheduler=client, progress=kill) == curve(frames=40_000)
    assert not victims


def errors(caplog):
    return [
        record.getMessage()
        for record in caplog.records
        if record.levelno >= logging.ERROR and record.name.startswith("lambdaopt")
    ]


@pytest.fixture
def doomed(monkeypatch):
    """The address of a cluster that shuts down after a few batches, and the frames in those."""
    frames, add = [], Run.add

    def add_and_shut_down(run, counts):
        add(run, counts)
        frames.append(counts.frames)
        if len(frames) == 6:
            cluster.close()

    monkeypatch.setattr(Run, "add", add_and_shut_down)
    monkeypatch.setattr("lambdaopt.running.runner._SECONDS_AFTER_FAILURE", 0.1)
    with local_cluster(1, processes=False) as cluster:
        yield cluster.scheduler_address, frames


def test_a_scheduler_lost_in_mid_run_gives_the_results_and_then_the_error(doomed, cli):
    address, frames = doomed
    line = "simulate x^2 --delta 9 --load 0.1,0.3 --frames 1e9 --json --store runs.db --scheduler"
    status, printed, said = cli(line, address)
    found = strict_json(printed)
    assert (status, found["stopped_by"], found["frames"]) == (1, "scheduler", sum(frames))
    assert said.splitlines()[-1].startswith("error: lost the Dask scheduler")
    assert found["points"] == curve(frames=found["frames"]).to_dict()["points"]
    assert lo.list_runs("runs.db").runs[0].frames == found["frames"]


def test_a_design_whose_search_loses_the_scheduler_is_still_measured(doomed, caplog):
    network = lo.Network(stations=10, slots=10, delta=6)
    best = lo.design(network, target_plr=0.1, degrees=[2, 3], scheduler=doomed[0])
    assert best.stopped_by == "scheduler" and best.max_users > 0
    [error] = errors(caplog)
    assert "lost the Dask scheduler" in error


def test_calls_share_one_connection_until_it_is_lost(doomed):
    with shared_resources(None, doomed[0]) as shared:
        for _ in range(2):
            assert curve(frames=5, scheduler=shared.scheduler).stopped_by == "frames"
            assert shared.failure is None
        assert curve(frames=10**9, scheduler=shared.scheduler).stopped_by == "scheduler"
        assert "lost the Dask scheduler" in shared.failure
        with pytest.raises(lo.RunError, match="lost the Dask scheduler"):
            curve(frames=5, scheduler=shared.scheduler)


def test_a_scheduler_lost_before_any_frame_gives_a_plain_error():
    with local_cluster(0) as cluster:
        line = f"simulate x^2 --delta 9 --frames 1e9 --scheduler {cluster.scheduler_address}"
        process = subprocess.Popen([*PROGRAM, *line.split()], stderr=subprocess.PIPE, text=True)
        while not cluster.scheduler.tasks and process.poll() is None:
            time.sleep(0.05)
    error = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "Traceback" not in error
    assert error.splitlines()[-1].startswith("error: lost the Dask scheduler")


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("lambdaopt.running.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, error = cli("simulate x^2 --delta 9 --scheduler", address)
    assert status == 1 and f"cannot reach a Dask scheduler at {address}" in error


def test_a_missing_extra(monkeypatch, client):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(lo.RunError, match=r"\.\[cluster\]"):
        curve(scheduler=client.scheduler.address)


def test_only_importable_functions_are_sent(client, monkeypatch):
    sent = []
    for name in ("run", "run_on_scheduler", "submit"):

        def spy(*arguments, real=getattr(client, name), **options):  # noqa: B008
            sent.append(pickle.dumps(arguments))  # Plain pickle refuses a nested function.
            return real(*arguments, **options)

        monkeypatch.setattr(client, name, spy)
    assert curve(frames=10, scheduler=client).frames == 10
    assert len(sent) == 3


WITHOUT_LAMBDAOPT = """
import sys
class Hide:
    def find_spec(name, *rest):
        if name == "lambdaopt":
            raise ModuleNotFoundError("No module named 'lambdaopt'")
sys.meta_path.insert(0, Hide)
import asyncio, distributed
async def serve(kind, *arguments):
    where = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with getattr(distributed, kind)(*arguments, **where) as server:
        print(server.address, flush=True)
        await server.finished()
asyncio.run(serve(*sys.argv[1:]))
"""


@contextmanager
def without_lambdaopt(*arguments):
    line = [sys.executable, "-c", WITHOUT_LAMBDAOPT, *arguments]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def test_a_scheduler_without_lambdaopt_is_named(cli):
    with without_lambdaopt("Scheduler") as address:
        status, _, error = cli("simulate x^2 --delta 9 --scheduler", address)
    assert status == 1 and f"the Dask scheduler {address} has no lambdaopt" in error


def test_a_late_worker_without_lambdaopt_is_named(monkeypatch):
    # The worker gets a batch before anyone has asked for its version.
    joined = []

    def join(done, message):
        if not joined:
            monkeypatch.setattr("lambdaopt.running.cluster._LOOK_SECONDS", 1000)
            worker = without_lambdaopt("Worker", cluster.scheduler_address)
            joined.append(stack.enter_context(worker))

    with local_cluster(0) as cluster, ExitStack() as stack, pytest.raises(lo.RunError) as caught:
        curve(scheduler=cluster.scheduler_address, progress=join)
    assert str(caught.value).startswith(f"worker {joined[0]} has no lambdaopt")


@pytest.mark.parametrize("deaths", [3, 4])
def test_a_batch_that_dask_gives_up_is_sent_again_a_few_times(deaths, monkeypatch):
    """The scheduler loses each worker that the batch is given to, and allows no failure."""
    with local_cluster(0) as cluster, Client(cluster, set_as_default=False) as client:
        scheduler, lost = cluster.scheduler, []
        scheduler.allowed_failures = 0
        real = version_check.RemoteBatch.task

        def task(order):
            return (time.sleep, 0.5) if len(lost) < deaths else real(order)

        async def pre_empt():
            while not scheduler.tasks:
                await asyncio.sleep(0.01)
            where = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
            worker = await Worker(scheduler.address, nthreads=1, **where)
            if len(lost) < deaths:
                while not worker.state.executing:
                    await asyncio.sleep(0.01)
                lost.append(worker.address)
                await scheduler.remove_worker(worker.address, stimulus_id="pre-empted")
            workers.append(worker)

        def step(done, message):
            if len(workers) <= min(deaths, 3):
                client.sync(pre_empt)

        workers = []
        monkeypatch.setattr(version_check.RemoteBatch, "task", task)
        try:
            if deaths == 3:
                assert curve(frames=5, scheduler=client, progress=step) == curve(frames=5)
            else:
                with pytest.raises(lo.RunError, match="sent 4 times") as caught:
                    curve(frames=5, scheduler=client, progress=step)
                assert lost[-1] in str(caught.value)
        finally:
            for worker in workers:
                client.sync(worker.close)
        assert len(lost) == deaths


def test_the_time_cap_ends_a_run_with_no_workers(cli):
    line = "simulate x^2 --delta 9 --json"
    assert cli(line, "--load", "0.1", "--frames", "500", "--store", "runs.db")[0] == 0
    with local_cluster(0) as cluster:
        line += f" --max-time 0.3 --scheduler {cluster.scheduler_address}"
        for more in ("", "--load 0.1"):  # With a pilot, and without.
            status, printed, error = cli(f"{line} {more}")
            assert (status, printed) == (1, "") and "no workers, and the time cap" in error
        status, printed, _ = cli(line, "--load", "0.1", "--store", "runs.db")
    found = strict_json(printed)
    assert (status, found["stopped_by"]) == (0, "time") and 0 < found["frames"] <= 500
