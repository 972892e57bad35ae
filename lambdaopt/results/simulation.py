"""The result of `simulate`."""

from lambdaopt.common import text
from lambdaopt.common.records import result
from lambdaopt.model.network import Network
from lambdaopt.model.printing import printed
from lambdaopt.results.curve import Curve, users_to_look_at
from lambdaopt.results.curve_text import age_remarks, curve_text, floor_remarks
from lambdaopt.results.hearing import LossesByHearing, hearing_text
from lambdaopt.results.map_choice import MapChoice
from lambdaopt.results.run_record import RunRecord
from lambdaopt.results.run_text import ending_sentence, setting_sentences


@result
class Simulation(RunRecord, Curve):
    """The simulated curve of one distribution, or of several classes of users.

    All points share their frames, so their errors correlate. The properties `load`, `users`,
    `plr`, `plr_low`, `plr_high`, `throughput`, `uncovered`, `error_floor`, `update_rate` and
    `mean_age` give the points' fields as arrays.

    Attributes
    ----------
    distribution : DegreeDistribution
        The distribution of all users: with classes, their mixture.
    points : tuple of Point
        The values of all users at each load, in the order asked for.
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
        ending = text.paragraph(ending_sentence(self, f"{self.frames:,} frames"))
        return text.blocks(curve_text(self), hearing_text(self.by_hearing), ending)

    def _remarks(self) -> tuple[str, ...]:
        return (
            *setting_sentences(self, f"Simulated: {printed(self.distribution)} with "),
            *age_remarks(self),
            *floor_remarks(self),
            ending_sentence(self, f"{self.frames:,} frames"),
        )

    def _map_choice(self) -> MapChoice:
        users = users_to_look_at(self.max_loads, self.peak_users, self.points[-1].users)
        return MapChoice(self.distribution, users, self.precision)
