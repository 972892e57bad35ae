"""The pure function under everything: a job and a range of frames give counts."""

import numpy as np
from numpy.typing import NDArray

from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import Job


def run_batch(job: Job, first: int, frames: int, stop: NDArray[np.uint8] | None = None) -> Counts:
    """Simulate the frames from `first` on. Setting `stop[0]` ends it early, with fewer frames."""
    from lambdaopt.simulation.kernels.table import prepare
    from lambdaopt.simulation.kernels.tally import new_tally

    stop = np.zeros(1, np.uint8) if stop is None else stop
    tally, frame, end, slack = new_tally(job), first, first + frames, 1.0
    while frame < end and not stop[0]:
        kernel, arrays = prepare(job, slack)
        frame = kernel(*arrays, tally, job.random_key, frame, end, stop)
        # A frame that did not fit is drawn again, the same, with more room.
        slack *= 1.3
    cells = tally.groups.reshape(2, job.map_bins, job.map_bins)
    lost, squares, uncovered = tally.sums[:3]
    return Counts(
        frame - first, lost, squares, uncovered, cells, tally.sums[3:] if tally.poisson else None
    )
