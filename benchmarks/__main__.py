"""Speed and memory, as ratios within one run. It needs a C compiler and an idle machine."""

import argparse
import importlib
import pkgutil
from collections.abc import Callable
from pathlib import Path

from benchmarks.timing import HERE, Bench


def all_parts() -> dict[str, Callable[[Bench], None]]:
    """The parts that the modules of this folder name in their `PARTS`."""
    parts = {}
    for module in pkgutil.iter_modules([str(HERE)]):
        if module.name != "__main__":
            parts |= getattr(importlib.import_module(f"benchmarks.{module.name}"), "PARTS", {})
    return parts


def main() -> None:
    parts = all_parts()
    options = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    options.add_argument("--quick", action="store_true", help="a rough run, in seconds")
    options.add_argument("--out", type=Path, default=HERE / "output", help="folder for the table")
    options.add_argument("--only", nargs="+", choices=parts, default=parts, help="parts to run")
    options.add_argument("--against", metavar="PYTHON", help="a Python with another version")
    arguments = options.parse_args()

    arguments.out.mkdir(parents=True, exist_ok=True)
    bench = Bench(arguments.quick, arguments.against)
    for name in arguments.only:
        parts[name](bench)
    bench.save(arguments.out / "benchmark.csv")


if __name__ == "__main__":
    main()
