"""Whole commands in wall time, start-up included, and beside another version if one is given."""

import sys
import tempfile

from benchmarks.timing import Bench, Timer, python, timed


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


PARTS = {"start-up": start_up}
