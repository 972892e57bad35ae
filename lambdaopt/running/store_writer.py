"""The store as a run uses it: whatever befalls the file, the frames in memory give a result.

Once there are frames, a failure is not raised. It is logged as an error when the store is closed,
and the caller still gets the result. The command line prints such errors after the result.
"""

import contextlib
import logging
import os
import time
from collections.abc import Iterable, Iterator

from lambdaopt.common.errors import RunError
from lambdaopt.running import database
from lambdaopt.running.database import LockedError
from lambdaopt.running.earlier_jobs import EarlierJobs
from lambdaopt.running.store import Store
from lambdaopt.simulation.counts import BatchCounts
from lambdaopt.simulation.job import Batch, Job

_FLUSH_SECONDS = 1.0
# Long enough for another run's write to end, so that only a real lock gets a note.
_TRY_SECONDS = 0.3
_MOST_UNSAVED_BYTES = 2**28

logger = logging.getLogger(__name__)


class StoreWriter:
    """An open store, which can stand wherever the store's path can.

    While the file is locked, batches wait in memory, and what cannot be read is simulated.

    Attributes
    ----------
    failure : str or None
        Why nothing more is read or written.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.failure: str | None = None
        self._store = Store(path, create=True, patience=_TRY_SECONDS)
        self._earlier_jobs: EarlierJobs | None = None
        self._has_frames = False
        self._said_locked = False
        self._said_resumed = False
        self._unsaved_bytes = 0
        self._next_read_at = 0.0
        self._next_write_at = time.monotonic() + _FLUSH_SECONDS
        try:
            with self._surviving_failures():
                self._store.prepare()
        except BaseException:
            self._store.close()
            raise

    def __fspath__(self) -> str:
        return os.fspath(self._store.path)

    def close(self) -> None:
        """Try once more to write, close the file, and log what could not be stored."""
        try:
            self.write_rest(patiently=False)
        finally:
            self._store.close()
        if self.failure is not None:
            logger.error("%s", self.failure)
        elif self._unsaved_bytes > 0:
            logger.error("%s", self._still_locked())

    def load(self, job: Job, batch: Batch) -> BatchCounts | None:
        """Return as much of the batch's start as is stored and can be read now."""
        if self.failure is not None or time.monotonic() < self._next_read_at:
            return None
        with self._surviving_failures():
            return self._read(job, batch)
        self._next_read_at = time.monotonic() + _FLUSH_SECONDS
        return None

    def save(self, job: Job, batch: Batch, counts: BatchCounts) -> None:
        """Keep a batch for the next write."""
        self._has_frames = True
        if self.failure is None:
            self._unsaved_bytes += self._store.save(job, batch, counts)

    def note_request(self, job: Job, users: Iterable[int], targets: Iterable[float]) -> None:
        """Remember the points and targets asked for, which an export shows."""
        self._store.note_request(job, users, targets)

    def flush_if_due(self) -> None:
        """Try to write the waiting batches, if a second has passed since the last try."""
        if self._unsaved_bytes > 0 and time.monotonic() > self._next_write_at:
            self._try_to_write()
            self._next_write_at = time.monotonic() + _FLUSH_SECONDS

    def write_rest(self, patiently: bool) -> None:
        """Write all that waits, at the end of a call. Only if `patiently`, outwait a lock."""
        self._has_frames = True  # If not simulated then read, or another error is on its way.
        # With no new batch there are at most requests to write, which are not worth a wait.
        seconds = database.PATIENCE_SECONDS if patiently and self._unsaved_bytes > 0 else 0.0
        # A try that begins by then also ends in time.
        last_try_at = time.monotonic() + seconds - 2 * _TRY_SECONDS
        self._try_to_write()
        while self._unsaved_bytes > 0 and self.failure is None and time.monotonic() < last_try_at:
            self._try_to_write()

    def _read(self, job: Job, batch: Batch) -> BatchCounts | None:
        if self._earlier_jobs is None:
            self._earlier_jobs = EarlierJobs(self._store.descriptions())
        if batch.number == 0:
            self._earlier_jobs.note_if_passed_over(job)
        counts = self._store.load(job, batch)
        # All seeds share one pilot, so finding that is no resumption.
        is_resumed = counts is not None and job.stream != "pilot" and not self._has_frames
        if is_resumed and not self._said_resumed:
            self._said_resumed = True
            logger.info("resuming from the frames in %s", self._store.path)
        return counts

    def _try_to_write(self) -> None:
        if self.failure is None:
            with self._surviving_failures():
                self._store.flush()
                self._unsaved_bytes = 0

    def _still_locked(self) -> str:
        return (
            f"{self._store.path} stayed locked by another program, so the newest frames are not "
            "in it; close that program, and run the same command to store them"
        )

    @contextlib.contextmanager
    def _surviving_failures(self) -> Iterator[None]:
        """Leave a block early on a lock, or on any failure once there are frames to lose."""
        try:
            yield
        except LockedError:
            if not self._said_locked:
                self._said_locked = True
                self._store.stop_waiting()
                logger.info(
                    "%s is locked by another program, such as a database browser. The run goes "
                    "on and keeps trying to write, until %g s after its last frame.",
                    self._store.path,
                    database.PATIENCE_SECONDS,
                )
            if self._unsaved_bytes > _MOST_UNSAVED_BYTES:
                self.failure = self._still_locked()
        except (RunError, ValueError) as error:
            if not self._has_frames:
                raise
            self.failure = str(error)
