"""What the studies share: their two options, and how they save figures and data."""

import argparse
import csv
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.figure import Figure

T = TypeVar("T")
HERE = Path(__file__).parent
# Lines that can be told apart in black and white.
LINES: list[dict[str, Any]] = [
    {"marker": marker, "linestyle": dashes, "color": colour, "markerfacecolor": "white"}
    for marker, dashes, colour in [
        ("o", "-", "#0072B2"),
        ("s", "--", "#D55E00"),
        ("D", "-.", "#009E73"),
        ("^", ":", "#CC79A7"),
    ]
]


@dataclass(frozen=True)
class Study:
    quick: bool
    out: Path

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def figure(self, panels: int = 2, rows: int = 1) -> tuple[Figure, Any]:
        # Fitting the labels in takes most of a quick run's time.
        layout = self.size("constrained", "none")
        figure = Figure(figsize=(5.4 * panels, 4.4 * rows), layout=layout)
        return figure, figure.subplots(rows, panels)

    def save(self, name: str, figure: Figure | None, rows: Iterable[Mapping[str, Any]]) -> None:
        rows = list(rows)
        with (self.out / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
            writer.writeheader()
            writer.writerows(rows)
        if figure is not None:
            figure.savefig(self.out / f"{name}.png", dpi=self.size(130, 40))


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--quick", action="store_true", help="a rough run, in seconds")
    options.add_argument("--out", type=Path, default=HERE / "output", help="folder for the files")
    return options


def study_of(arguments: argparse.Namespace) -> Study:
    arguments.out.mkdir(parents=True, exist_ok=True)
    return Study(arguments.quick, arguments.out)


def main(run: Callable[[Study], object], description: str | None) -> None:
    study = study_of(parser(description).parse_args())
    run(study)
    print(f"Wrote to {study.out}")


def decorate(ax: Any, xlabel: str, ylabel: str, **more: Any) -> None:
    ax.set(xlabel=xlabel, ylabel=ylabel, **more)
    ax.grid(True, color="0.9")
    ax.legend(fontsize="small", handlelength=3)
