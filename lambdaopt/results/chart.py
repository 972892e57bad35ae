"""What a result shows against the load, as data: a plot draws it without knowing the result.

A result that has curves gives its `Chart` from a method `_chart`.
"""

import dataclasses
from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network, summary_of
from lambdaopt.results.age import LeastAge
from lambdaopt.simulation.estimates import Point

FLOOR_LABEL = "error floor (no waterfall)"


@dataclasses.dataclass(frozen=True, kw_only=True)
class Series:
    """Points with their intervals, of one distribution or of one class of users.

    Attributes
    ----------
    name : str
        What the legend adds to the distribution, such as "design" or a class's name. May be empty.
    distribution : DegreeDistribution
        That of the users whose losses the points count.
    points : tuple of Point
        In any order.
    network, decoder, max_rounds
        The setting, from which a plot adds what theory predicts.
    mixture : DegreeDistribution or None
        For a class, the distribution of all users together.
    share : float
        For a class, its share of the users.
    target_plr : float or None
        For a class, its own target, which is drawn in its colour.
    least_age : LeastAge or None
        Marked in a plot of the age.
    with_theory : bool
        Whether the tree, the exact loss rate and the error floor describe this curve.
    """

    name: str = ""
    distribution: DegreeDistribution
    points: tuple[Point, ...]
    network: Network | Mapping[str, Any]
    decoder: str
    max_rounds: int | None
    mixture: DegreeDistribution | None = None
    share: float = 1.0
    target_plr: float | None = None
    least_age: LeastAge | None = None
    with_theory: bool = True

    @property
    def checks(self) -> int:
        """The users of a frame at load 1."""
        return summary_of(self.network).checks

    @property
    def is_deployment(self) -> bool:
        """Whether it is for a station list or a log."""
        return summary_of(self.network).placement.is_deployment


@dataclasses.dataclass(frozen=True, kw_only=True)
class Formula:
    """A predicted loss rate against the load, which has no interval.

    Attributes
    ----------
    name : str
        What the legend adds to the distribution, such as a class's name. May be empty.
    distribution : DegreeDistribution
        That of the users whose loss rate this is.
    kind : str
        What the values are, such as "exact for 40 slots" or "worst case (bound)".
    load, plr : ndarray
        The line, in rising load, with NaN where there is no value.
    checks : int
        The users of a frame at load 1.
    is_deployment : bool
        Whether it is for a station list or a log.
    finite_frame : bool
        Whether these are a finite frame's values, which a plot shows however small they are.
    is_floor : bool
        Whether it is an error floor, which says nothing of the throughput.
    share : float
        For a class, its share of the users.
    update_rate, mean_age : ndarray or None
        The age at the same loads, where it is known.
    least_age : LeastAge or None
        Marked in a plot of the age.
    """

    name: str = ""
    distribution: DegreeDistribution
    kind: str
    load: Floats
    plr: Floats
    checks: int
    is_deployment: bool = False
    finite_frame: bool = False
    is_floor: bool = False
    share: float = 1.0
    update_rate: Floats | None = None
    mean_age: Floats | None = None
    least_age: LeastAge | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class Chart:
    """All that a result draws against the load.

    Attributes
    ----------
    series : tuple of Series
        The curves of points with intervals.
    formulas : tuple of Formula
        The lines of a prediction.
    targets : tuple of float
        Loss rates that all users are to meet, drawn as level lines.
    given_load : float or None
        The load that a design was asked for, drawn as an upright line.
    """

    series: tuple[Series, ...] = ()
    formulas: tuple[Formula, ...] = ()
    targets: tuple[float, ...] = ()
    given_load: float | None = None


@runtime_checkable
class HasChart(Protocol):
    """A result of `predict`, `simulate`, `verify`, `design` or `export_runs`."""

    def _chart(self) -> Chart: ...
