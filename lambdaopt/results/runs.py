"""The results of listing, merging and exporting a store."""

import dataclasses
from typing import Any, ClassVar

from lambdaopt.common.records import Plot, Result, Row, cells, result
from lambdaopt.model.channels import CHANNELS
from lambdaopt.model.classes import UserClass
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results import runs_text
from lambdaopt.results.chart import Chart
from lambdaopt.results.curve import Curve, series_of


@dataclasses.dataclass(frozen=True)
class RunEntry:
    """One simulated curve in a store.

    Attributes
    ----------
    job : str
        The start of the job's identity, which `export_runs` takes.
    distribution : DegreeDistribution
        The distribution of all users.
    network : dict
        The network, as in the JSON.
    decoder : str
        The decoder's name.
    fewest_users, most_users : int
        The span of the users per frame.
    seeds : tuple of int
        The seeds that have frames.
    frames : int
        The total over those seeds.
    max_rounds : int or None
        The cap on the decoder's rounds.
    classes : tuple of UserClass or None
        The `name`, `share` and `distribution` of each class of users.
    """

    job: str
    distribution: DegreeDistribution
    network: dict[str, Any]
    decoder: str
    fewest_users: int
    most_users: int
    seeds: tuple[int, ...]
    frames: int
    max_rounds: int | None = None
    classes: tuple[UserClass, ...] | None = None


@result
class RunList(Result):
    """What a store holds.

    Attributes
    ----------
    runs : tuple of RunEntry
        Its curves, the oldest first.
    auxiliary_jobs : int
        The number of its other jobs: pilots, maps and the searches of designs.
    version : str
        The version of lambdaopt.
    """

    runs: tuple[RunEntry, ...]
    auxiliary_jobs: int

    def __str__(self) -> str:
        return runs_text.run_list_text(self)

    def _rows(self) -> list[Row]:
        return [cells(run) | {"classes": runs_text.describe_classes(run)} for run in self.runs]

    def _main_figures(self) -> Row:
        return {"runs": len(self.runs), "auxiliary_jobs": self.auxiliary_jobs}

    def _remarks(self) -> tuple[str, ...]:
        return (runs_text.totals_sentence(self),)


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
        The figures of all users at each load that a run asked for.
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
        return runs_text.stored_run_text(self)

    def _main_figures(self) -> Row:
        return {"job": self.job, **super()._main_figures()}

    def _remarks(self) -> tuple[str, ...]:
        return runs_text.stored_run_remarks(self)


@result
class StoredRuns(Result):
    """The curves that were exported from a store.

    Attributes
    ----------
    runs : tuple of StoredRun
        The curves, the oldest first.
    version : str
        The version of lambdaopt.
    """

    runs: tuple[StoredRun, ...]

    _plot: ClassVar[Plot | None] = Plot.CURVES

    def __str__(self) -> str:
        return runs_text.stored_runs_text(self)

    def _rows(self) -> list[Row]:
        return [_setting_cells(run) | row for run in self.runs for row in run._rows()]

    def _main_figures(self) -> Row:
        return {"runs": len(self.runs)}

    def _remarks(self) -> tuple[str, ...]:
        return ("Simulated, with all seeds of a job pooled. Intervals are 95%.",)

    def _chart(self) -> Chart:
        series = [each for run in self.runs for each in series_of(run, f"job {run.job[:6]}")]
        return Chart(series=tuple(series))


def _setting_cells(run: StoredRun) -> Row:
    """The job and its setting as flat columns, with the parameters of its own channel."""
    nested = (*CHANNELS, "sites", "receptions")
    flat = {key: value for key, value in run.network.items() if key not in nested}
    channel = run.network[run.network["channel"]]
    return {"job": run.job, "decoder": run.decoder, "max_rounds": run.max_rounds, **flat, **channel}
