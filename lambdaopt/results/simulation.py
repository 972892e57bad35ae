"""The results of `simulate` and `verify`, and the record of how any result was simulated."""

from typing import ClassVar

from lambdaopt.common.records import Plot, Result, Row, result
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.network import Network
from lambdaopt.results import simulation_text
from lambdaopt.results.chart import Chart
from lambdaopt.results.curve import Curve, series_of, users_to_look_at
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.results.map_choice import MapChoice
from lambdaopt.results.receiver import Basis
from lambdaopt.results.run_record import RunRecord as RunRecord
from lambdaopt.results.threshold import Optimum
from lambdaopt.results.threshold_text import summary_notes


@result
class Simulation(RunRecord, Curve):
    """The simulated curve of one distribution, or of several classes of users.

    All points share their frames, so their errors correlate. The properties `load`, `users`,
    `plr`, `plr_low`, `plr_high`, `throughput`, `uncovered`, `update_rate` and `mean_age` give the
    points' fields as arrays.

    Attributes
    ----------
    distribution : DegreeDistribution
        The distribution of all users: with classes, their mixture.
    points : tuple of Point
        The figures of all users at each load, in the order asked for.
    max_loads : tuple of MaxLoad
        For each target, the largest load at which the loss rate of all users meets it.
    peak_throughput, peak_throughput_low, peak_throughput_high : float or None
        The highest throughput and its 95% interval, or None if it is not within the loads.
    peak_load : float or None
        The load at that peak.
    peak_users : int or None
        The users per frame at that peak.
    least_age : LeastAge or None
        For a finite population, the update rate at which the mean age is least, or None if that
        is not within the loads.
    classes : tuple of SimulatedClass or None
        Each class's `name`, `share`, `distribution`, `points`, `max_loads` and `least_age`.
    finite_plr : tuple of float or None
        The exact loss rate of each point, for a single station where that is cheap.
    by_hearing : LossesByHearing or None
        For a real network, the losses by the number of stations that hear a user.
    frames : int
        The frames that were simulated.
    network : Network
        The network that was simulated.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    seed : int
        The seed of the random numbers.
    precision : float or None
        The relative half-width that was asked for, or None if a number of frames was.
    max_time : float or None
        The time cap in seconds.
    stopped_by : str
        What ended the run: frames, precision, time, interrupt, store or scheduler.
    version : str
        The version of lambdaopt.
    """

    network: Network
    by_hearing: LossesByHearing | None = None

    def __str__(self) -> str:
        return simulation_text.simulation_text(self)

    def _remarks(self) -> tuple[str, ...]:
        return simulation_text.simulation_remarks(self)

    def _map_choice(self) -> MapChoice:
        users = users_to_look_at(self.max_loads, self.peak_users, self.points[-1].users)
        return MapChoice(self.distribution, users, self.precision)


@result
class Candidate(Simulation):
    """A simulated curve beside its and-or tree estimate. It has all fields of a `Simulation`.

    At a precision, each point has the frames that it needed, and `frames` is the most of them.

    Attributes
    ----------
    threshold : float
        The threshold estimate G•.
    predicted_plr_at_threshold : float or None
        The tree's loss rate just below G•. Like all values at the threshold, it is None if G• is 0
        or beyond a finite population.
    simulated_plr_at_threshold : float or None
        The simulated loss rate at the number of users nearest to G•.
    simulated_plr_at_threshold_low, simulated_plr_at_threshold_high : float or None
        Its 95% interval.
    finite_plr_at_threshold : float or None
        The exact loss rate there, for a single station where that is cheap.
    predicted_peak_throughput : float
        The peak throughput that the tree predicts.
    verdict : str
        How that compares with the simulated peak: close (within 3%), optimistic, pessimistic, or
        unclear if the gap is within the noise.
    names : tuple of str
        Its names, if it is a standard distribution or the optimum of `verify_optimum`.
    """

    threshold: float
    predicted_plr_at_threshold: float | None
    simulated_plr_at_threshold: float | None
    simulated_plr_at_threshold_low: float | None
    simulated_plr_at_threshold_high: float | None
    finite_plr_at_threshold: float | None = None
    predicted_peak_throughput: float
    verdict: str
    names: tuple[str, ...] = ()

    def _main_figures(self) -> Row:
        estimate: Row = {
            "threshold": self.threshold,
            "predicted_peak_throughput": self.predicted_peak_throughput,
            "verdict": self.verdict,
        }
        return estimate | super()._main_figures()


@result
class Verification(RunRecord, Result):
    """Distributions that were simulated side by side, each beside its estimate.

    Attributes
    ----------
    candidates : tuple of Candidate
        The distributions' curves, the best first.
    ranked_by : str
        The figure that put them in order: the load at a target, or the peak throughput.
    inseparable : tuple of (int, int)
        The pairs of indices into `candidates` whose figures differ by no more than noise.
    estimate : Basis
        The `channel` and the loss rate `at_plr` that the candidates' thresholds are for.
    network : Network
        The network that was simulated.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    seed : int
        The seed of the random numbers.
    precision : float or None
        The relative half-width that was asked for, or None if a number of frames was.
    max_time : float or None
        The time cap in seconds.
    stopped_by : str
        What ended the run: frames, precision, time, interrupt, store or scheduler.
    version : str
        The version of lambdaopt.
    """

    candidates: tuple[Candidate, ...]
    ranked_by: str
    inseparable: tuple[tuple[int, int], ...]
    estimate: Basis = Basis(Collision())

    _plot: ClassVar[Plot | None] = Plot.CURVES

    def __str__(self) -> str:
        return simulation_text.verification_text(self)

    def _rows(self) -> list[Row]:
        return [row for candidate in self.candidates for row in candidate._rows()]

    def _main_figures(self) -> Row:
        """Those of the best candidate."""
        best = self.candidates[0]
        return {"distribution": best.distribution, **best._main_figures()}

    def _main_column(self) -> str | None:
        return "peak_throughput"

    def _remarks(self) -> tuple[str, ...]:
        return simulation_text.verification_remarks(self)

    def _chart(self) -> Chart:
        series = [
            each
            for candidate in self.candidates
            for each in series_of(candidate, ", ".join(candidate.names))
        ]
        return Chart(series=tuple(series))

    def _map_choice(self) -> MapChoice:
        return self.candidates[0]._map_choice()


@result
class VerifiedOptimum(Verification, Optimum):
    """An `Optimum` and its `Verification` beside the standard distributions, in one result.

    It has the fields of both. `seed` is the simulation's.
    """

    def __str__(self) -> str:
        return simulation_text.verified_optimum_text(self)

    def _main_figures(self) -> Row:
        """Those of the optimum, also if a standard distribution did better in the simulation."""
        own = next(each for each in self.candidates if each.distribution == self.distribution)
        figures = Optimum._main_figures(self)
        for key, value in own._main_figures().items():
            figures.setdefault(key, value)
        figures["best_simulated"] = self.candidates[0].distribution
        return figures

    def _cautions(self) -> tuple[str, ...]:
        return tuple(summary_notes(self))
