"""Where batches run: the interface, and its default on this machine's threads."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lambdaopt.running.cores import usable_cores
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.counts import BatchCounts
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.sizes import MEMORY_LIMIT

MAX_WORKERS = 1024


class Backend(Protocol):
    """Something that simulates batches. A cluster's calls and futures may raise ClusterError."""

    def window(self, job: Job) -> int:
        """Return how many batches of this job to keep submitted at a time."""

    def submit(self, job: Job, first: int, frames: int) -> Future[BatchCounts]:
        """Start to simulate this many frames, from the one numbered `first`."""

    def has_workers(self) -> bool:
        """Say whether anything is there to do the work at present."""

    def cancel(self, future: Future[BatchCounts]) -> None:
        """Abandon a batch."""

    def close(self) -> None:
        """Release everything, without waiting."""


class Threads:
    """The kernels release the GIL, so threads use every core and need no __main__ guard."""

    def __init__(self, workers: int | None) -> None:
        self._workers = usable_cores() if workers is None else workers
        self._pool = ThreadPoolExecutor(self._workers, thread_name_prefix="lambdaopt")
        # A running kernel cannot be cancelled, but it reads its flag between frames.
        self._stop_flags: dict[Future[BatchCounts], NDArray[np.uint8]] = {}

    def window(self, job: Job) -> int:
        # All the frames being worked on stay within the memory limit together.
        frames_that_fit = max(1, MEMORY_LIMIT // job.sizes().memory)
        return min(2 * self._workers + 1, frames_that_fit)

    def submit(self, job: Job, first: int, frames: int) -> Future[BatchCounts]:
        stop_flag = np.zeros(1, np.uint8)
        future = self._pool.submit(run_batch, job, first, frames, stop_flag)
        self._stop_flags[future] = stop_flag
        future.add_done_callback(self._stop_flags.pop)
        return future

    def has_workers(self) -> bool:
        return True

    def cancel(self, future: Future[BatchCounts]) -> None:
        stop_flag = self._stop_flags.get(future)
        if stop_flag is not None:
            stop_flag[0] = 1
        future.cancel()

    def close(self) -> None:
        for future in list(self._stop_flags):
            self.cancel(future)
        self._pool.shutdown(wait=False)
