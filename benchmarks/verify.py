"""What `verify` saves by narrowing its spans."""

import math
import sys
import time

import lambdaopt as lo
from benchmarks.timing import Bench, Timer, python, timed

README_EXAMPLE = "verify crdsa irsa --channel fading --max-time inf"


def narrowing(bench: Bench) -> None:
    """Against whole curves with the frames of their neediest points, which are as precise."""
    size = bench.size(40, 8)
    network = lo.Network(stations=size, slots=size, channel="fading")
    lo.simulate("crdsa", network, users=1, frames=1)  # Compile first.

    start = time.perf_counter()
    checked = lo.verify(
        bench.size(["crdsa", "irsa"], ["crdsa"]),
        network,
        target_plr=bench.size([0.01, 0.02, 0.1], [0.2]),
        precision=bench.size(0.05, 0.5),
        max_time=math.inf,
    )
    narrowed = time.perf_counter() - start

    start = time.perf_counter()
    for each in checked.candidates:
        lo.simulate(each.distribution, network, users=[1, *each.users], frames=each.frames)
    whole = time.perf_counter() - start
    bench.note(
        "whole curves / verify, fading", whole / narrowed, f"({whole:.3g} s / {narrowed:.3g} s)"
    )

    if bench.other and not bench.quick:
        _command("simulate x^2 --channel fading --load 0.1 --frames 1", bench.other)()  # Compile.
        other = _command(README_EXAMPLE, bench.other)
        this = _command(README_EXAMPLE, sys.executable)
        bench.ratio("verify crdsa irsa --channel fading: the other version / this", other, this, 1)


def _command(line: str, program: str) -> Timer:
    return timed(lambda: python(["-m", "lambdaopt", *line.split()], program))


PARTS = {"verify": narrowing}
