"""Stored simulations: listing, merging and exporting them."""

import os
from collections.abc import Iterable
from contextlib import closing
from typing import TypeAlias

from lambdaopt.common import checks
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import completed
from lambdaopt.results.runs import RunEntry, RunList, StoredRun, StoredRuns
from lambdaopt.running.packing import tallied_users
from lambdaopt.running.store import Store, StoredJob
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import MEASURE
from lambdaopt.tasks import load_grid
from lambdaopt.tasks.curve_fields import curve_fields

PathLike: TypeAlias = str | os.PathLike[str]
_SHORT_ID = 10


def list_runs(store: PathLike) -> RunList:
    """What a store holds."""
    with closing(Store(store, create=False)) as opened:
        jobs = opened.jobs()
    runs = tuple(_entry(job) for job in jobs if job.description["stream"] == MEASURE)
    return RunList(runs=runs, auxiliary_jobs=len(jobs) - len(runs))


def merge_runs(output: PathLike, inputs: PathLike | Iterable[PathLike]) -> RunList:
    """Add the batches of other stores to `output`, which is made if need be. Safe to repeat."""
    sources: list[PathLike] = checks.several("the stores to merge", inputs, 100_000)
    for source in sources:
        with closing(Store(source, create=False)) as other:
            other.prepare()
    with closing(Store(output, create=True)) as merged:
        merged.prepare()
        for source in sources:
            with closing(Store(source, create=False)) as other:
                merged.absorb(other)
    return list_runs(output)


def export_runs(
    store: PathLike, *, job: str | None = None, target_plr: float | Iterable[float] | None = None
) -> StoredRuns:
    """The stored curves, or those whose id starts with `job`, at the loads that were asked for."""
    targets = None if target_plr is None else load_grid.checked_targets(target_plr)
    with closing(Store(store, create=False)) as opened:
        chosen = [
            stored
            for stored in opened.jobs()
            if stored.description["stream"] == MEASURE and stored.identity.startswith(job or "")
        ]
        if job and not chosen:
            raise ValueError(f"no job starts with {checks.shown(job)}; see `lambdaopt runs list`")
        return StoredRuns(runs=tuple(_curve(opened, stored, targets) for stored in chosen))


def _entry(job: StoredJob) -> RunEntry:
    about = job.description
    return RunEntry(
        job=job.identity[:_SHORT_ID],
        distribution=DegreeDistribution(about["distribution"]),
        network=completed(about["network"]),
        decoder=about["decoder"],
        fewest_users=about["fewest"],
        most_users=about["most"],
        seeds=tuple(sorted(job.frames)),
        frames=sum(job.frames.values()),
        max_rounds=about.get("max_rounds"),
    )


def _curve(store: Store, job: StoredJob, targets: list[float] | None) -> StoredRun:
    entry = _entry(job)
    full_load = entry.network["stations"] * entry.network["slots"]
    estimates = Estimates(store.total(job), tallied_users(job.description), full_load)
    return StoredRun(
        job=entry.job,
        seeds=entry.seeds,
        distribution=entry.distribution,
        network=entry.network,
        decoder=entry.decoder,
        max_rounds=entry.max_rounds,
        **curve_fields(estimates, job.users, targets or job.targets),
    )
