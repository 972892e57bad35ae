"""The same batches on the workers of a Dask cluster."""

import contextlib
import logging
import re
import time
import uuid
from concurrent.futures import Future, InvalidStateError
from typing import Any

from lambdaopt.common.checks import shown
from lambdaopt.common.errors import RunError
from lambdaopt.running import installs
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import Job

_CONNECT_SECONDS = 4
_LOOK_SECONDS = 1
# Dask itself gives a batch up only after several workers have died under it.
_RESUBMISSIONS = 3
_LOST = "lost the Dask scheduler; with --store, the same command resumes"
_ADDRESS = re.compile(r"(\w+://)?[^\s/]+:\d{1,5}/?")

logger = logging.getLogger(__name__)


class Cluster:
    """Takes a scheduler's address, or a `distributed.Client`, which it leaves open."""

    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise RunError(
                '--scheduler needs Dask; in the lambdaopt folder, run pip install ".[cluster]"'
            ) from None
        self._owned = not isinstance(scheduler, distributed.Client)
        self._client: Any = _connect(distributed, scheduler) if self._owned else scheduler
        self._tasks: dict[Future[Counts], Any] = {}
        self._killed = distributed.KilledWorker
        self._checked: set[str] = set()
        self._threads, self._looked = 0, 0.0
        try:
            if self._client.status == "running":
                installs.check_scheduler(self._client)
            self.has_workers()
        except BaseException:
            self.close()
            raise

    def window(self, job: Job) -> int:
        return 3 * max(self._threads, 1)

    def submit(self, job: Job, first: int, frames: int) -> Future[Counts]:
        future: Future[Counts] = Future()
        self._send(future, installs.Order(job, first, frames), _RESUBMISSIONS)
        return future

    def _send(self, future: Future[Counts], batch: installs.Order, spare: int) -> None:
        # The job goes with each task: scattered data would be lost with a killed worker.
        try:
            task = self._client.submit(*batch.task(), key=f"lambdaopt-{uuid.uuid4().hex}")
        except Exception as error:
            raise RunError(f"lost the Dask scheduler: {_brief(error)}") from error
        self._tasks[future] = task
        task.add_done_callback(lambda task: self._fetch(task, future, batch, spare))

    def _fetch(self, task: Any, future: Future[Counts], batch: installs.Order, spare: int) -> None:
        with contextlib.suppress(InvalidStateError):
            try:
                try:
                    if not future.cancelled():
                        future.set_result(task.result())
                except self._killed:
                    if not spare:
                        raise
                    self._send(future, batch, spare - 1)
                    return
            except BaseException as error:
                future.set_exception(self._explained(error))
        self._tasks.pop(future, None)

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, RunError | ValueError):
            return error
        if self._client.status != "running":
            return RunError(_LOST)
        if isinstance(error, self._killed):
            return RunError(
                f"workers keep dying on one batch, which was sent {_RESUBMISSIONS + 1} times, "
                f"lastly to {error.last_worker.address}; see its log and its memory limit. With "
                "--store, the same command resumes"
            )
        try:
            self._check_new_workers()  # One that has just joined may lack what the batch needs.
        except RunError as cause:
            return cause
        return RunError(f"the Dask cluster failed: {_brief(error)}")

    def has_workers(self) -> bool:
        """Follow the workers, which may come and go, and notice a lost scheduler."""
        if self._client.status != "running":
            raise RunError(_LOST)
        if time.monotonic() > self._looked + _LOOK_SECONDS:
            threads = sum(self._check_new_workers().values())
            if threads == 0 and (self._threads or not self._looked):
                logger.info("the Dask scheduler has no workers; waiting for one")
            self._threads, self._looked = threads, time.monotonic()
        return self._threads > 0

    def _check_new_workers(self) -> dict[str, int]:
        """Returns the threads of every worker."""
        try:
            threads = self._client.nthreads()
            if new := threads.keys() - self._checked:
                installs.check_workers(self._client, new)
        except RunError:
            raise
        except Exception as error:
            raise RunError(f"lost the Dask scheduler: {_brief(error)}") from error
        self._checked = set(threads)
        return threads

    def cancel(self, future: Future[Counts]) -> None:
        future.cancel()
        if (task := self._tasks.pop(future, None)) is not None:
            task.release()

    def close(self) -> None:
        for future in list(self._tasks):
            self.cancel(future)
        if self._owned:
            # Closing a client that is trying to reconnect makes Dask log a traceback.
            chatter = logging.getLogger("distributed.client")
            was, chatter.disabled = chatter.disabled, True
            try:
                with contextlib.suppress(OSError):
                    self._client.close(timeout=1)
            finally:
                chatter.disabled = was


def _connect(distributed: Any, address: Any) -> Any:
    if not (isinstance(address, str) and _ADDRESS.fullmatch(address)):
        raise ValueError(f"the scheduler must be like tcp://host:8786, not {shown(address)}")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise RunError(
            f"cannot reach a Dask scheduler at {address} ({_brief(error)}); "
            "check the address, and that `dask scheduler` runs there"
        ) from error


def _brief(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0][:120]
