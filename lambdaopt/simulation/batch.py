"""The pure function under everything: a job and a range of frames give counts."""

import numpy as np
from numpy.typing import NDArray

from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import Job


def run_batch(job: Job, first: int, frames: int, stop: NDArray[np.uint8] | None = None) -> Counts:
    """Simulate the frames from `first` on. Setting `stop[0]` ends it early, with fewer frames."""
    from lambdaopt.simulation.kernels.placing import new_tally
    from lambdaopt.simulation.kernels.table import Workspace

    stop = np.zeros(1, np.uint8) if stop is None else stop
    tally, frame, end, slack = new_tally(job), first, first + frames, 1.0
    while frame < end and not stop[0]:
        frame = Workspace(job, slack).run(tally, job.random_key, frame, end, stop)
        # A frame that did not fit is drawn again, the same, with more room.
        slack *= 1.3
    return Counts(frame - first, tally.lost, tally.squares, tally.uncovered.cumsum(), tally.cells)
