"""The result of `design`: the fields of `design_data`, with their text and their tables."""

from collections.abc import Sequence
from typing import ClassVar

from lambdaopt.common.records import Plot, Result, Row, result
from lambdaopt.results import design_tables, design_text
from lambdaopt.results.chart import Chart
from lambdaopt.results.design_data import DesignData
from lambdaopt.results.design_goals import view_of
from lambdaopt.results.map_choice import MapChoice


@result
class Design(DesignData, Result):
    """The distribution to deploy, with its values beside those of the baselines.

    Simulated values come from frames that the search never saw. Exact ones have intervals without
    width. The properties `load`, `plr` and `throughput` give the points' fields as arrays.

    Attributes
    ----------
    distribution : DegreeDistribution
        The recommendation. With classes it is their mixture, and `classes` holds what to deploy.
    mean_degree : float
        Its mean degree, which is the energy that a packet takes.
    table : tuple of int or None
        With a resolution N, the N degrees from which a device picks one. With classes, each of
        them has its own, and this is None.
    classes : tuple of ClassDesign or None
        Each class's distribution and values. All other values are about all users together.
    goal : str
        What was sought: peak_throughput, max_load, least_plr or least_energy.
    target_plr : float or None
        The loss rate to keep to. With classes, each of them has its own, and this is None.
    users : int or None
        The users per frame that were given, for the goals least_plr and least_energy.
    max_load, max_load_low, max_load_high : float or None
        For the goal max_load, the largest load that meets every target, and its 95% interval.
    max_users, max_users_low, max_users_high : int or None
        The same in users per frame.
    plr_at_max_users : float or None
        The loss rate there.
    plr_at_users, plr_at_users_low, plr_at_users_high : float or None
        The loss rate at `users`, and its 95% interval.
    peak_throughput, peak_throughput_low, peak_throughput_high : float or None
        The highest throughput and its 95% interval, or None if the points do not show it.
    peak_load : float or None
        The load at that peak.
    peak_users : int or None
        The users per frame at that peak.
    points : tuple of Point
        The curve. Points away from the goal's value may rest on fewer frames.
    frames : int
        The frames behind the goal's value; 0 if it is exact.
    baselines : tuple of Baseline
        The standard distributions within the limits, and the analytic optimum.
    improved : bool
        False if nothing beat the best baseline, which is then the recommendation.
    by_hearing : LossesByHearing or None
        For a real network, the losses by the number of stations that hear a user.
    estimate : Basis or None
        The `channel` and the loss rate `at_plr` that the analytic optimum was found for.
    evaluation : str
        How distributions were judged: exact or simulation.
    method : str
        The optimiser's name.
    algorithm : str or None
        The nevergrad algorithm, if one was named.
    budget : int
        The most calls that the optimiser was allowed.
    evaluated : int
        How many distributions were tried.
    degrees : tuple of int
        The degrees that were allowed.
    max_mean_degree : float or None
        The cap on the mean degree.
    max_terms : int or None
        The cap on the number of degrees with weight.
    resolution : int or None
        Every weight is a multiple of 1 over this.
    network : Network
        The network that the design is for.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    seed : int
        The seed of the random numbers.
    precision : float or None
        The relative half-width that was sought, or None for a number of frames or exact values.
    max_time : float or None
        The time cap in seconds.
    stopped_by : str
        What ended the work: frames, precision, time, interrupt, store or scheduler.
    version : str
        The version of lambdaopt.
    """

    _plot: ClassVar[Plot | None] = Plot.DESIGN

    def __str__(self) -> str:
        return design_text.design_text(self)

    def _rows(self) -> list[Row]:
        return design_tables.comparison_rows(self)

    def _main_figures(self) -> Row:
        return design_tables.main_figures(self)

    def _main_column(self) -> str | None:
        return view_of(self).main_column()

    def _latex_columns(self) -> Sequence[str]:
        return design_tables.latex_columns(self)

    def _sweep_rows(self) -> list[Row]:
        return design_tables.sweep_rows(self)

    def _remarks(self) -> tuple[str, ...]:
        return design_text.remarks(self)

    def _cautions(self) -> tuple[str, ...]:
        return design_text.cautions(self)

    def _chart(self) -> Chart:
        return design_tables.chart(self)

    def _map_choice(self) -> MapChoice:
        users = self.users or self.max_users or self.peak_users or self.points[-1].users
        return MapChoice(self.distribution, users)
