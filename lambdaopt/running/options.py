"""The options that every simulating function shares."""

import dataclasses
import math
import os
from collections.abc import Sequence
from typing import Any, TypedDict

from lambdaopt.common import checks
from lambdaopt.common.progress import ProgressLike
from lambdaopt.model.decoders import DECODERS, DEFAULT_DECODER
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.cluster import check_address
from lambdaopt.running.threads import MAX_WORKERS
from lambdaopt.simulation.job import Job

DEFAULT_PRECISION = 0.05
DEFAULT_MAX_TIME = 60.0
_MAX_ROUNDS = 10**9
MAX_FRAMES = 10**15


class RunOptions(TypedDict, total=False):
    """The keyword arguments that all simulating functions take, such as `simulate` and `design`.

    Parameters
    ----------
    decoder : {"spatio-temporal", "temporal", "spatial", "non-cooperative"}, optional
        Where a decoded user is cancelled. The default is "spatio-temporal": everywhere.
    max_rounds : int, optional
        On the collision channel, whoever is left after this many rounds of decoding is lost.
    frames : int, optional
        Simulate exactly this many frames, with no time cap unless `max_time` is given.
    precision : float, optional
        In place of `frames`, stop when the relative half-width of the 95% intervals is this
        small. The default is 0.05, unless the function names another.
    max_time : float, optional
        The time cap in seconds, counted from the first batch of frames. It is 60 by default, and
        ``math.inf`` lifts it.
    seed : int, default 0
        The same seed gives the same result, whatever `workers`, `scheduler` and `store` are.
    workers : int, optional
        The number of threads, by default one for each usable core.
    scheduler : str or distributed.Client, optional
        A Dask scheduler's address, or a client, whose workers take the place of threads.
    store : str or os.PathLike, optional
        A file that keeps finished batches, so that a run can be resumed and extended.
    progress : bool or callable, default False
        True for a bar on standard error, or a function of the share done and a message.
    """

    decoder: str
    max_rounds: int | None
    frames: int | None
    precision: float | None
    max_time: float | None
    seed: int
    workers: int | None
    scheduler: object
    store: str | os.PathLike[str] | None
    progress: ProgressLike


@dataclasses.dataclass(frozen=True)
class Settings:
    """`RunOptions`, checked and with the defaults filled in.

    Exactly one of `frames` and `precision` is None.
    """

    decoder: str
    max_rounds: int | None
    frames: int | None
    precision: float | None
    max_time: float
    seed: int
    workers: int | None
    scheduler: object
    store: str | os.PathLike[str] | None
    progress: ProgressLike

    def job(
        self,
        network: Network,
        distribution: DegreeDistribution,
        users: Sequence[int],
        **other_fields: Any,
    ) -> Job:
        """Return the job that spans these user counts. Any other field of `Job` may be given."""
        other_fields.setdefault("seed", self.seed)
        other_fields.setdefault("max_rounds", self.max_rounds)
        other_fields.setdefault("asked", tuple(users))
        return Job(network, distribution, self.decoder, min(users), max(users), **other_fields)


def settings_of(options: RunOptions, default_precision: float = DEFAULT_PRECISION) -> Settings:
    """Check the options. No store is opened and no connection is made."""
    unknown = sorted(options.keys() - RunOptions.__annotations__.keys())
    if unknown:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")

    frames = _whole_if_given("frames", options.get("frames"), MAX_FRAMES)
    precision = options.get("precision")
    if frames is not None and precision is not None:
        raise ValueError("give --frames or --precision, not both")
    if frames is None:
        wanted = default_precision if precision is None else precision
        precision = checks.fraction("precision", wanted)

    max_time = options.get("max_time")
    if max_time is None:
        max_time = DEFAULT_MAX_TIME if frames is None else math.inf
    if max_time != math.inf:
        max_time = checks.positive("the time cap", max_time)

    workers = _whole_if_given("workers", options.get("workers"), MAX_WORKERS)
    scheduler = options.get("scheduler")
    if workers is not None and scheduler is not None:
        raise ValueError("--workers counts local threads, which --scheduler replaces; drop one")
    if isinstance(scheduler, str):
        check_address(scheduler)

    store = options.get("store")
    if store is not None and not isinstance(store, str | os.PathLike):
        raise ValueError(f"the store must be the path of a file, not {checks.shown(store)}")

    return Settings(
        decoder=checks.one_of("decoder", options.get("decoder", DEFAULT_DECODER), DECODERS),
        max_rounds=_whole_if_given("--max-rounds", options.get("max_rounds"), _MAX_ROUNDS),
        frames=frames,
        precision=precision,
        max_time=max_time,
        seed=checks.whole("the seed", options.get("seed", 0), 0),
        workers=workers,
        scheduler=scheduler,
        store=store,
        progress=options.get("progress", False),
    )


def _whole_if_given(name: str, value: object, limit: int) -> int | None:
    return None if value is None else checks.whole(name, value, 1, limit)
