"""Stored simulations: listing, merging and exporting them."""

import os
from collections.abc import Iterable
from contextlib import closing
from typing import TypeAlias

from lambdaopt.common import checks
from lambdaopt.measuring.curve_fields import curve_fields
from lambdaopt.model import load_grid
from lambdaopt.model.classes import ClassDistributions, UserClass
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.summary import NetworkSummary
from lambdaopt.results.runs import RunEntry, RunList, StoredRun, StoredRuns
from lambdaopt.running.packing import tallied_users
from lambdaopt.running.store import Store, StoredJob
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import MEASURE

PathLike: TypeAlias = str | os.PathLike[str]

_SHORT_ID = 10
_MAX_STORES = 100_000


def list_runs(store: PathLike) -> RunList:
    """List what a store holds.

    Parameters
    ----------
    store : str or path
        A file that a simulation's `store` option made.

    Returns
    -------
    RunList
        Its curves, and the number of its other jobs.

    Raises
    ------
    ValueError
        If the file is missing, is no store, or is damaged.
    RunError
        If the file cannot be read, or stays locked.
    """
    with closing(Store(store, create=False)) as opened:
        jobs = opened.jobs()
    runs = tuple(_entry(job) for job in jobs if _is_curve(job))
    return RunList(runs=runs, auxiliary_jobs=len(jobs) - len(runs))


def merge_runs(output: PathLike, inputs: PathLike | Iterable[PathLike]) -> RunList:
    """Add the frames of other stores to one store. Each frame counts once, so it is safe to repeat.

    Parameters
    ----------
    output : str or path
        The store to add to, which is made if need be.
    inputs : str or path, or an iterable of them
        The stores to add.

    Returns
    -------
    RunList
        What `output` then holds.

    Raises
    ------
    ValueError
        If an input is missing, or a file is no store or is damaged.
    RunError
        If a file cannot be read or written, or stays locked.
    """
    sources: list[PathLike] = checks.several("the stores to merge", inputs, _MAX_STORES)
    # A bad input is found before the output is made or changed.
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
    """Give the stored curves at the loads that were asked for, with all seeds of each pooled.

    Parameters
    ----------
    store : str or path
        A file that a simulation's `store` option made.
    job : str, optional
        Give only the curves whose id starts with this; see `list_runs`.
    target_plr : float or iterable of float, optional
        The loss rates to find the largest loads for; by default, those that the runs asked for.

    Returns
    -------
    StoredRuns
        The curves, each with its classes if it has any.

    Raises
    ------
    ValueError
        If no curve matches `job`, a target is out of range, or the file is missing, is no store,
        or is damaged.
    RunError
        If the file cannot be read, or stays locked.
    """
    targets = None if target_plr is None else load_grid.checked_targets(target_plr)
    with closing(Store(store, create=False)) as opened:
        chosen = [stored for stored in opened.jobs() if _is_curve(stored)]
        if job:
            chosen = [stored for stored in chosen if stored.identity.startswith(job)]
            if not chosen:
                raise ValueError(
                    f"no job starts with {checks.shown(job)}; see `lambdaopt runs list`"
                )
        return StoredRuns(runs=tuple(_curve(opened, stored, targets) for stored in chosen))


def _is_curve(job: StoredJob) -> bool:
    """Pilots, searches and maps draw from streams of their own."""
    return bool(job.description["stream"] == MEASURE)


def _entry(job: StoredJob) -> RunEntry:
    about = job.description
    classes = tuple(
        UserClass(
            name=each["name"],
            share=each["share"],
            distribution=DegreeDistribution(each["distribution"]),
        )
        for each in about.get("classes", ())
    )
    return RunEntry(
        job=job.identity[:_SHORT_ID],
        distribution=DegreeDistribution(about["distribution"]),
        network=NetworkSummary.from_dict(about["network"]).to_dict(),
        decoder=about["decoder"],
        fewest_users=about["fewest"],
        most_users=about["most"],
        seeds=tuple(sorted(job.frames)),
        frames=sum(job.frames.values()),
        max_rounds=about.get("max_rounds"),
        classes=classes or None,
    )


def _curve(store: Store, job: StoredJob, targets: list[float] | None) -> StoredRun:
    entry = _entry(job)
    network = NetworkSummary.from_dict(entry.network)
    estimates = Estimates(store.total(job), tallied_users(job.description), network.checks)
    classes = None
    if entry.classes:
        classes = ClassDistributions(
            names=tuple(each.name for each in entry.classes),
            shares=tuple(each.share for each in entry.classes),
            distributions=tuple(each.distribution for each in entry.classes),
        )
    return StoredRun(
        job=entry.job,
        seeds=entry.seeds,
        distribution=entry.distribution,
        network=entry.network,
        decoder=entry.decoder,
        max_rounds=entry.max_rounds,
        **curve_fields(estimates, job.users, targets or job.targets, network, classes),
    )
