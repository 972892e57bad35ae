"""Stored simulations: listing, merging and exporting them."""

import dataclasses
import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from typing import TypeAlias

from lambdaopt.common import checks
from lambdaopt.measuring.curve_fields import curve_fields
from lambdaopt.model import load_grid
from lambdaopt.model.classes import ClassDistributions, UserClass
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.summary import NetworkSummary
from lambdaopt.results.retry_points import RetryMaxLoad, RetryPoint
from lambdaopt.results.run_list import RunEntry, RunList
from lambdaopt.results.stored_retries import StoredRetries
from lambdaopt.results.stored_run import StoredRun
from lambdaopt.results.stored_runs import StoredRuns
from lambdaopt.running.packing import tallied_users
from lambdaopt.running.store import Store, StoredJob
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.episodes.counts import EpisodeCounts
from lambdaopt.simulation.episodes.job import RetryRule
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import MEASURE, identity_of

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
        The curves, each with its classes if it has any, and those of `retries`.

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
        plain = [stored for stored in chosen if "retries" not in stored.description]
        return StoredRuns(
            runs=tuple(_curve(opened, stored, targets) for stored in plain),
            retries=tuple(
                _retries(opened, loads, targets) for loads in _retries_by_setting(chosen)
            ),
        )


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
    entry = RunEntry(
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
    if "retries" not in about:
        return entry
    episodes = entry.frames
    frames = episodes * about["retries"]["episode_frames"]
    return dataclasses.replace(entry, frames=frames, episodes=episodes, **about["retries"])


def _curve(store: Store, job: StoredJob, targets: list[float] | None) -> StoredRun:
    entry = _entry(job)
    network = NetworkSummary.from_dict(entry.network)
    counts = store.total(job)
    assert isinstance(counts, Counts)
    estimates = Estimates(counts, tallied_users(job.description), network.checks)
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


def _retries_by_setting(jobs: Iterable[StoredJob]) -> list[list[StoredJob]]:
    """The jobs with retries, in lists of those that differ only in their load, which rises."""
    loads = defaultdict(list)
    for job in jobs:
        if "retries" in job.description:
            loads[identity_of(job.description | {"fewest": None, "most": None})].append(job)
    return [sorted(each, key=lambda job: job.description["most"]) for each in loads.values()]


def _retries(store: Store, jobs: list[StoredJob], targets: list[float] | None) -> StoredRetries:
    entry = _entry(jobs[0])
    rule = RetryRule(**jobs[0].description["retries"])
    check_nodes = NetworkSummary.from_dict(entry.network).checks
    points = []
    for job in jobs:
        counts = store.total(job)
        assert isinstance(counts, EpisodeCounts)
        points.append(RetryPoint.of(counts, rule, job.description["most"], check_nodes))
    targets = targets or sorted({target for job in jobs for target in job.targets})
    return StoredRetries(
        jobs=tuple(job.identity[:_SHORT_ID] for job in jobs),
        seeds=tuple(sorted({seed for job in jobs for seed in job.frames})),
        distribution=entry.distribution,
        network=entry.network,
        decoder=entry.decoder,
        max_rounds=entry.max_rounds,
        points=tuple(points),
        max_loads=tuple(RetryMaxLoad.among(points, target) for target in targets),
        **dataclasses.asdict(rule),
    )
