"""A real scheduler and real worker processes, on loopback only."""

import os
import signal
import socket
import subprocess
import sys
import time

import pytest
from distributed import Client, LocalCluster

import lambdaopt as lo
from tests.helpers import PAPER, PROGRAM


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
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


def test_a_scheduler_lost_in_mid_run_gives_a_plain_error():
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
