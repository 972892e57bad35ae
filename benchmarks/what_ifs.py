"""Cooperation in groups beside full cooperation, and a ranking beside one simulation."""

import numpy as np

import lambdaopt as lo
from benchmarks.timing import HERE, Bench, Timer, python, timed

GATEWAYS = HERE.parent / "studies/gateways.csv"


def _simulation(network: lo.Network, users: int | range, frames: int) -> Timer:
    def simulate() -> None:
        lo.simulate("x^3", network, users=users, frames=frames, workers=1)

    simulate()
    return timed(simulate)


def groups(bench: Bench) -> None:
    """The western half of the stations is one group, and the eastern half the other."""
    scattered = np.random.default_rng(0).uniform(0, 50_000, (bench.size(1000, 70), 2))
    cases = [
        ("20 gateways", lo.read_sites(GATEWAYS), 78, 50_000),
        ("20 gateways, a curve", lo.read_sites(GATEWAYS), range(4, 101, 4), 50_000),
        (f"{len(scattered):,} stations", scattered, 3 * len(scattered), 1000),
    ]
    for name, sites, users, frames in cases:
        together = lo.site_network(sites, radius="2km", slots=20)
        west_to_east = np.array(together.layout.names.shown)[
            together.layout.positions[:, 0].argsort()
        ]
        halves = np.array_split(west_to_east, 2)
        apart = lo.site_network(sites, radius="2km", slots=20, cooperate=halves)
        bench.ratio(
            f"two groups / one, {name}",
            _simulation(apart, users, bench.frames(frames)),
            _simulation(together, users, bench.frames(frames)),
            rounds=3,
        )


def ranking(bench: Bench) -> None:
    options = f"x^3 --radius 2km --slots 20 --users 78 --frames {bench.frames(50_000)}".split()

    def command(name: str) -> Timer:
        return timed(lambda: python(["-m", "lambdaopt", name, *options, "--sites", str(GATEWAYS)]))

    bench.ratio(
        "rank-stations / simulate, 20 gateways", command("rank-stations"), command("simulate"), 3
    )


PARTS = {"groups": groups, "ranking": ranking}
