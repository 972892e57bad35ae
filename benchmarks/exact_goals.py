"""Exact designs for a given load and for classes, against a plain design of the same network."""

import lambdaopt as lo
from benchmarks.timing import Bench, timed

_ROUNDS = 3


def exact_goals(bench: Bench) -> None:
    slots = bench.size(100, 10)
    network = lo.Network(single_station=True, slots=slots)
    users = round(0.6 * slots)
    target = bench.size(1e-3, 0.3)
    budget = bench.size(None, 10)
    lo.design(network, users=users, budget=1)  # This compiles and imports.

    plain = timed(lambda: lo.design(network, target_plr=target, budget=budget))
    classes = {"alarms": 0.1, "meters": 0.9}
    targets = [target, bench.size(0.05, 0.5)]
    designs = {
        "least loss": lambda: lo.design(network, users=users, budget=budget),
        "least energy": lambda: lo.design(network, users=users, target_plr=target, budget=budget),
        "two classes": lambda: lo.design(
            network, classes=classes, target_plr=targets, budget=budget
        ),
    }
    for name, design in designs.items():
        bench.ratio(f"exact design, {name} / plain", timed(design), plain, _ROUNDS)


def exact_time_cap(bench: Bench) -> None:
    network = lo.Network(single_station=True, slots=bench.size(400, 20))
    max_time = bench.size(5.0, 0.1)
    lo.finite_plr("irsa", slots=8)
    capped = timed(lambda: lo.design(network, target_plr=0.1, max_time=max_time))
    bench.note(f"exact design, {network.slots} slots / its --max-time", capped() / max_time)


PARTS = {"exact-goals": exact_goals, "exact-cap": exact_time_cap}
