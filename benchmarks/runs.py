"""The store, the cluster and the site reader."""

import itertools
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import lambdaopt as lo
from benchmarks.timing import Bench, Timer, timed

PAPER = lo.Network(delta=9)
CURVE = [step / 50 for step in range(1, 26)]


def _curve(frames: int, **options: Any) -> Timer:
    return timed(lambda: lo.simulate("x^2", PAPER, loads=CURVE, frames=frames, **options))


def store(bench: Bench) -> None:
    frames = bench.frames(300_000)
    _curve(1)()
    with tempfile.TemporaryDirectory() as folder:
        paths = (Path(folder) / f"{number}.db" for number in itertools.count())
        bench.ratio(
            "time with a store / without",
            lambda: _curve(frames, store=next(paths))(),
            _curve(frames),
        )
        # Batches reach their full length within seconds, so an hour is made of those that follow.
        path = next(paths)
        _curve(frames, store=path)()
        before = path.stat().st_size
        seconds = _curve(6 * frames, store=path)()
        bench.note(
            "growth of the store, MB per hour",
            (path.stat().st_size - before) / 1e6 / seconds * 3600,
        )


def cluster(bench: Bench) -> None:
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, scheduler_kwargs={"dashboard": False}, **local) as workers,
        Client(workers) as client,
    ):
        _curve(bench.frames(20_000), scheduler=client)()
        _curve(1)()
        second = bench.frames(200_000) / _curve(bench.frames(200_000), workers=2)()
        frames = round(bench.size(30, 0.1) * second)
        dask = _curve(frames, scheduler=client)
        bench.ratio("two threads / two Dask workers, 30 s job", _curve(frames, workers=2), dask, 3)

        # The scheduler runs in this process, so its clock holds both it and the driver. The first
        # batches of a run are short, which leaves the least idle time in that clock.
        before, start = workers.scheduler.n_tasks, time.process_time()
        for _ in range(bench.size(20, 1)):
            _curve(bench.frames(10_000), scheduler=client)()
        cost = (time.process_time() - start) / (workers.scheduler.n_tasks - before)
        bench.note("processor time of driver and scheduler, ms per batch", 1000 * cost)


def sites(bench: Bench) -> None:
    count = bench.size(100_000, 200)
    points = np.random.default_rng(0).uniform((45, 5), (52, 15), (count, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "register.csv"
        np.savetxt(path, points, "%.6f", ",", header="lat,lon", comments="")
        bench.note(f"reading {count:,} stations, s", timed(lambda: lo.read_sites(path))())
        bench.note(
            "and building their network, s", timed(lambda: lo.site_network(path, radius="3km"))()
        )

    def spread(gap: float) -> Timer:
        network = lo.site_network(
            [(gap * i, gap * j) for i in range(6) for j in range(6)], radius=100
        )
        lo.simulate("x^2", network, users=500, frames=1)
        return timed(lambda: lo.simulate("x^2", network, users=500, frames=bench.frames(10_000)))

    bench.ratio("sites 1,000 radii apart / 2 radii apart", spread(100_000), spread(200))


PARTS = {"store": store, "cluster": cluster, "sites": sites}
