"""The results of `threshold`, `optimize` and `table1`. Their text is in `threshold_text`."""

import dataclasses
from typing import Any, ClassVar

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.common.records import Plot, Result, Row, cells, result
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results import threshold_text
from lambdaopt.results.receiver import dict_with_channel


@result
class Threshold(Result):
    """The threshold estimate G• of one distribution, and its bounds.

    Attributes
    ----------
    version : str
        The version of lambdaopt that computed it.
    channel : Collision, Fading or object with ``slot_curve``
        The receiver that was analysed.
    distribution : DegreeDistribution
        The distribution Λ.
    delta : float or None
        The mean number of stations that hear a user, or None for a single station.
    at_plr : float or None
        If set, both thresholds are the largest loads that are predicted to lose no more than this.
    grid_points : int or None
        The number of points of the paper's grid test, if that was asked for.
    threshold : float
        G•, in users per station per slot. With `grid_points` it is the grid test's, which can be
        above `exact_threshold`.
    exact_threshold : float
        G• with no grid.
    stability_bound : float or None
        e^δ / (δ (2Λ_2 + δΛ_1)), which G• never passes. It is given for plain collisions without
        `at_plr`, where it is finite.
    degree_two_bound : float or None
        The looser e^δ / (2δΛ_2), under the same conditions.
    converse_bound : float or None
        For a single station, the load that no distribution with this mean degree passes.
    mean_degree : float
        λ, the mean number of replicas of a packet.
    uncovered : float
        The share of users whom no station hears, far from the border.
    plr_floor : float or None
        The predicted loss rate as the load tends to 0.
    notes : tuple of str
        What kind of figure the threshold is, and why it is 0 if it is.
    """

    channel: ChannelLike = "collision"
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

    _plot: ClassVar[Plot | None] = Plot.THRESHOLD

    def to_dict(self) -> dict[str, Any]:
        """Give the result as the plain data that ``--json`` prints.

        Returns
        -------
        dict
            The attributes, with the channel as its name and its parameters under that name.
        """
        return dict_with_channel(self, self.channel)

    def _rows(self) -> list[Row]:
        receiver = checked_receiver(self.channel)
        row: Row = {key: value for key, value in cells(self).items() if key != "channel"}
        row["channel"] = receiver.name
        row.update(receiver.to_dict())
        return [row]

    def _main_figures(self) -> Row:
        return {
            "distribution": self.distribution,
            "threshold": self.threshold,
            "exact_threshold": self.exact_threshold,
            "stability_bound": self.stability_bound,
            "converse_bound": self.converse_bound,
            "mean_degree": self.mean_degree,
            "plr_floor": self.plr_floor,
        }

    def _main_column(self) -> str | None:
        return "threshold"

    def _remarks(self) -> tuple[str, ...]:
        return (threshold_text.setting_sentence(self),)

    def __str__(self) -> str:
        return threshold_text.threshold_text(self)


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
        # The table follows from the distribution, and a long one would not fit a spreadsheet cell.
        (row,) = super()._rows()
        row.pop("table", None)
        row["constraints"] = "; ".join(self.constraints) or None
        return [row]

    def _main_figures(self) -> Row:
        return {
            "distribution": self.distribution,
            "threshold": self.threshold,
            "upper_bound": self.upper_bound,
            "converse_bound": self.converse_bound,
            "mean_degree": self.mean_degree,
        }

    def __str__(self) -> str:
        return threshold_text.optimum_text(self)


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

    def _remarks(self) -> tuple[str, ...]:
        return threshold_text.table1_conclusions(self.rows)

    def __str__(self) -> str:
        return threshold_text.table1_text(self)
