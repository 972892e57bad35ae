"""Ending a batch on a Dask worker once nobody waits for it.

Dask cannot stop a task that is running, and one episode of retries can take hours. After Ctrl-C or
a time cap it would keep a thread of a shared cluster busy for all that time.
"""

import threading

import numpy as np

from lambdaopt.common.errors import ClusterError
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.counts import BatchCounts
from lambdaopt.simulation.job import Job

# Most batches are over before the first look.
_LOOK_SECONDS = 2.0


def run_unless_abandoned(job: Job, first: int, frames: int) -> BatchCounts:
    """Simulate a batch within a worker's task, and stop early if that task is cancelled."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    stop = np.zeros(1, np.uint8)
    has_ended = threading.Event()

    def watch() -> None:
        while not has_ended.wait(_LOOK_SECONDS):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled":
                stop[0] = 1

    threading.Thread(target=watch, name="lambdaopt-watch", daemon=True).start()
    try:
        counts = run_batch(job, first, frames, stop)
    finally:
        has_ended.set()
    # Dask may take a cancelled task up again, and must then not pass on a part as the whole.
    if counts.frames < frames:
        raise ClusterError("Dask cancelled a batch; with --store, the same command resumes")
    return counts
