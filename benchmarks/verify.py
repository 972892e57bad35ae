"""What `verify` saves by narrowing its spans."""

import sys

import lambdaopt as lo
from benchmarks.timing import Bench, Timer, python, timed

README_EXAMPLE = "verify crdsa irsa --channel fading --max-time inf"


def narrowing(bench: Bench) -> None:
    """Against whole curves with the frames of their neediest points, which is as precise."""
    size = bench.size(40, 8)
    network = lo.Network(stations=size, slots=size, channel="fading")
    precision = bench.size(0.05, 0.5)
    candidates: list[lo.Candidate] = []

    def narrowed() -> None:
        checked = lo.verify(["crdsa", "irsa"], network, precision=precision, max_time=float("inf"))
        candidates[:] = checked.candidates

    def whole_curves() -> None:
        for each in candidates:
            lo.simulate(each.distribution, network, users=[1, *each.users], frames=each.frames)

    narrowed()
    bench.ratio("whole curves / verify, under fading", timed(whole_curves), timed(narrowed), 1)
    if bench.other and not bench.quick:
        for program in (sys.executable, bench.other):
            _command("simulate x^2 --channel fading --load 0.1 --frames 1", program)()  # Compile.
        this, other = (_command(README_EXAMPLE, each) for each in (sys.executable, bench.other))
        bench.ratio("verify crdsa irsa --channel fading: the other version / this", other, this, 1)


def _command(line: str, program: str) -> Timer:
    return timed(lambda: python(["-m", "lambdaopt", *line.split()], program))


PARTS = {"verify": narrowing}
