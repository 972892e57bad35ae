"""Where batches run: the interface, and its default on this machine's threads."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

import numpy as np

from lambdaopt.model.cost import MEMORY_LIMIT
from lambdaopt.running.cores import usable_cores
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import Job

MAX_WORKERS = 1024


class Backend(Protocol):
    def window(self, job: Job) -> int:
        """How many batches of this job to keep in flight."""

    def submit(self, job: Job, first: int, frames: int) -> Future[Counts]:
        """Start `run_batch`."""

    def has_workers(self) -> bool:
        """Raises RunError if what was submitted can never finish."""

    def cancel(self, future: Future[Counts]) -> None:
        """Abandon a batch."""

    def close(self) -> None:
        """Release everything, without waiting."""


class Threads:
    """The kernels release the GIL, so threads use every core and need no __main__ guard."""

    def __init__(self, workers: int | None) -> None:
        self._workers = workers or usable_cores()
        self._pool = ThreadPoolExecutor(self._workers, thread_name_prefix="lambdaopt")
        self._stops: dict[Future[Counts], np.ndarray[tuple[int], np.dtype[np.uint8]]] = {}

    def window(self, job: Job) -> int:
        # All the frames being worked on stay within the memory limit together.
        return min(2 * self._workers + 1, max(1, MEMORY_LIMIT // job.sizes().memory))

    def submit(self, job: Job, first: int, frames: int) -> Future[Counts]:
        stop = np.zeros(1, np.uint8)
        future = self._pool.submit(run_batch, job, first, frames, stop)
        self._stops[future] = stop
        future.add_done_callback(self._stops.pop)
        return future

    def has_workers(self) -> bool:
        return True  # A thread's failure arrives through its future.

    def cancel(self, future: Future[Counts]) -> None:
        if (stop := self._stops.get(future)) is not None:
            stop[0] = 1
        future.cancel()

    def close(self) -> None:
        for future in list(self._stops):
            self.cancel(future)
        self._pool.shutdown(wait=False)
