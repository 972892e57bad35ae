"""The results of `threshold`, `optimize` and `table1`."""

import dataclasses
from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, cells, result
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution

ESTIMATE_NOTE = "The threshold is an and-or tree estimate; check it with `lambdaopt verify`."
_SINGLE_STATION_NOTE = "The threshold is exact for endless frames, and an estimate for real ones."
_DEGREE_ONE_NOTE = (
    "The exact threshold is 0 because degree 1 has weight: two users who each send once can "
    "collide for good at any load."
)


@result
class Threshold(Result):
    """G• and its bounds. `delta` is None for a single station, and so is a bound that is infinite.

    With `grid_points`, `threshold` is that of the paper's grid test, and can be above
    `exact_threshold`.
    """

    distribution: DegreeDistribution
    delta: float | None
    grid_points: int | None
    threshold: float
    exact_threshold: float
    stability_bound: float | None
    degree_two_bound: float | None
    mean_degree: float
    uncovered: float
    notes: tuple[str, ...]

    def _lines(self) -> list[tuple[str, str]]:
        lines = [
            ("Network", describe_delta(self.delta)),
            ("Distribution", f"{self.distribution:.6g}"),
            ("Threshold estimate", _load(self.threshold)),
        ]
        if self.grid_points is not None:
            lines[-1] = (f"Estimate on {self.grid_points} grid points", _load(self.threshold))
            lines.append(("Exact threshold estimate", _load(self.exact_threshold)))
        return [
            *lines,
            ("Stability bound", _load(self.stability_bound)),
            ("Bound from degree 2 alone", _load(self.degree_two_bound)),
            ("Mean degree", f"{self.mean_degree:.6g}"),
            ("Uncovered share", f"{self.uncovered:.3g}"),
        ]

    def __str__(self) -> str:
        return text.blocks(text.table(self._lines()), "\n".join(map(text.paragraph, self.notes)))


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


def threshold_notes(
    distribution: DegreeDistribution, delta: float | None, grid: int | None
) -> tuple[str, ...]:
    kind = _SINGLE_STATION_NOTE if delta is None else ESTIMATE_NOTE
    zero = _DEGREE_ONE_NOTE + (" A finite grid can hide this." if grid else "")
    return (kind, zero) if 1 in distribution else (kind,)
