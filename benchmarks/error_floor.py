"""The error floor: what a curve of 25 loads costs, and what it adds to a simulation."""

from collections.abc import Callable
from functools import partial

import numpy as np

import lambdaopt as lo
from benchmarks.timing import Bench, python, timed
from lambdaopt.measuring.theory_beside import theory_beside
from lambdaopt.model.placements import random_cells, site_cells
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.running.options import settings_of

LOADS = [step / 50 for step in range(1, 26)]


def error_floor(bench: Bench) -> None:
    lo.finite_plr("x^2", slots=8)  # This may compile.
    if not bench.quick:
        _against_the_simulation(bench)
    for name, network in _networks(bench).items():
        users = [max(round(load * network.checks), 1) for load in LOADS]
        for spelling in bench.size(["x^2", "x^3"], ["x^2"]):
            _note_costs(
                bench, f"{spelling}, {name}", lo.DegreeDistribution(spelling), network, users
            )
    huge = lo.Network(stations=10**6, delta=9)
    bench.note("declining a million stations, s", _afresh(lambda: lo.predict("x^2", huge)))


def _against_the_simulation(bench: Bench) -> None:
    def command(line: str) -> Callable[[], float]:
        return timed(lambda: python(["-m", "lambdaopt", *line.split()]))

    simulate = command("simulate x^2 --delta 9 --frames 20000")
    predict = command("predict x^2 --delta 9 --slots 40 --load 0.02:0.5:0.02")
    bench.ratio("predict at 25 loads / simulate --frames 20000", predict, simulate, rounds=3)


def _networks(bench: Bench) -> dict[str, lo.Network]:
    random = np.random.default_rng(0)
    stations = bench.size(1000, 10)
    messages = bench.size(200_000, 200)
    # Each message is heard by five stations that are close in their order.
    heard_by = random.integers(stations, size=(messages, 1)) + random.integers(
        12, size=(messages, 5)
    )
    names = [str(number) for number in range(stations)]
    message = np.repeat(np.arange(messages), 5)
    log = Receptions(names, message, heard_by.ravel() % stations, messages)
    sites = random.random((stations, 2)) * 1000 * np.sqrt(stations)
    networks = {
        f"{stations:,} sites": lo.site_network(sites, radius=1500),
        f"{5 * messages:,} receptions": lo.Network(layout=log),
    }
    if not bench.quick:
        networks["the paper's network"] = lo.Network(delta=9)
        networks["1,000 random stations"] = lo.Network(stations=1000, delta=9)
    return networks


def _note_costs(
    bench: Bench,
    name: str,
    distribution: lo.DegreeDistribution,
    network: lo.Network,
    users: list[int],
) -> None:
    predict = partial(lo.predict, distribution, network, users=users)
    bench.note(f"floor at 25 loads: {name}, s", _afresh(predict))
    beside = partial(theory_beside, distribution, (), network, settings_of({}), users)
    bench.note(f"added to simulate: {name}, s", _afresh(beside))


def _afresh(call: Callable[[], object]) -> float:
    """The seconds of a call that finds no cells in a cache."""
    for cached in (random_cells._sample, site_cells._measured, site_cells._counted):
        cached.cache_clear()
    return timed(call)()


PARTS = {"floor": error_floor}
