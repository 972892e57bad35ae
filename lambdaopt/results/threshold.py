"""The results of `threshold`, `optimize` and `table1`."""

import dataclasses
from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, cells, result
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.receiver import DEGREE_ONE_WARNING, Analysed

ESTIMATE_NOTE = "The threshold is an and-or tree estimate; check it with `lambdaopt verify`."
_SINGLE_STATION_NOTE = "The threshold is exact for endless frames, and an estimate for real ones."
_DEGREE_ONE_NOTE = (
    "The exact threshold is 0 because degree 1 has weight: two users who each send once can "
    "collide for good at any load. --at-plr P gives the threshold at a loss rate."
)


@result
class Threshold(Analysed):
    """G• and its bounds. `delta` is None for a single station, and so is a bound that is infinite.

    With `grid_points`, `threshold` is that of the paper's grid test, and can be above
    `exact_threshold`. With `at_plr`, both are loads at that predicted loss rate. The stability
    bounds hold only for plain collisions without `at_plr`, and `converse_bound` for a single
    station. `plr_floor` is the predicted loss rate as the load tends to 0.
    """

    distribution: DegreeDistribution
    delta: float | None
    at_plr: float | None = None
    grid_points: int | None
    threshold: float
    exact_threshold: float
    stability_bound: float | None
    degree_two_bound: float | None
    converse_bound: float | None = None
    mean_degree: float
    uncovered: float
    plr_floor: float | None = None
    notes: tuple[str, ...]

    def _lines(self) -> list[tuple[str, str]]:
        plain = self._receiver.plain
        at = "" if self.at_plr is None else f" at PLR {self.at_plr:g}"
        lines = [
            ("Network", describe_delta(self.delta)),
            *[("Receiver", str(self._receiver))] * (not plain),
            ("Distribution", f"{self.distribution:.6g}"),
            (f"Threshold estimate{at}", _load(self.threshold)),
        ]
        if self.grid_points is not None:
            lines[-1] = (f"Estimate on {self.grid_points} grid points", _load(self.threshold))
            lines.append(("Exact threshold estimate", _load(self.exact_threshold)))
        if self.converse_bound is not None:
            lines.append(("Converse bound", f"{_load(self.converse_bound)} at this mean degree"))
        if plain and not at:
            lines.append(("Stability bound", _load(self.stability_bound)))
            lines.append(("Bound from degree 2 alone", _load(self.degree_two_bound)))
        lines.append(("Mean degree", f"{self.mean_degree:.6g}"))
        lines.append(("Uncovered share", f"{self.uncovered:.3g}"))
        if self.plr_floor is not None and self.plr_floor > self.uncovered * (1 + 1e-9):
            lines.append(("Least predicted PLR", f"{self.plr_floor:.3g}"))
        return lines

    def _table(self) -> str:
        """A value that is too long gets a line of its own, so that it can still be pasted."""
        width = 2 + max(len(name) for name, _ in self._lines())
        return "\n".join(
            name.ljust(width) + value if width + len(value) <= text.WIDTH else f"{name}\n  {value}"
            for name, value in self._lines()
        )

    def __str__(self) -> str:
        return text.blocks(self._table(), "\n".join(map(text.paragraph, self.notes)))


def _load(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.6f}" if 0.1 <= value < 1e4 else f"{value:.6g}"


@result
class Optimum(Threshold):
    """The best distribution found. No allowed one has a G• above `upper_bound`, if that is set."""

    method: str
    algorithm: str | None
    upper_bound: float | None
    degrees: tuple[int, ...]
    max_mean_degree: float | None
    budget: int
    seed: int

    def _lines(self) -> list[tuple[str, str]]:
        proof = (
            "none; this method proves nothing"
            if self.upper_bound is None
            else f"no allowed distribution scores above {self.upper_bound:.7g}"
        )
        return [*super()._lines(), ("Method", self.method), ("Proof", proof)]


@dataclasses.dataclass(frozen=True)
class Table1Row:
    delta: float
    distribution: DegreeDistribution
    threshold: float
    upper_bound: float | None
    paper_distribution: DegreeDistribution
    paper_threshold: float


@result
class Table1(Result):
    """One row for each δ. `paper_threshold` is the exact G• of the paper's printed column."""

    rows: tuple[Table1Row, ...]

    def _rows(self) -> list[dict[str, Any]]:
        return [cells(row) for row in self.rows]

    def __str__(self) -> str:
        lines = [("delta", "source", "threshold", "distribution")]
        for row in self.rows:
            lines += [
                (f"{row.delta:g}", "ours", f"{row.threshold:.6f}", f"{row.distribution:.6g}"),
                ("", "paper", f"{row.paper_threshold:.6f}", str(row.paper_distribution)),
            ]
        short = max(1 - r.paper_threshold / r.threshold for r in self.rows if r.paper_threshold)
        notes = (
            "Ours are proved to maximise the estimate over degrees up to 8.",
            f"For delta <= 1 the paper's printed columns are up to {short:.1%} short of that.",
            "At delta 5 and 7 the paper gives weight to degree 1, which makes the exact threshold "
            "0. Such a column passes only a finite grid test; see --grid-points.",
            ESTIMATE_NOTE,
        )
        return text.blocks(text.table(lines), "\n".join(map(text.paragraph, notes)))


def why_zero(missed: float) -> str:
    return f"this receiver misses a share of {missed:.3g} of the replicas even in an empty slot"


def threshold_notes(
    distribution: DegreeDistribution,
    delta: float | None,
    grid: int | None,
    at_plr: float | None,
    missed: float,
    floor: float,
) -> tuple[str, ...]:
    """`missed` is the slot curve at 0, and `floor` the loss rate that it leaves."""
    notes = [_SINGLE_STATION_NOTE if delta is None else ESTIMATE_NOTE]
    hidden = " A finite grid can hide this." if grid else ""
    if at_plr is not None:
        notes += [DEGREE_ONE_WARNING] * (delta is not None)
        if floor >= at_plr:
            notes.append(
                f"The threshold is 0 because the predicted PLR is at least {floor:.3g} at any "
                "load; give an --at-plr above that."
            )
    elif missed:
        notes.append(
            f"The exact threshold is 0 because {why_zero(missed)}.{hidden} For the threshold at a "
            f"loss rate, give --at-plr with a value above {floor:.3g}."
        )
    elif 1 in distribution:
        notes.append(_DEGREE_ONE_NOTE + hidden)
    return tuple(notes)
