"""The result of `retries`."""

from lambdaopt.common.records import result
from lambdaopt.model.network import Network
from lambdaopt.results.retry_curve import RetryCurve
from lambdaopt.results.run_record import RunRecord
from lambdaopt.results.run_text import describe_stop


@result
class Retries(RunRecord, RetryCurve):
    """The simulated loss, attempts and delay of packets that are sent again when they are lost.

    Attributes
    ----------
    points : tuple
        One for each load, in the order asked for. A point has:

        - `load`, `users`: of the new packets in a frame;
        - `episodes`: how many were simulated;
        - `plr`: the share of packets that fail every attempt, from the quiet start;
        - `throughput`: the packets collected for each slot and station, from the quiet start;
        - `mean_attempts`: over all packets, from the quiet start;
        - `mean_delay`: over the packets collected from the quiet start, in frames after the first
          attempt, or None if none was;
        - `plr_after_jam`: the share of packets that fail every attempt, after a jam;
        - `recovers`: False if the two loss rates' intervals do not overlap, and that after a jam is
          at least a quarter higher. It is also True where both starts are overloaded.

        The two loss rates and the two means have 95% intervals, as in `plr_low` and `plr_high`.
    max_loads : tuple
        For each `target_plr`, the largest of the loads asked for whose simulated loss rate meets
        it, or None: `load` and `users` from the quiet start, and `load_after_jam` and
        `users_after_jam`.
    attempts : int
        The most times R that a packet is sent.
    backoff : int
        The longest wait W before a retry, in frames.
    episode_frames : int
        The length F of an episode. Packets are counted from F/2 frames after the jam.
    notes : tuple of str
        Which loads have no point, if the run was cut short before their first episode ended.
    distribution : DegreeDistribution
        The distribution from which each attempt draws its degree.
    network : Network
        The network that was simulated.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    seed : int
        The seed of the random numbers.
    precision : float or None
        The relative half-width that was asked for, or None if a number of episodes was.
    max_time : float or None
        The time cap in seconds.
    stopped_by : str
        What ended the run: frames (the `episodes` asked for), precision, time, interrupt, store or
        scheduler.
    version : str
        The version of lambdaopt.
    """

    network: Network
    notes: tuple[str, ...] = ()

    def _ending(self) -> str:
        stop = describe_stop(self.stopped_by, self.precision, self.max_time)
        if self.stopped_by == "frames":
            stop = "stopped at the episodes asked for"
        elif self.stopped_by == "precision":
            lowest = min(found.target_plr for found in self.max_loads)
            stop += f", or once a loss rate's interval lay under {lowest:g}"
        return f"{super()._ending()}, seed {self.seed}; {stop}. Intervals are 95%."

    def _cautions(self) -> tuple[str, ...]:
        return (*super()._cautions(), *self.notes)
