"""The result of listing or merging a store."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, Row, cells, result
from lambdaopt.model.classes import UserClass
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.results.run_text import describe_setting


@dataclasses.dataclass(frozen=True)
class RunEntry:
    """One simulated curve in a store, or one load with retries.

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
        The total over those seeds. With retries, it is the episodes times their length.
    max_rounds : int or None
        The cap on the decoder's rounds.
    classes : tuple of UserClass or None
        The `name`, `share` and `distribution` of each class of users.
    attempts, backoff, episode_frames, episodes : int or None
        For one load of `retries`, its options and the total of its episodes.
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
    attempts: int | None = None
    backoff: int | None = None
    episode_frames: int | None = None
    episodes: int | None = None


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
        return text.blocks(*map(_entry_text, self.runs), *self._remarks())

    def _rows(self) -> list[Row]:
        return [cells(run) | {"classes": _describe_classes(run)} for run in self.runs]

    def _main_figures(self) -> Row:
        return {"runs": len(self.runs), "auxiliary_jobs": self.auxiliary_jobs}

    def _latex_columns(self) -> Sequence[str]:
        return ["job", "distribution", "decoder", "fewest_users", "most_users", "frames"]

    def _remarks(self) -> tuple[str, ...]:
        with_retries = sum(run.episodes is not None for run in self.runs)
        totals = f"Curves: {len(self.runs) - with_retries}. "
        if with_retries:
            totals += f"Loads with retries: {with_retries}. "
        return (f"{totals}Pilot, search and map jobs: {self.auxiliary_jobs}.",)


def describe_seeds(seeds: Sequence[int]) -> str:
    """Such as "seeds 0, 1"."""
    noun = "seeds" if len(seeds) > 1 else "seed"
    return f"{noun} {', '.join(str(seed) for seed in seeds)}"


def _entry_text(run: RunEntry) -> str:
    content = f"{run.frames:,} frames of {run.fewest_users} to {run.most_users} users"
    if run.episodes is not None:
        content = (
            f"{text.counted(run.episodes, 'episode')} of {run.episode_frames:,} frames with "
            f"{run.most_users} new packets each, --attempts {run.attempts}, --backoff {run.backoff}"
        )
    heading = f"Job {run.job}: {content}, {describe_seeds(run.seeds)}."
    if run.classes:
        heading += f" Classes: {_describe_classes(run)}."
    setting = describe_setting(run, f"{printed(run.distribution)} with ")
    return f"{text.paragraph(heading)}\n{setting}"


def _describe_classes(run: RunEntry) -> str | None:
    """Such as "alarms=0.1 with x^8, meters=0.9 with x^2", or None without classes."""
    if not run.classes:
        return None
    return ", ".join(
        f"{each.name}={each.share:.6g} with {printed(each.distribution)}" for each in run.classes
    )
