"""The results of listing, merging and exporting a store."""

import dataclasses
from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, cells, result
from lambdaopt.model.channels import CHANNELS
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.curve import Curve, describe_setting


@dataclasses.dataclass(frozen=True)
class RunEntry:
    """One stored job. `frames` is the total over its `seeds`."""

    job: str
    distribution: DegreeDistribution
    network: dict[str, Any]
    decoder: str
    fewest_users: int
    most_users: int
    seeds: tuple[int, ...]
    frames: int
    max_rounds: int | None = None


@result
class RunList(Result):
    """The curves in a store. `auxiliary_jobs` counts its pilots, maps and design searches."""

    runs: tuple[RunEntry, ...]
    auxiliary_jobs: int

    def _rows(self) -> list[dict[str, Any]]:
        return [cells(run) for run in self.runs]

    def __str__(self) -> str:
        entries = [
            text.paragraph(
                f"Job {run.job}: {run.frames:,} frames of {run.fewest_users} to {run.most_users} "
                f"users, {_seeds(run.seeds)}."
            )
            + "\n"
            + describe_setting(run, f"{run.distribution:.6g} with ")
            for run in self.runs
        ]
        total = f"Curves: {len(self.runs)}. Pilot, search and map jobs: {self.auxiliary_jobs}."
        return text.blocks(*entries, total)


@result
class StoredRun(Curve):
    """A stored job with all its seeds pooled. `network` is a dictionary, as in the JSON."""

    job: str
    seeds: tuple[int, ...]

    def __str__(self) -> str:
        ending = f"Job {self.job}: {self.frames:,} frames, {_seeds(self.seeds)}. Intervals are 95%."
        return text.blocks(self._body(), text.paragraph(ending))


@result
class StoredRuns(Result):
    runs: tuple[StoredRun, ...]

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "job": run.job,
                "decoder": run.decoder,
                "max_rounds": run.max_rounds,
                **_cells(run.network),
                **row,
            }
            for run in self.runs
            for row in run._rows()
        ]

    def __str__(self) -> str:
        return text.blocks(*map(str, self.runs)) or "The store holds no curves."


def _cells(network: dict[str, Any]) -> dict[str, Any]:
    flat = {
        key: value
        for key, value in network.items()
        if key not in (*CHANNELS, "sites", "receptions")
    }
    return flat | network[network["channel"]]


def _seeds(seeds: tuple[int, ...]) -> str:
    return f"seed{'s' * (len(seeds) > 1)} {', '.join(map(str, seeds))}"
