"""Which kernel simulates which kind of network."""

from collections.abc import Callable

from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.cost import Sizes
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.collision.frames import by_rows
from lambdaopt.simulation.kernels.collision.single import by_slots
from lambdaopt.simulation.kernels.fading.frames import by_capture
from lambdaopt.simulation.kernels.jit import Array
from lambdaopt.simulation.kernels.placing import Call, Placed, place
from lambdaopt.simulation.kernels.tally import Tally

# By channel and placement, where None stands for any other placement.
KERNELS: dict[tuple[type, type | None], Callable[[Job, Sizes, Placed], Call]] = {
    (Collision, SingleStation): by_slots,
    (Collision, None): by_rows,
    (Fading, None): by_capture,
}


class Workspace:
    """Everything that one thread needs. After `run` it still holds the last frame."""

    def __init__(self, job: Job, slack: float = 1.0) -> None:
        sizes, channel = job.sizes(slack), type(job.network.receiver)
        self.stations, self.users, _ = placed = place(job, sizes)
        kernel = KERNELS.get((channel, type(job.network.placement))) or KERNELS[channel, None]
        self._frames, self.parts = kernel(job, sizes, placed)

    def run(self, tally: Tally, key: int, first: int, end: int, stop: Array) -> int:
        return self._frames(*self.parts, tally, key, first, end, stop)
