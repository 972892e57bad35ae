"""Timers for the benchmarks. A figure is the median of ratios between runs that alternate."""

import csv
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
HERE = Path(__file__).parent
Timer = Callable[[], float]


class Bench:
    """`other` is a Python with another version of lambdaopt, to compare whole commands with."""

    def __init__(self, quick: bool, other: str | None) -> None:
        self.quick = quick
        self.other = other
        self.rows: list[dict[str, str | float]] = []

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def save(self, path: Path) -> None:
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, ["name", "value", "detail"])
            writer.writeheader()
            writer.writerows(self.rows)

    def frames(self, count: int) -> int:
        return self.size(count, max(1, count // 200))

    def note(self, name: str, value: float, detail: str = "") -> None:
        self.rows.append({"name": name, "value": value, "detail": detail})
        print(f"{name:56} {value:8.3g}  {detail}", flush=True)

    def ratio(self, name: str, above: Timer, below: Timer, rounds: int = 7) -> None:
        pairs = [(above(), below()) for _ in range(self.size(rounds, 1))]
        ratios = sorted(first / second for first, second in pairs)
        first, second = map(statistics.median, zip(*pairs, strict=True))
        detail = f"({ratios[0]:.3g} to {ratios[-1]:.3g}; {first:.3g} s / {second:.3g} s)"
        self.note(name, statistics.median(ratios), detail)


def timed(call: Callable[[], object], per: float = 1) -> Timer:
    def timer() -> float:
        start = time.perf_counter()
        call()
        return (time.perf_counter() - start) / per

    return timer


def python(arguments: Sequence[str], program: str = sys.executable, **environment: str) -> str:
    """What a new Python prints. It imports the installed lambdaopt, whatever the folder."""
    command, env = [program, "-P", *arguments], os.environ | environment
    return subprocess.run(command, env=env, check=True, capture_output=True, text=True).stdout


def peak_memory(statement: str) -> float:
    """Megabytes that a new process needs to run the statement, from Linux's /proc."""
    code = f"import lambdaopt as lo; {statement}; print(open('/proc/self/status').read())"
    return int(python(["-c", code]).split("VmHWM:")[1].split()[0]) * 1024 / 1e6
