"""The same batches on the workers of a Dask cluster."""

import contextlib
import logging
import re
import time
from concurrent.futures import Future, InvalidStateError
from typing import Any

from lambdaopt._version import __version__
from lambdaopt.common.checks import shown
from lambdaopt.common.errors import RunError
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import STREAM_VERSION, Job

_CONNECT_SECONDS = 4
_LOOK_SECONDS = 2
_LOST = "lost the Dask scheduler; with --store, the same command resumes"
_ADDRESS = re.compile(r"(\w+://)?[^\s/]+:\d{1,5}/?")

logger = logging.getLogger(__name__)


def _guarded(version: str, stream: int, job: Job, first: int, frames: int) -> Counts:
    """A worker that joins in mid-run has not been checked, so each batch checks again."""
    if (version, stream) != (__version__, STREAM_VERSION):
        raise RunError(_mismatch("a worker", __version__, version))
    return run_batch(job, first, frames)


def _mismatch(worker: str, theirs: str | None, ours: str) -> str:
    has = f"lambdaopt {theirs}" if theirs else "no lambdaopt"
    return f"{worker} has {has}, but this run needs {ours}; install that version on every worker"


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
        self._threads, self._looked = 0, 0.0
        try:
            self.check()
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def _check_versions(self) -> None:
        # A nested function travels by value, so it also runs where lambdaopt is missing.
        def version() -> str | None:
            try:
                return str(__import__("lambdaopt").__version__)
            except ImportError:
                return None

        for worker, theirs in self._client.run(version, on_error="ignore").items():
            if theirs != __version__:
                raise RunError(_mismatch(f"worker {worker}", theirs, __version__))

    def window(self, job: Job) -> int:
        return 3 * max(self._threads, 1)

    def submit(self, job: Job, first: int, frames: int) -> Future[Counts]:
        # The job goes with each task: scattered data would be lost with a killed worker.
        arguments = __version__, STREAM_VERSION, job, first, frames
        future: Future[Counts] = Future()
        try:
            task = self._client.submit(_guarded, *arguments, pure=False)
        except Exception as error:
            raise RunError(f"lost the Dask scheduler: {_brief(error)}") from error
        self._tasks[future] = task
        task.add_done_callback(lambda task: self._fetch(task, future))
        return future

    def _fetch(self, task: Any, future: Future[Counts]) -> None:
        with contextlib.suppress(InvalidStateError):
            try:
                if not future.cancelled():
                    future.set_result(task.result())
            except (RunError, ValueError) as error:
                future.set_exception(error)
            except BaseException as error:
                lost = self._client.status != "running"
                words = _LOST if lost else f"the Dask cluster failed: {_brief(error)}"
                future.set_exception(RunError(words))
        self._tasks.pop(future, None)

    def check(self) -> None:
        """Follow the number of workers, which may come and go, and notice a lost scheduler."""
        if self._client.status != "running":
            raise RunError(_LOST)
        if time.monotonic() < self._looked + _LOOK_SECONDS:
            return
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise RunError(f"lost the Dask scheduler: {_brief(error)}") from error
        if threads == 0 and (self._threads or not self._looked):
            logger.info("the Dask scheduler has no workers; waiting for one")
        self._threads, self._looked = threads, time.monotonic()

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
