"""The result of `optimize`."""

from lambdaopt.common import text
from lambdaopt.common.records import Row, result
from lambdaopt.model.printing import printed, printed_exactly, printed_table
from lambdaopt.results.threshold import Threshold


@result
class Optimum(Threshold):
    """The distribution with the highest threshold estimate that `optimize` found.

    It has the attributes of `Threshold`, for that distribution, and these.

    Attributes
    ----------
    method : str
        The search method, or the class name of the caller's own optimiser.
    algorithm : str or None
        The nevergrad algorithm, if one was named.
    upper_bound : float or None
        No distribution within all of the limits has a higher G•. Only the method lp proves one.
        It is within 0.01% of `threshold`, unless a note says that the search stopped short.
    degrees : tuple of int
        The degrees that were allowed.
    max_mean_degree : float or None
        The cap on the mean degree.
    max_terms : int or None
        The cap on the number of degrees with weight.
    resolution : int or None
        If set, every weight is a multiple of 1 / `resolution`.
    table : tuple of int or None
        With a resolution, that many degrees in rising order. A device that picks one of them
        uniformly follows the distribution.
    constraints : tuple of str
        The caller's own constraints, as cvxpy prints them.
    budget : int
        The most calls of the objective that a search was allowed.
    seed : int
        The seed of a random search.
    """

    method: str
    algorithm: str | None
    upper_bound: float | None
    degrees: tuple[int, ...]
    max_mean_degree: float | None
    max_terms: int | None = None
    resolution: int | None = None
    table: tuple[int, ...] | None = None
    constraints: tuple[str, ...] = ()
    budget: int
    seed: int

    def _rows(self) -> list[Row]:
        (row,) = super()._rows()
        row.pop("table", None)
        row["constraints"] = "; ".join(self.constraints) or None
        row["table"] = self._printed_table()
        return [row]

    def _main_figures(self) -> Row:
        return {
            "distribution": self.distribution,
            "threshold": self.threshold,
            "upper_bound": self.upper_bound,
            "converse_bound": self.converse_bound,
            "mean_degree": self.mean_degree,
            "table": self._printed_table(),
        }

    def _printed_table(self) -> str | None:
        """A long table is given as ranges, which fit a spreadsheet's cell."""
        return None if self.table is None else printed_table(self.table)

    def _limits(self) -> list[str]:
        limits = []
        if self.max_terms is not None:
            limits.append(f"at most {text.counted(self.max_terms, 'term')}")
        if self.resolution is not None:
            limits.append(f"weights in steps of 1/{self.resolution}")
        return limits

    def _printed_distribution(self) -> str:
        return printed_exactly(self.distribution) if self._limits() else printed(self.distribution)

    def _lines(self) -> list[tuple[str, str]]:
        lines = super()._lines()
        if self._limits():
            lines.append(("Limits", ", ".join(self._limits())))
        if self.table is not None:
            lines.append(("Table of degrees", printed_table(self.table)))
        lines += [("Constraint", constraint) for constraint in self.constraints]
        lines.append(("Method", self.method))
        if self.upper_bound is None:
            lines.append(("Proof", "none; this method proves nothing"))
        else:
            title = "Proof, of the estimate" if self._beside_deployment else "Proof"
            lines.append((title, f"no allowed distribution scores above {self.upper_bound:.7g}"))
        return lines
