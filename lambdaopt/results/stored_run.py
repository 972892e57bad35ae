"""One curve that was exported from a store."""

from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Row, result
from lambdaopt.model.printing import printed
from lambdaopt.results.curve import Curve
from lambdaopt.results.curve_text import age_remarks, curve_text
from lambdaopt.results.run_list import describe_seeds
from lambdaopt.results.run_text import setting_sentences


@result
class StoredRun(Curve):
    """A stored curve, with the frames of all its seeds pooled.

    It has the same array properties as a `Simulation`.

    Attributes
    ----------
    job : str
        The start of the job's identity.
    seeds : tuple of int
        The seeds that were pooled.
    frames : int
        The total over those seeds.
    distribution : DegreeDistribution
        The distribution of all users: with classes, their mixture.
    network : dict
        The network, as in the JSON.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    points : tuple of Point
        The values of all users at each load that a run asked for.
    max_loads : tuple of MaxLoad
        For each target, the largest load at which the loss rate of all users meets it.
    peak_throughput, peak_throughput_low, peak_throughput_high : float or None
        The highest throughput and its 95% interval, or None if it is not within the loads.
    peak_load : float or None
        The load at that peak.
    peak_users : int or None
        The users per frame at that peak.
    least_age : LeastAge or None
        For a finite population, the update rate at which the mean age is least.
    classes : tuple of SimulatedClass or None
        Each class's `name`, `share`, `distribution`, `points`, `max_loads` and `least_age`.
    finite_plr : None
        A store holds no exact values.
    version : str
        The version of lambdaopt.
    """

    network: dict[str, Any]
    job: str
    seeds: tuple[int, ...]

    def __str__(self) -> str:
        return text.blocks(curve_text(self), text.paragraph(" ".join(self._ending())))

    def _main_figures(self) -> Row:
        return {"job": self.job, **super()._main_figures()}

    def _remarks(self) -> tuple[str, ...]:
        setting = setting_sentences(self, f"Simulated: {printed(self.distribution)} with ")
        return (*setting, *self._ending())

    def _ending(self) -> list[str]:
        pooled = f"Job {self.job}: {self.frames:,} frames, {describe_seeds(self.seeds)}."
        return [*age_remarks(self), f"{pooled} Intervals are 95%."]
