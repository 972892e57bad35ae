"""Running jobs to a goal: batches go out to a backend, and are added up in their own order.

A goal is tested after each batch in that order, whichever worker finished first and whatever the
store held. That is why a seed gives one result however the work is done.
"""

import dataclasses
import logging
import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager

from lambdaopt.common import text
from lambdaopt.common.errors import ClusterError, RunError
from lambdaopt.common.progress import Report, reporting
from lambdaopt.running.options import Settings
from lambdaopt.running.sharing import open_resources
from lambdaopt.running.store_writer import StoreWriter
from lambdaopt.running.threads import Backend, Threads
from lambdaopt.simulation.counts import BatchCounts, Counts
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Batch, Job
from lambdaopt.simulation.sizes import Method

# What can stop a run. Among several runs, the reason that comes first here stands for all.
STOP_REASONS = ("interrupt", "scheduler", "store", "time", "frames", "precision")

_TICK_SECONDS = 0.1
# After the store or the cluster has failed, a short measurement still finishes, and a long one
# ends with what it has after this long.
_SECONDS_AFTER_FAILURE = 2.0

logger = logging.getLogger(__name__)


@dataclasses.dataclass
class Run:
    """A job with its goal, and the counts so far.

    Attributes
    ----------
    job : Job
        What is simulated.
    frames : int or None
        Stop after exactly this many frames.
    excess : callable or None
        Gives the half-width of the intervals over the one wanted, and stops the run once that is
        at most 1. With `frames` as well, whichever comes first stops it.
    counts : BatchCounts or None
        The sum of the batches so far.
    done : float
        About what share of the work is done.
    stopped_by : str
        One of `STOP_REASONS`, or nothing while it runs.
    """

    job: Job
    frames: int | None
    excess: Callable[[Estimates], float] | None = None
    counts: BatchCounts | None = None
    done: float = 0.0
    stopped_by: str = ""

    @property
    def estimates(self) -> Estimates:
        """The curve from the counts so far."""
        assert isinstance(self.counts, Counts)
        return Estimates(self.counts, self.job.users, self.job.network.checks)

    def add(self, counts: BatchCounts) -> None:
        """Add the next batch, and test the goal."""
        self.counts = counts if self.counts is None else self.counts + counts
        self.done = 0.0 if self.frames is None else self.counts.frames / self.frames
        # A half-width falls as the square root of the frames.
        self.done = max(self.done, 1 / max(self._current_excess(), 1) ** 2)
        if self.done >= 1:
            self.stopped_by = "frames" if self.counts.frames == self.frames else "precision"

    def _current_excess(self) -> float:
        return math.inf if self.excess is None else self.excess(self.estimates)


@dataclasses.dataclass
class _Pending:
    """A batch that is on its way to its run.

    `stored` is as much of its start as the store held. `rest` gives the other frames, once the
    backend has been asked for them.
    """

    run: Run
    batch: Batch
    stored: BatchCounts | None
    rest: Future[BatchCounts] | None = None

    @property
    def stored_frames(self) -> int:
        return 0 if self.stored is None else self.stored.frames


class Runner:
    """Holds the backend, the store and the clock of one call. Make one with `open_runner`.

    If a cluster fails once there are frames, the call still gets a result. The runs in progress
    end with what they have, and this machine's threads briefly take over for any that follow, such
    as the measurement of a design whose search was cut short.

    Attributes
    ----------
    latest : sequence of Run
        The runs of the last call of `run`.
    interrupted : bool
        Whether Ctrl-C has come.
    cluster_failure : str or None
        The error of a cluster that has failed.
    """

    def __init__(
        self,
        backend: Backend,
        store: StoreWriter | None,
        report: Report,
        max_time: float = math.inf,
    ) -> None:
        self.backend = backend
        self.store = store
        self.report = report
        self.latest: Sequence[Run] = ()
        self.interrupted = False
        self.cluster_failure: str | None = None
        self._max_time = max_time
        self._opened_at = time.monotonic()
        self._first_batch_at: float | None = None
        self._kernels_seen: set[Method] = set()
        self._seconds_compiling = 0.0
        self._last_tick_at = 0.0
        self._last_healthy_at = 0.0
        self._overtime = math.inf
        self._empty_batch: Future[BatchCounts] | None = None

    @property
    def elapsed(self) -> float:
        """Seconds since the first batch was simulated, without the compilation of any kernel."""
        if self._first_batch_at is None:
            return 0.0
        return time.monotonic() - self._first_batch_at - self._seconds_compiling

    def run(
        self,
        runs: Sequence[Run],
        until: float = math.inf,
        show: bool = False,
        overtime: float = math.inf,
    ) -> None:
        """Advance the runs side by side, to their goals or until `elapsed` reaches `until`.

        Ctrl-C ends them with what they have, and is raised only if one has nothing yet. Runs
        to `show` are those of the result: they get a progress report, and a failed store ends them.

        A run that has nothing yet is waited for past `until`. Where one batch can take hours,
        `overtime` limits that wait, in seconds. Some runs may then end with nothing, and Ctrl-C is
        raised only if all do.
        """
        self._overtime = overtime
        self.latest = runs
        self._last_healthy_at = time.monotonic()
        pending: deque[_Pending] = deque()
        turns = _take_turns(runs)
        try:
            while not all(run.stopped_by for run in runs):
                try:
                    self._step(runs, pending, turns)
                    self._look_around(runs, until, show)
                    if self.elapsed >= until + (0 if _all_have_frames(runs) else overtime):
                        self._add_finished(pending)
                        _stop(runs, "time")
                except ClusterError as error:
                    self._leave_cluster(error, runs, pending)
        except KeyboardInterrupt:
            self.interrupted = True
            self._add_finished(pending)
            needed = any if overtime < math.inf else all
            if not needed(run.counts is not None for run in runs):
                raise
            _stop(runs, "interrupt")
        finally:
            for waiting in pending:
                self._abandon(waiting)

    def _step(
        self, runs: Sequence[Run], pending: deque[_Pending], turns: Iterator[tuple[Run, Batch]]
    ) -> None:
        """Keep the backend busy, and add the oldest batch to its run if it comes within a tick."""
        window = min(self.backend.window(run.job) for run in runs if not run.stopped_by)
        while len(pending) < window:
            turn = next(turns, None)
            if turn is None:
                break
            run, batch = turn
            stored = None if self.store is None else self.store.load(run.job, batch)
            pending.append(_Pending(run, batch, stored))
            self._submit(pending[-1])

        oldest = pending[0]
        if oldest.run.stopped_by:
            self._abandon(pending.popleft())
        elif self._arrives_within_a_tick(oldest):
            oldest.run.add(self._collect(oldest))
            pending.popleft()

    def _arrives_within_a_tick(self, waiting: _Pending) -> bool:
        """Wait for a batch. The clock stands still for a kernel's first, which may compile."""
        if waiting.rest is None:
            return True
        kernel = waiting.run.job.sizes().method
        began = time.monotonic()
        has_arrived = bool(wait([waiting.rest], _TICK_SECONDS).done)
        if self._first_batch_at is not None and kernel not in self._kernels_seen:
            self._seconds_compiling += time.monotonic() - began
        if has_arrived:
            self._kernels_seen.add(kernel)
        return has_arrived

    def _submit(self, waiting: _Pending) -> None:
        """Ask the backend for the frames that the store lacks, if any."""
        missing = waiting.batch.frames - waiting.stored_frames
        if missing > 0:
            if self._overtime < math.inf and self._empty_batch is None:
                self._start_clock_once_compiled(waiting.run.job)
            first = waiting.batch.first + waiting.stored_frames
            waiting.rest = self.backend.submit(waiting.run.job, first, missing)

    def _start_clock_once_compiled(self, job: Job) -> None:
        """Let a batch of no frames start the clock, since the first real one may never end."""

        def start(batch: Future[BatchCounts]) -> None:
            if not batch.cancelled() and batch.exception() is None:
                self._kernels_seen.add(job.sizes().method)
                self._first_batch_at = self._first_batch_at or time.monotonic()

        self._empty_batch = self.backend.submit(job, 0, 0)
        self._empty_batch.add_done_callback(start)

    def _add_finished(self, pending: deque[_Pending]) -> None:
        """Before an early end, take the long batches that only wait for a slower run's turn."""
        if self._overtime == math.inf:
            return
        for waiting in pending:
            run, rest = waiting.run, waiting.rest
            is_next = waiting.batch.first == (0 if run.counts is None else run.counts.frames)
            is_stored = waiting.stored_frames == waiting.batch.frames
            is_simulated = rest is not None and rest.done() and rest.exception() is None
            if is_next and (is_stored or is_simulated) and not run.stopped_by:
                run.add(self._collect(waiting))

    def _abandon(self, waiting: _Pending) -> None:
        if waiting.rest is not None:
            self.backend.cancel(waiting.rest)

    def _collect(self, finished: _Pending) -> BatchCounts:
        """Return the counts of a whole batch, and store them if any are new."""
        if finished.rest is None:
            assert finished.stored is not None
            return finished.stored
        counts = finished.rest.result()
        if self._first_batch_at is None:
            self._first_batch_at = time.monotonic()
        if finished.stored is not None:
            counts = finished.stored + counts
        if self.store is not None:
            self.store.save(finished.run.job, finished.batch, counts)
        return counts

    def _look_around(self, runs: Sequence[Run], until: float, show: bool) -> None:
        """Heed a failed cluster after every step, and the workers and the store once a tick."""
        if self.cluster_failure is not None and not show and _all_have_frames(runs):
            _stop(runs, "scheduler")
        if time.monotonic() > self._last_tick_at + _TICK_SECONDS:
            self._last_tick_at = time.monotonic()
            self._stop_waiting_for_workers(runs)
            if self.store is not None:
                self.store.flush_if_due()
            if show:
                self._stop_after_failure(runs)
                self._report_progress(runs, until)

    def _stop_waiting_for_workers(self, runs: Sequence[Run]) -> None:
        """The time cap also holds while a cluster has no workers, and `elapsed` may stand still."""
        if self.backend.has_workers():
            return
        start = self._opened_at if self._first_batch_at is None else self._first_batch_at
        if time.monotonic() <= start + self._max_time:
            return
        if not _all_have_frames(runs):
            raise RunError(
                f"the Dask scheduler has no workers, and the time cap of {self._max_time:g} s "
                "is over; start a worker, or wait for one with --max-time inf"
            )
        _stop(runs, "time")

    def _stop_after_failure(self, runs: Sequence[Run]) -> None:
        store_failed = self.store is not None and self.store.failure is not None
        cluster_failed = self.cluster_failure is not None
        if not (store_failed or cluster_failed) or not _all_have_frames(runs):
            self._last_healthy_at = time.monotonic()
        elif time.monotonic() > self._last_healthy_at + _SECONDS_AFTER_FAILURE:
            _stop(runs, "scheduler" if cluster_failed else "store")

    def _report_progress(self, runs: Sequence[Run], until: float) -> None:
        share_of_goal = sum(run.done for run in runs) / len(runs)
        share_of_time = self.elapsed / until
        frames = sum(run.counts.frames for run in runs if run.counts is not None)
        self.report(
            min(max(share_of_goal, share_of_time), 1.0), text.counted(frames, runs[0].job.unit)
        )

    def _leave_cluster(
        self, error: ClusterError, runs: Sequence[Run], pending: deque[_Pending]
    ) -> None:
        """Turn from a failed cluster to this machine's threads, unless there is nothing to save."""
        if self._first_batch_at is None and not _all_have_frames(runs):
            raise error
        self.cluster_failure = str(error)
        # A connection that is left open keeps trying, and logs errors of its own.
        self.backend.close()
        self.backend = Threads(None)
        if _all_have_frames(runs):
            _stop(runs, "scheduler")
        else:
            for waiting in pending:
                self._submit(waiting)


def _take_turns(runs: Sequence[Run]) -> Iterator[tuple[Run, Batch]]:
    """Give each run's next batch in turn, for as long as it has not stopped."""
    queue = deque((run, run.job.batches(run.frames)) for run in runs)
    while queue:
        run, batches = queue.popleft()
        batch = None if run.stopped_by else next(batches, None)
        if batch is not None:
            queue.append((run, batches))
            yield run, batch


def _all_have_frames(runs: Sequence[Run]) -> bool:
    return all(run.counts is not None for run in runs)


def _stop(runs: Sequence[Run], reason: str) -> None:
    for run in runs:
        if not run.stopped_by:
            run.stopped_by = reason


def overall_stop(runs: Sequence[Run]) -> str:
    """Return what stopped a group of runs: a cut of any one counts for all."""
    reasons = {run.stopped_by for run in runs}
    return next(reason for reason in STOP_REASONS if reason in reasons)


@contextmanager
def open_runner(settings: Settings) -> Iterator[Runner]:
    """Give a runner for one call. At the end, write its batches and release what it opened.

    A failure of the store or the cluster that did not cost the result is logged as an error.
    """
    with open_resources(settings.store, settings.scheduler) as resources:
        store = resources.store
        with reporting(settings.progress) as report:
            backend = resources.scheduler or Threads(settings.workers)
            runner = Runner(backend, store, report, settings.max_time)
            try:
                yield runner
            finally:
                # Threads are always the runner's own, also those that took over from a cluster.
                if runner.backend is not resources.scheduler:
                    runner.backend.close()
                if runner.cluster_failure is not None:
                    logger.error("%s", runner.cluster_failure)

        if store is not None:
            # For a store that serves further calls, a lock is waited for after the last one.
            is_own = store is not settings.store
            try:
                store.write_rest(patiently=is_own and not runner.interrupted)
            except KeyboardInterrupt:
                # Ctrl-C during the last write loses no result, and the caller still learns of it.
                for run in runner.latest:
                    run.stopped_by = "interrupt"
