"""Whole commands in wall time, start-up included, and beside another version if one is given."""

import json
import sys
import tempfile
import time

from benchmarks.timing import Bench, Timer, python, timed

PAPER = "--delta 9"
QUICK = "--budget 1 --frames 100"
DESIGNS = [
    *(f"--delta 9 --target-plr {t} --seed {seed}" for t in (0.01, 0.02, 0.1) for seed in range(3)),
    *(f"--delta 9 --seed {seed}" for seed in range(3)),
    "--delta 9 --stations 16 --slots 20 --target-plr 0.02",
    "--delta 6 --stations 100 --boundary torus --target-plr 0.01",
    "--delta 6 --decoder temporal --target-plr 0.1",
]
# Each of these is compared with a plain design of the paper's network.
COMPARED_DESIGNS = [
    ("--users 440", ""),
    ("--users 440 --target-plr 0.01", "--target-plr 0.01"),
    ("--classes alarms=0.1,meters=0.9 --target-plr 0.005,0.05", "--target-plr 0.005"),
]


def _run(line: str, program: str = sys.executable, **environment: str) -> str:
    return python(["-m", "lambdaopt", *line.split()], program, **environment)


def _command(line: str, program: str = sys.executable, **environment: str) -> Timer:
    return timed(lambda: _run(line, program, **environment))


def _programs(bench: Bench) -> list[str]:
    """Return this Python, and the one with another version if there is one."""
    return [sys.executable] if bench.other is None else [sys.executable, bench.other]


def start_up(bench: Bench) -> None:
    """Time the commands that compute little, and the first simulation, which compiles."""
    numpy = timed(lambda: python(["-c", "import numpy"]))
    for line in bench.size(["optimize --delta 3", "table1", "--help"], ["--help"]):
        bench.ratio(f"lambdaopt {line} / import numpy", _command(line), numpy)
        if bench.other:
            bench.ratio("    / the other version", _command(line), _command(line, bench.other))
    if bench.quick:
        return
    for program in _programs(bench):
        version = ", the other version" if program == bench.other else ""
        with tempfile.TemporaryDirectory() as empty:
            simulate = _command("simulate x^2 --delta 9", program, NUMBA_CACHE_DIR=empty)
            bench.note(f"first simulate, compiling{version}, s", simulate())
            bench.note(f"second simulate{version}, s", simulate())


def _design(options: str, program: str = sys.executable) -> tuple[float, str]:
    """Return the seconds of one design, and its figure in words."""
    start = time.perf_counter()
    printed = _run(f"design {options} --json", program)
    seconds = time.perf_counter() - start

    found = json.loads(printed)
    if found.get("users"):
        name = "plr_at_users"
    elif found["max_load"]:
        name = "max_load"
    else:
        name = "peak_throughput"
    value, low, high = (found[name + end] or 0 for end in ("", "_low", "_high"))
    figure = f"{name} {value:.4g} ± {(high - low) / 2:.2g}, mean degree {found['mean_degree']:.3g}"
    return seconds, f"{figure}, in {seconds:.1f} s"


def design(bench: Bench) -> None:
    """Time the designs for the peak and for a target."""
    if not bench.quick:  # Compile first.
        for program in _programs(bench):
            _design(f"{PAPER} {QUICK}", program)
    for options in bench.size(DESIGNS, [f"{PAPER} {QUICK}"]):
        seconds, figure = _design(options)
        bench.note(f"design {options}, s", seconds, figure)
        if bench.other:
            before, figure = _design(options, bench.other)
            bench.note("    the other version / this one", before / seconds, figure)


def design_goals(bench: Bench) -> None:
    """Time the designs at a given load and for classes, each over its plain design."""
    effort = bench.size("", QUICK)
    if not bench.quick:  # Compile first.
        for options, _ in COMPARED_DESIGNS:
            _design(f"{PAPER} {options} {QUICK}")
    for options, plain_options in bench.size(COMPARED_DESIGNS, COMPARED_DESIGNS[:1]):
        seconds, figure = _design(f"{PAPER} {options} {effort}")
        plain_seconds, _ = _design(f"{PAPER} {plain_options} {effort}")
        name = f"design {options} / design {plain_options}".strip()
        bench.note(name, seconds / plain_seconds, figure)


PARTS = {"start-up": start_up, "design": design, "design-goals": design_goals}
