"""The result of exporting a store."""

import dataclasses
from collections.abc import Sequence
from typing import ClassVar

from lambdaopt.common import text
from lambdaopt.common.records import Plot, Result, Row, result
from lambdaopt.model.channels import CHANNELS
from lambdaopt.results.chart import Chart
from lambdaopt.results.curve import series_of
from lambdaopt.results.stored_retries import StoredRetries
from lambdaopt.results.stored_run import StoredRun


@result
class StoredRuns(Result):
    """The curves that were exported from a store.

    Attributes
    ----------
    runs : tuple of StoredRun
        The curves, the oldest first.
    retries : tuple
        One for each setting that `retries` has simulated, with all its stored loads. Each has the
        `distribution`, `decoder`, `max_rounds`, `attempts`, `backoff`, `episode_frames`, `points`
        and `max_loads` of `Retries`, the `network` as in the JSON, the `seeds` that were pooled,
        and in `jobs` the id of each point.
    version : str
        The version of lambdaopt.
    """

    runs: tuple[StoredRun, ...]
    retries: tuple[StoredRetries, ...] = ()

    _plot: ClassVar[Plot | None] = Plot.CURVES

    def __str__(self) -> str:
        return text.blocks(*map(str, self._all)) or "The store holds no curves."

    @property
    def _all(self) -> list[StoredRun | StoredRetries]:
        return [*self.runs, *self.retries]

    def _rows(self) -> list[Row]:
        return [_setting_cells(run) | row for run in self._all for row in run._rows()]

    def _main_figures(self) -> Row:
        return {"runs": len(self._all)}

    def _latex_columns(self) -> Sequence[str]:
        about = ["job", "class", "distribution", "attempts", "backoff"]
        return [*about, "load", "users", "plr", "plr_after_jam", "throughput"]

    def _remarks(self) -> tuple[str, ...]:
        return ("Simulated, with all seeds of a job pooled. Intervals are 95%.",)

    def _chart(self) -> Chart:
        series = [each for run in self.runs for each in series_of(run, f"job {run.job[:6]}")]
        for run in self.retries:
            rule = f"R = {run.attempts}, W = {run.backoff}"
            for each in run._chart().series:
                series.append(dataclasses.replace(each, name=f"{rule}, {each.name}"))
        return Chart(series=tuple(series))


def _setting_cells(run: StoredRun | StoredRetries) -> Row:
    """The job and its setting as flat columns, with the parameters of its own channel."""
    nested = (*CHANNELS, "sites", "receptions")
    flat = {key: value for key, value in run.network.items() if key not in nested}
    channel = run.network[run.network["channel"]]
    # With retries each row has a job of its own, which then takes this place.
    job = run.job if isinstance(run, StoredRun) else None
    return {"job": job, "decoder": run.decoder, "max_rounds": run.max_rounds, **flat, **channel}
