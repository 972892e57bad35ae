"""The pure function under everything: a job and a range of frames give counts."""

import numpy as np
from numpy.typing import NDArray

from lambdaopt.simulation.counts import BatchCounts
from lambdaopt.simulation.episodes.job import EpisodeJob
from lambdaopt.simulation.job import Job

# A frame that did not fit is drawn again, the same, with this much more room.
_MORE_ROOM = 1.3


def run_batch(
    job: Job, first: int, frames: int, stop: NDArray[np.uint8] | None = None
) -> BatchCounts:
    """Simulate the frames from `first` on. Setting `stop[0]` ends it early, with fewer frames."""
    if stop is None:
        stop = np.zeros(1, np.uint8)
    end = first + frames
    slack = 1.0
    counts = _run_while_frames_fit(job, first, end, slack, stop)
    while counts.frames < frames and not stop[0]:
        slack *= _MORE_ROOM
        counts += _run_while_frames_fit(job, first + counts.frames, end, slack, stop)
    return counts


def _run_while_frames_fit(
    job: Job, first: int, end: int, slack: float, stop: NDArray[np.uint8]
) -> BatchCounts:
    sizes = job.sizes(slack)
    # The kernels import numba, which takes a third of a second.
    if isinstance(job, EpisodeJob):
        from lambdaopt.simulation.kernels.retries.entry_points import count_episodes

        return count_episodes(job, sizes, first, end, stop)

    from lambdaopt.simulation.kernels.entry_points import prepare
    from lambdaopt.simulation.kernels.tally import counts_in, new_tally

    entry_point, arrays = prepare(job, sizes)
    tally = new_tally(job, sizes)
    reached = entry_point(arrays, tally, job.random_key, first, end, stop)
    return counts_in(tally, job, reached - first)
