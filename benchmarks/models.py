"""What other receivers, classes and measured networks cost, against the plain random network."""

import dataclasses
import tempfile
from pathlib import Path

import numpy as np

import lambdaopt as lo
from benchmarks.kernels import PAPER, ours
from benchmarks.timing import Bench

# The network's changes, the run's options, and a load just below the threshold.
RECEIVERS = {
    "erasure 0.2": ({"channel": lo.Collision(erasure=0.2)}, {}, 480),
    "2-packet reception": ({"channel": lo.Collision(multipacket=2)}, {}, 960),
    "Poisson traffic": ({"traffic": "poisson"}, {}, 480),
    "a population of 1,000": ({"traffic": None, "population": 1000}, {}, 480),
    "20 rounds": ({}, {"max_rounds": 20}, 480),
    "all four": (
        {"channel": lo.Collision(erasure=0.2, multipacket=2), "traffic": "poisson"},
        {"max_rounds": 20},
        960,
    ),
}


def receivers(bench: Bench) -> None:
    """Each against the paper's channel, for one user."""
    frames = bench.frames(15_000)
    plain = ours("x^2", PAPER, frames, 480, users=480)
    for name, (changes, options, users) in RECEIVERS.items():
        own = ours(
            "x^2", dataclasses.replace(PAPER, **changes), frames, users, users=users, **options
        )
        bench.ratio(f"time per user, {name} / plain", own, plain)


def classes(bench: Bench) -> None:
    """Two classes against their mixture, at one load and over a whole curve.

    Each run takes most of a second. A single station's also computes each class's exact loss, which
    takes about a tenth of a second whatever the frames, and so weighs more in a shorter run.
    """
    shares = {"alarms": 0.22, "meters": 0.78}
    distributions = {"alarms": "x^8", "meters": {2: 50 / 78, 3: 28 / 78}}
    single = lo.Network(single_station=True, slots=200)
    cases = {
        "40 stations, one load": (PAPER, 400, 30_000),
        "40 stations, a curve": (PAPER, [1, 600], 12_000),
        "single station, one load": (single, 160, 240_000),
        "single station, a curve": (single, [1, 200], 160_000),
    }
    for name, (network, users, frames) in cases.items():
        run = {"frames": bench.frames(frames), "users": users}
        with_classes = ours(distributions, network, classes=shares, **run)
        mixture = ours("irsa", network, **run)
        bench.ratio(f"two classes / their mixture: {name}", with_classes, mixture, rounds=3)


def measured(bench: Bench) -> None:
    """Each against a random network with as many stations, users and receptions."""

    def compare(name: str, network: lo.Network) -> None:
        users = round(1.5 * network.stations * network.slots / network.delta)
        random = lo.Network(stations=network.stations, delta=network.delta, boundary="torus")
        frames = bench.frames(40_000_000 // users)
        timers = (ours("x^2", each, frames, users=users) for each in (network, random))
        bench.ratio(f"{name}, {network.stations:,} stations / random", *timers, rounds=5)

    generator, messages = np.random.default_rng(0), bench.size(20_000, 200)
    for count in bench.size([40, 1000], [40]):
        sites, devices = (generator.uniform(0, 10_000, (n, 2)) for n in (count, messages))
        radius = 10_000 * np.sqrt(6 / count / np.pi)
        near = np.linalg.norm(devices[:, None] - sites, axis=2) < radius
        names = generator.permutation(count).astype(str)
        compare("a log", lo.measured_network([set(names[row].tolist()) for row in near]))
        compare("devices", lo.site_network(sites, radius=radius, devices=devices))
        radii = np.where(np.arange(count) < count // 20, 2 * radius, radius / 50)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "sites.csv")
            np.savetxt(path, np.c_[sites, radii], "%.3f", ",", header="x,y,r", comments="")
            compare("radii 1 to 100", lo.site_network(path, columns="radius=r", devices=devices))


PARTS = {"receivers": receivers, "classes": classes, "measured": measured}
