"""The store as a run uses it: whatever befalls the file, the frames in memory give a result.

Once frames were simulated, a failure is not raised. It is logged as an error when the run ends,
and the caller still gets the result. The command line prints such errors after the result.
"""

import logging
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from lambdaopt.common.errors import RunError
from lambdaopt.running import database
from lambdaopt.running.database import LockedError
from lambdaopt.running.likeness import Earlier
from lambdaopt.running.store import Store
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import Batch, Job

_FLUSH_SECONDS = 1.0
# Long enough for another run's write to end, so that only a real lock gets a note.
_TRY_SECONDS = 0.3
_HURRIED_SECONDS = 0.5
_MOST_UNSAVED_BYTES = 2**28

logger = logging.getLogger(__name__)


class Keeper:
    """While the store is locked, batches wait in memory, and what cannot be read is simulated."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.failure: str | None = None
        self._store = Store(path, create=True, patience=_TRY_SECONDS)
        self._earlier: Earlier | None = None
        self._has_frames = self._said_locked = self._said_resumed = False
        self._unsaved_bytes = 0
        self._next_read, self._next_write = 0.0, time.monotonic() + _FLUSH_SECONDS
        try:
            with self._guarded():
                self._store.prepare()
        except BaseException:
            self._store.close()
            raise

    def load(self, job: Job, batch: Batch) -> Counts | None:
        """As much of the batch as is stored and can be read now."""
        if self.failure or time.monotonic() < self._next_read:
            return None
        with self._guarded():
            if self._earlier is None:
                self._earlier = Earlier(self._store.descriptions())
            if batch.number == 0:
                self._earlier.note_if_passed_over(job)
            counts = self._store.load(job, batch)
            # All seeds share one pilot, so finding that is no resumption.
            if counts and job.stream != "pilot" and not (self._has_frames or self._said_resumed):
                self._said_resumed = True
                logger.info("resuming from the frames in %s", self._store.path)
            return counts
        self._next_read = time.monotonic() + _FLUSH_SECONDS
        return None

    def save(self, job: Job, batch: Batch, counts: Counts) -> None:
        self._has_frames = True
        if not self.failure:
            self._unsaved_bytes += self._store.save(job, batch, counts)

    def note_request(self, job: Job, users: Iterable[int], targets: Iterable[float]) -> None:
        self._store.note_request(job, users, targets)

    def flush_if_due(self) -> None:
        if self._unsaved_bytes and not self.failure and time.monotonic() > self._next_write:
            with self._guarded():
                self._flush()
            self._next_write = time.monotonic() + _FLUSH_SECONDS

    def _flush(self) -> None:
        self._store.flush()
        self._unsaved_bytes = 0

    def close(self, hurried: bool) -> bool:
        """Write the rest, waiting for a lock unless `hurried`. Returns whether Ctrl-C came."""
        self._has_frames = True  # If not simulated then read, or another error is on its way.
        # With no new batch there are at most requests to write, which are not worth a long wait.
        patient = self._unsaved_bytes and not hurried
        seconds = database.PATIENCE_SECONDS if patient else _HURRIED_SECONDS
        # A try that begins in time also ends in time.
        last_try, interrupted = time.monotonic() + seconds - 2 * _TRY_SECONDS, False
        try:
            while not self.failure:
                with self._guarded():
                    self._flush()
                    break
                if time.monotonic() > last_try:
                    break
        except KeyboardInterrupt:
            interrupted = True
        finally:
            self._store.close()
        if self.failure or self._unsaved_bytes:
            logger.error("%s", self.failure or self._still_locked())
        return interrupted

    def _still_locked(self) -> str:
        return (
            f"{self._store.path} stayed locked by another program, so the newest frames are not "
            "in it; close that program, and run the same command to store them"
        )

    @contextmanager
    def _guarded(self) -> Iterator[None]:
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
