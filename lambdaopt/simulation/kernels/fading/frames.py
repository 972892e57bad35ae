"""The entry point for the fading channel, and its arrays."""

from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.areas import Area
from lambdaopt.simulation.kernels.arrivals import draw_arrivals
from lambdaopt.simulation.kernels.fading.capture import Capture, decode_by_capture, new_capture
from lambdaopt.simulation.kernels.fading.powers import Powers, draw_powers, new_powers, place_leaves
from lambdaopt.simulation.kernels.jit import Array, entry, inline
from lambdaopt.simulation.kernels.one_pass import Levels
from lambdaopt.simulation.kernels.placing import Call, FrameArrays, draw_places, new_places
from lambdaopt.simulation.kernels.randomness import GAINS, draw
from lambdaopt.simulation.kernels.replicas import draw_replicas
from lambdaopt.simulation.kernels.stations import Stations
from lambdaopt.simulation.kernels.tally import Tally, record_losses, record_places
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.sizes import Sizes


@inline
def decode_fading(
    levels: Levels,
    frame_key: int,
    stations: Stations,
    users: Users,
    area: Area | None,
    powers: Powers,
    capture: Capture,
) -> bool:
    """Let users who have their places send, and decode them. False if the frame does not fit."""
    if not draw_replicas(users, frame_key):
        return False
    place_leaves(powers, users)
    draw_powers(powers, users, stations, draw(frame_key, GAINS))
    decode_by_capture(powers, capture, users, levels)
    return True


@entry
def fading_frames(
    arrays: FrameArrays, tally: Tally, key: int, first: int, end: int, stop: Array
) -> int:
    """Simulate a range of frames, as `entry_points` describes."""
    stations, users, area, _, _ = arrays
    for frame in range(first, end):
        frame_key = draw(key, frame)
        if stop[0] or not draw_arrivals(tally.arrivals, tally.levels.present, users, frame_key):
            return frame
        draw_places(stations, users, area, frame_key, frame == first)
        if not decode_fading(tally.levels, frame_key, *arrays):
            return frame
        record_losses(tally, users)
        record_places(tally, users)
    return end


def prepare_capture(job: Job, sizes: Sizes) -> Call:
    """The entry point and its arrays."""
    channel = job.network.receiver
    assert isinstance(channel, Fading)
    stations, users, area = new_places(job, sizes)
    powers = new_powers(sizes, channel, job.network.slots)
    capture = new_capture(sizes, channel, reach_of(job.decoder))
    return Call(fading_frames, (stations, users, area, powers, capture))
