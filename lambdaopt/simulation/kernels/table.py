"""Which kernel simulates which kind of network."""

from collections.abc import Callable

from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.cost import Sizes
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.collision.frames import by_distance, from_log
from lambdaopt.simulation.kernels.collision.single import by_slots
from lambdaopt.simulation.kernels.fading.frames import by_capture
from lambdaopt.simulation.kernels.placing import Call

# By channel and placement, where None stands for any other placement.
KERNELS: dict[tuple[type, type | None], Callable[[Job, Sizes], Call]] = {
    (Collision, SingleStation): by_slots,
    (Collision, Receptions): from_log,
    (Collision, None): by_distance,
    (Fading, None): by_capture,
}


def prepare(job: Job, slack: float) -> Call:
    """The job's entry point, and everything that one thread needs to call it."""
    channel, placement = type(job.network.receiver), type(job.network.placement)
    return (KERNELS.get((channel, placement)) or KERNELS[channel, None])(job, job.sizes(slack))
