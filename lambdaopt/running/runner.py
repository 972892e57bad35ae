"""Running jobs to a goal: batches go out to a backend, and are added up in their own order.

A goal is tested after each batch in that order, whichever worker finished first and whatever the
store held. That is why a seed gives one result however the work is done.
"""

import dataclasses
import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from lambdaopt.common.errors import RunError
from lambdaopt.common.progress import Report, reporting
from lambdaopt.running.cluster import Cluster
from lambdaopt.running.keeper import Keeper
from lambdaopt.running.options import Settings
from lambdaopt.running.threads import Backend, Threads
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Batch, Job

_TICK_SECONDS = 0.1
# After the store has failed, a short run still finishes, and a long one ends with what it has.
_SECONDS_WITHOUT_STORE = 2.0


@dataclasses.dataclass
class Run:
    """A job with its goal: exactly `frames` frames, or until `excess` is at most 1.

    `excess` is the half-width of the intervals over the one wanted. With both, `frames` is a cap.
    """

    job: Job
    frames: int | None
    excess: Callable[[Estimates], float] | None = None
    counts: Counts | None = None
    done: float = 0.0
    stopped_by: str = ""

    @property
    def estimates(self) -> Estimates:
        assert self.counts is not None
        return Estimates(self.counts, self.job.users, self.job.network.checks)

    def add(self, counts: Counts) -> None:
        self.counts = counts if self.counts is None else self.counts + counts
        self.done = self.counts.frames / (self.frames or math.inf)
        if self.excess is not None:
            # A half-width falls as the square root of the frames.
            self.done = max(self.done, 1 / max(self.excess(self.estimates), 1) ** 2)
        if self.done >= 1:
            self.stopped_by = "frames" if self.counts.frames == self.frames else "precision"


class _Flight(NamedTuple):
    run: Run
    batch: Batch
    stored: Counts | None  # the start of the batch, or all of it
    future: Future[Counts] | None  # the rest


class Runner:
    """Holds the backend, the store and the clock of one call. Make one with `open_runner`."""

    def __init__(
        self, backend: Backend, store: Keeper | None, report: Report, max_time: float = math.inf
    ) -> None:
        self.backend, self.store, self.report = backend, store, report
        self.latest: Sequence[Run] = ()
        self.interrupted = False
        self._max_time, self._opened = max_time, time.monotonic()
        self._started: float | None = None
        self._ticked = self._stored = 0.0

    @property
    def elapsed(self) -> float:
        """Seconds since the first batch was simulated, which leaves out compilation."""
        return 0.0 if self._started is None else time.monotonic() - self._started

    def run(self, runs: Sequence[Run], until: float = math.inf, show: bool = False) -> None:
        """Advance the runs side by side, to their goals or until `elapsed` reaches `until`.

        Ctrl-C ends them with what they have, and is raised only if one has nothing yet. Runs
        to `show` are those of the result: they get a progress report, and a failed store ends them.
        """
        self.latest, self._stored = runs, time.monotonic()
        flights: deque[_Flight] = deque()
        turns = _take_turns(runs)
        try:
            while active := [run for run in runs if not run.stopped_by]:
                window = min(self.backend.window(run.job) for run in active)
                while len(flights) < window and (turn := next(turns, None)):
                    flights.append(self._launch(*turn))
                if self._land(flights[0]):
                    flights.popleft()
                if time.monotonic() > self._ticked + _TICK_SECONDS:
                    self._tick(runs, until, show)
                if self.elapsed >= until and all(run.counts for run in runs):
                    _stop(runs, "time")
        except KeyboardInterrupt:
            self.interrupted = True
            if not all(run.counts for run in runs):
                raise
            _stop(runs, "interrupt")
        finally:
            for flight in flights:
                if flight.future:
                    self.backend.cancel(flight.future)

    def _launch(self, run: Run, batch: Batch) -> _Flight:
        stored = self.store.load(run.job, batch) if self.store else None
        had = stored.frames if stored else 0
        if had == batch.frames:
            return _Flight(run, batch, stored, None)
        future = self.backend.submit(run.job, batch.first + had, batch.frames - had)
        return _Flight(run, batch, stored, future)

    def _land(self, flight: _Flight) -> bool:
        """Add the batch to its run, unless it is still being simulated after a short wait."""
        run, batch, counts, future = flight
        if run.stopped_by:
            if future:
                self.backend.cancel(future)
            return True
        if future:
            if not wait([future], _TICK_SECONDS).done:
                return False
            self._started = self._started or time.monotonic()
            counts = counts + future.result() if counts else future.result()
            if self.store:
                self.store.save(run.job, batch, counts)
        assert counts is not None
        run.add(counts)
        return True

    def _tick(self, runs: Sequence[Run], until: float, show: bool) -> None:
        self._ticked = now = time.monotonic()
        begun = all(run.counts for run in runs)
        if (
            not self.backend.has_workers()
            and now > (self._started or self._opened) + self._max_time
        ):
            if not begun:
                raise RunError(
                    f"the Dask scheduler has no workers, and the time cap of {self._max_time:g} s "
                    "is over; start a worker, or wait for one with --max-time inf"
                )
            _stop(runs, "time")
        if self.store:
            self.store.flush_if_due()
            if not self.store.failure:
                self._stored = now
            elif show and begun and now > self._stored + _SECONDS_WITHOUT_STORE:
                _stop(runs, "store")
        if show:
            done = max(sum(run.done for run in runs) / len(runs), self.elapsed / until)
            frames = sum(run.counts.frames for run in runs if run.counts)
            self.report(min(done, 1.0), f"{frames:,} frames")


def _take_turns(runs: Sequence[Run]) -> Iterator[tuple[Run, Batch]]:
    waiting = deque((run, run.job.batches(run.frames)) for run in runs)
    while waiting:
        run, batches = waiting.popleft()
        if not run.stopped_by and (batch := next(batches, None)):
            waiting.append((run, batches))
            yield run, batch


def _stop(runs: Sequence[Run], reason: str) -> None:
    for run in runs:
        run.stopped_by = run.stopped_by or reason


def overall_stop(runs: Sequence[Run]) -> str:
    """What stopped a group of runs: a cut of any one counts for all."""
    reasons = {run.stopped_by for run in runs}
    return next(r for r in ("interrupt", "store", "time", "frames", "precision") if r in reasons)


@contextmanager
def open_runner(settings: Settings) -> Iterator[Runner]:
    store = None if settings.store is None else Keeper(settings.store)
    finished: Sequence[Run] = ()
    try:
        with ExitStack() as stack:
            scheduler = settings.scheduler
            backend: Backend = (
                Threads(settings.workers) if scheduler is None else Cluster(scheduler)
            )
            stack.callback(backend.close)
            report = stack.enter_context(reporting(settings.progress))
            yield (runner := Runner(backend, store, report, settings.max_time))
            finished = runner.latest
    finally:
        hurried = not finished or runner.interrupted
        if store and store.close(hurried):
            # Ctrl-C during the last write loses no result, and the caller still learns of it.
            for run in finished:
                run.stopped_by = "interrupt"
