"""Which entry point runs a job.

An entry point takes (arrays, tally, key, first, end, stop). It adds the frames from `first` to
before `end` to the tally, and returns the first frame that it did not finish. It stops early, with
the tally whole, when `stop[0]` is set or a frame needs more room than it has.

It makes a frame in two steps. The first draws how many users come, and their places. The second,
`decode(levels, frame_key, *arrays)`, draws what they send and decodes it, whoever placed them.
"""

from collections.abc import Callable

from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.collision.frames import prepare_columns, prepare_rows
from lambdaopt.simulation.kernels.collision.single import prepare_slots
from lambdaopt.simulation.kernels.fading.frames import prepare_capture
from lambdaopt.simulation.kernels.placing import Call
from lambdaopt.simulation.sizes import Method, Sizes

KERNELS: dict[Method, Callable[[Job, Sizes], Call]] = {
    Method.SLOTS: prepare_slots,
    Method.ROWS: prepare_rows,
    Method.COLUMNS: prepare_columns,
    Method.CAPTURE: prepare_capture,
}


def prepare(job: Job, sizes: Sizes) -> Call:
    """The job's entry point, and the arrays that one thread needs to call it."""
    return KERNELS[sizes.method](job, sizes)
