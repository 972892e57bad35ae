"""Batches on the workers of a Dask cluster."""

import contextlib
import logging
import re
import time
import uuid
from concurrent.futures import Future, InvalidStateError
from typing import TYPE_CHECKING

from lambdaopt.common.checks import shown
from lambdaopt.common.errors import ClusterError, RunError
from lambdaopt.running import version_check
from lambdaopt.running.version_check import RemoteBatch
from lambdaopt.simulation.counts import BatchCounts
from lambdaopt.simulation.job import Job

if TYPE_CHECKING:
    import distributed

_CONNECT_SECONDS = 4
_LOOK_SECONDS = 1
_BATCHES_PER_THREAD = 3
# Dask itself gives a batch up only after several workers have died under it.
_RESUBMISSIONS = 3
_ADDRESS = re.compile(r"(\w+://)?[^\s/]+:\d{1,5}/?")

logger = logging.getLogger(__name__)


class Cluster:
    """A backend from a scheduler's address, or from a `distributed.Client`, which it leaves open.

    Attributes
    ----------
    failure : str or None
        The message of the first ClusterError that it gave.
    """

    def __init__(self, scheduler: object) -> None:
        try:
            import distributed
        except ImportError:
            raise RunError(
                '--scheduler needs Dask; in the lambdaopt folder, run pip install ".[cluster]"'
            ) from None
        self._client = (
            scheduler if isinstance(scheduler, distributed.Client) else _connect(scheduler)
        )
        self._owns_client = self._client is not scheduler
        self.failure: str | None = None
        self._tasks: dict[Future[BatchCounts], distributed.Future[BatchCounts]] = {}
        self._checked_workers: set[str] = set()
        self._threads = 0
        self._last_look_at: float | None = None
        try:
            if self._is_connected():
                version_check.check_scheduler(self._client)
            self.has_workers()
        except BaseException:
            self.close()
            raise

    def window(self, job: Job) -> int:
        return _BATCHES_PER_THREAD * max(self._threads, 1)

    def submit(self, job: Job, first: int, frames: int) -> Future[BatchCounts]:
        future: Future[BatchCounts] = Future()
        self._send(RemoteBatch(job, first, frames), future, _RESUBMISSIONS)
        return future

    def has_workers(self) -> bool:
        """Follow the workers, which may come and go, and notice a lost scheduler."""
        if not self._is_connected():
            raise self._lost()
        is_first_look = self._last_look_at is None
        if self._last_look_at is None or time.monotonic() > self._last_look_at + _LOOK_SECONDS:
            threads = self._survey_workers()
            if threads == 0 and (is_first_look or self._threads > 0):
                logger.info("the Dask scheduler has no workers; waiting for one")
            self._threads = threads
            self._last_look_at = time.monotonic()
        return self._threads > 0

    def cancel(self, future: Future[BatchCounts]) -> None:
        future.cancel()
        task = self._tasks.pop(future, None)
        if task is not None:
            task.release()

    def close(self) -> None:
        for future in list(self._tasks):
            self.cancel(future)
        if not self._owns_client:
            return
        # Closing a client that is trying to reconnect makes Dask log a traceback.
        dask_logger = logging.getLogger("distributed.client")
        was_disabled = dask_logger.disabled
        dask_logger.disabled = True
        try:
            with contextlib.suppress(OSError):
                self._client.close(timeout=1)
        finally:
            dask_logger.disabled = was_disabled

    def _is_connected(self) -> bool:
        return self._client.status == "running"

    def _send(self, batch: RemoteBatch, future: Future[BatchCounts], resubmissions: int) -> None:
        # The job goes with each task: scattered data would be lost with a killed worker.
        function, argument = batch.task()
        try:
            task = self._client.submit(function, argument, key=f"lambdaopt-{uuid.uuid4().hex}")
        except Exception as error:
            raise self._lost(error) from error
        self._tasks[future] = task
        task.add_done_callback(lambda done: self._receive(done, batch, future, resubmissions))

    def _receive(
        self,
        task: "distributed.Future[BatchCounts]",
        batch: RemoteBatch,
        future: Future[BatchCounts],
        resubmissions: int,
    ) -> None:
        """Pass a task's outcome on to its future. This runs in a thread of Dask's."""
        from distributed import KilledWorker

        # The runner may cancel the future at any moment, after which it takes no outcome.
        with contextlib.suppress(InvalidStateError):
            try:
                if not future.cancelled():
                    future.set_result(task.result())
            except KilledWorker as error:
                if resubmissions > 0:
                    self._send_again(batch, future, resubmissions - 1)
                    return
                future.set_exception(self._workers_keep_dying(error.last_worker.address))
            except BaseException as error:
                if not future.cancelled():
                    future.set_exception(self._explained(error))
        self._tasks.pop(future, None)

    def _send_again(
        self, batch: RemoteBatch, future: Future[BatchCounts], resubmissions: int
    ) -> None:
        try:
            self._send(batch, future, resubmissions)
        except ClusterError as error:
            future.set_exception(error)

    def _survey_workers(self) -> int:
        """Check the version on each new worker, and return the number of all workers' threads."""
        try:
            threads: dict[str, int] = self._client.nthreads()
            new_workers = threads.keys() - self._checked_workers
            if new_workers:
                version_check.check_workers(self._client, new_workers)
        except ClusterError as error:
            raise self._failed(str(error)) from None
        except Exception as error:
            raise self._lost(error) from error
        self._checked_workers = set(threads)
        return sum(threads.values())

    def _explained(self, error: BaseException) -> BaseException:
        """Return the error of a task as one that names its cause."""
        if isinstance(error, ClusterError):
            return self._failed(str(error))
        if isinstance(error, RunError | ValueError):
            return error
        if not self._is_connected():
            return self._lost()
        try:
            self._survey_workers()  # One that has just joined may lack what the batch needs.
        except ClusterError as cause:
            return cause
        return self._failed(f"the Dask cluster failed: {_brief(error)}")

    def _lost(self, cause: BaseException | None = None) -> ClusterError:
        detail = "" if cause is None else f" ({_brief(cause)})"
        return self._failed(
            f"lost the Dask scheduler{detail}; with --store, the same command resumes"
        )

    def _workers_keep_dying(self, last_worker: str) -> ClusterError:
        return self._failed(
            f"workers keep dying on one batch, which was sent {_RESUBMISSIONS + 1} times, lastly "
            f"to {last_worker}; see its log and its memory limit. With --store, the same command "
            "resumes"
        )

    def _failed(self, message: str) -> ClusterError:
        """Return the error to raise. It names the first failure, from which later ones follow."""
        if self.failure is None:
            self.failure = message
        return ClusterError(self.failure)


def check_address(address: object) -> str:
    """Check the form of a scheduler's address."""
    if isinstance(address, str) and _ADDRESS.fullmatch(address):
        return address
    raise ValueError(f"the scheduler must be like tcp://host:8786, not {shown(address)}")


def _connect(address: object) -> "distributed.Client":
    from distributed import Client

    address = check_address(address)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise ClusterError(
            f"cannot reach a Dask scheduler at {address} ({_brief(error)}); "
            "check the address, and that `dask scheduler` runs there"
        ) from error


def _brief(error: BaseException) -> str:
    """Return the start of an error's message, or its type if it has none."""
    lines = str(error).strip().splitlines()
    return lines[0][:120] if lines else type(error).__name__
