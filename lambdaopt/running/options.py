"""The options that every simulating function shares."""

import dataclasses
import math
import os
from collections.abc import Sequence
from typing import Any, TypedDict

from lambdaopt.common import checks
from lambdaopt.common.progress import ProgressLike
from lambdaopt.model.decoders import DEFAULT_DECODER, reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.threads import MAX_WORKERS
from lambdaopt.simulation.job import Job

DEFAULT_PRECISION = 0.05
DEFAULT_MAX_TIME = 60.0


class RunOptions(TypedDict, total=False):
    """Keyword arguments of `simulate`, `verify`, `verify_optimum`, `design` and `loss_map`.

    decoder: non-cooperative, spatial, temporal or spatio-temporal (the default).
    max_rounds: on the collision channel, whoever is left after this many rounds is lost.
    frames: simulate exactly this many frames, with no time cap unless `max_time` is given.
    precision: otherwise, stop when the relative half-width of the intervals is this small.
    max_time: seconds, 60 by default and counted from the first batch; `math.inf` lifts the cap.
    seed: 0 by default. The result does not depend on `workers`, `scheduler` or `store`.
    workers: threads, by default one for each usable core.
    scheduler: the address of a Dask scheduler, or a `distributed.Client`, in place of threads.
    store: a file that keeps finished batches, so that a run can be resumed and extended.
    progress: True for a bar on standard error, or a function of the share done and a message.
    """

    decoder: str
    max_rounds: int | None
    frames: int | None
    precision: float | None
    max_time: float | None
    seed: int
    workers: int | None
    scheduler: Any
    store: str | os.PathLike[str] | None
    progress: ProgressLike


@dataclasses.dataclass(frozen=True)
class Settings:
    """`RunOptions`, checked and with the defaults filled in."""

    decoder: str
    max_rounds: int | None
    frames: int | None
    precision: float | None
    max_time: float
    seed: int
    workers: int | None
    scheduler: Any
    store: str | os.PathLike[str] | None
    progress: ProgressLike

    def job(
        self, network: Network, distribution: DegreeDistribution, users: Sequence[int], **more: Any
    ) -> Job:
        """The job that spans these user counts."""
        given: dict[str, Any] = {
            "seed": self.seed,
            "max_rounds": self.max_rounds,
            "asked": tuple(users),
        }
        return Job(network, distribution, self.decoder, min(users), max(users), **given | more)


def settings_of(options: RunOptions, default_precision: float = DEFAULT_PRECISION) -> Settings:
    for name in options.keys() - RunOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    frames, precision = options.get("frames"), options.get("precision")
    max_time, workers = options.get("max_time"), options.get("workers")
    if frames is None:
        precision = checks.fraction(
            "precision", default_precision if precision is None else precision
        )
    elif precision is not None:
        raise ValueError("give --frames or --precision, not both")
    if max_time is None:
        max_time = DEFAULT_MAX_TIME if frames is None else math.inf
    if workers is not None and options.get("scheduler") is not None:
        raise ValueError("--workers counts local threads, which --scheduler replaces; drop one")
    reach_of(decoder := options.get("decoder", DEFAULT_DECODER))
    rounds = options.get("max_rounds")
    return Settings(
        decoder=decoder,
        max_rounds=None if rounds is None else checks.whole("--max-rounds", rounds, 1, 10**9),
        frames=None if frames is None else checks.whole("frames", frames, 1, 10**15),
        precision=precision,
        max_time=max_time if max_time == math.inf else checks.positive("the time cap", max_time),
        seed=checks.whole("the seed", options.get("seed", 0), 0),
        workers=None if workers is None else checks.whole("workers", workers, 1, MAX_WORKERS),
        scheduler=options.get("scheduler"),
        store=options.get("store"),
        progress=options.get("progress", False),
    )
