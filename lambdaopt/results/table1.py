"""The result of `table1`."""

import dataclasses
from collections.abc import Sequence

from lambdaopt.common import text
from lambdaopt.common.records import Result, Row, cells, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.optimizers.protocol import is_proved
from lambdaopt.results.threshold_notes import ESTIMATE_NOTE


@dataclasses.dataclass(frozen=True)
class Table1Row:
    """One column of the paper's Table 1, beside the proved optimum.

    Attributes
    ----------
    delta : float
        The mean number of stations that hear a user.
    distribution : DegreeDistribution
        The optimum over degrees up to 8.
    threshold : float
        Its threshold estimate G•.
    upper_bound : float or None
        No distribution with those degrees has a higher G•.
    paper_distribution : DegreeDistribution
        The column as the paper prints it.
    paper_threshold : float
        The exact G• of that column.
    """

    delta: float
    distribution: DegreeDistribution
    threshold: float
    upper_bound: float | None
    paper_distribution: DegreeDistribution
    paper_threshold: float


@result
class Table1(Result):
    """The paper's Table 1 beside the proved optima.

    Attributes
    ----------
    version : str
        The version of lambdaopt that computed it.
    rows : tuple of Table1Row
        One row for each δ.
    """

    rows: tuple[Table1Row, ...]

    def _rows(self) -> list[Row]:
        return [cells(row) for row in self.rows]

    def _latex_columns(self) -> Sequence[str]:
        return ["delta", "distribution", "threshold", "paper_distribution", "paper_threshold"]

    def _remarks(self) -> tuple[str, ...]:
        return _conclusions(self.rows)

    def __str__(self) -> str:
        return _text(self)


def _text(table: Table1) -> str:
    """Two lines for each δ, and then what they show."""
    lines = [("delta", "source", "threshold", "distribution")]
    for row in table.rows:
        lines.append((f"{row.delta:g}", "ours", f"{row.threshold:.6f}", printed(row.distribution)))
        lines.append(("", "paper", f"{row.paper_threshold:.6f}", str(row.paper_distribution)))
    return text.blocks(text.table(lines), "\n".join(map(text.paragraph, _conclusions(table.rows))))


def _conclusions(rows: Sequence[Table1Row]) -> tuple[str, ...]:
    """Where our optima are proved, and where the paper's columns match them or fall short."""
    proved = [row for row in rows if is_proved(row.threshold, row.upper_bound)]
    with_degree_one = [row for row in rows if 1 in row.paper_distribution]
    others = [row for row in rows if 1 not in row.paper_distribution]
    short = [row for row in others if _shortfall(row) > 1e-6]
    equal = [row for row in others if _shortfall(row) <= 1e-6]

    conclusions = []
    if proved:
        which = "Ours" if len(proved) == len(rows) else f"At delta {_deltas(proved)} ours"
        conclusions.append(f"{which} are proved to maximise the estimate over degrees up to 8.")
    if short:
        worst = max(_shortfall(row) for row in short)
        conclusions.append(
            f"At delta {_deltas(short)} the paper's printed columns are up to {worst:.1%} short "
            "of ours."
        )
    if equal:
        conclusions.append(f"At delta {_deltas(equal)} the paper's columns are as good as ours.")
    if with_degree_one:
        conclusions.append(
            f"At delta {_deltas(with_degree_one)} the paper gives weight to degree 1, which makes "
            "the exact threshold 0. Such a column passes only a finite grid test; see "
            "--grid-points."
        )
    return (*conclusions, ESTIMATE_NOTE)


def _shortfall(row: Table1Row) -> float:
    return 1 - row.paper_threshold / row.threshold


def _deltas(rows: Sequence[Table1Row]) -> str:
    *first, last = (f"{row.delta:g}" for row in rows)
    return f"{', '.join(first)} and {last}" if first else last
