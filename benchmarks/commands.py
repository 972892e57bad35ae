"""Whole commands in wall time, start-up included, and beside another version if one is given."""

import json
import sys
import tempfile

from benchmarks.timing import Bench, Timer, python, timed

DESIGNS = [
    *(f"--delta 9 --target-plr {t} --seed {seed}" for t in (0.01, 0.02, 0.1) for seed in range(3)),
    "--delta 9",
    "--delta 9 --stations 16 --slots 20 --target-plr 0.02",
    "--delta 6 --stations 100 --boundary torus --target-plr 0.01",
    "--delta 6 --decoder temporal --target-plr 0.1",
]


def _run(line: str, program: str = sys.executable, **environment: str) -> str:
    return python(["-m", "lambdaopt", *line.split()], program, **environment)


def start_up(bench: Bench) -> None:
    def command(line: str, program: str = sys.executable, **environment: str) -> Timer:
        return timed(lambda: _run(line, program, **environment))

    numpy = timed(lambda: python(["-c", "import numpy"]))
    for line in bench.size(["optimize --delta 3", "table1", "--help"], ["--help"]):
        bench.ratio(f"lambdaopt {line} / import numpy", command(line), numpy)
        if bench.other:
            bench.ratio("    / the other version", command(line), command(line, bench.other))
    if bench.quick:
        return
    for program in filter(None, (sys.executable, bench.other)):
        with tempfile.TemporaryDirectory() as empty:
            simulate = command("simulate x^2 --delta 9", program, NUMBA_CACHE_DIR=empty)
            for name in ("first simulate, compiling", "second simulate"):
                bench.note(
                    name + ", the other version" * (program == bench.other) + ", s", simulate()
                )


def design(bench: Bench) -> None:
    def once(options: str, program: str) -> tuple[float, str]:
        """The seconds, and the figure with its interval."""
        printed = []
        seconds = timed(lambda: printed.append(_run(f"design {options} --json", program)))()
        found = json.loads(printed[0])
        name = "max_load" if found["target_plr"] else "peak_throughput"
        value, low, high = (found[name + end] or 0 for end in ("", "_low", "_high"))
        return seconds, f"{value:.4f} ± {(high - low) / 2:.4f} in {seconds:.1f} s"

    quick = "--delta 9 --budget 1 --frames 100"
    if not bench.quick:  # Compile first.
        for program in filter(None, (sys.executable, bench.other)):
            once(quick, program)
    for options in bench.size(DESIGNS, [quick]):
        seconds, figure = once(options, sys.executable)
        bench.note(f"design {options}, s", seconds, figure)
        if bench.other:
            before, figure = once(options, bench.other)
            bench.note("    the other version / this one", before / seconds, figure)


PARTS = {"start-up": start_up, "design": design}
