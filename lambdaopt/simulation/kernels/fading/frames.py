"""The entry point for the fading channel, and its arrays."""

import numpy as np

from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.cost import LANES, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.fading.capture import Capture, decode_by_capture
from lambdaopt.simulation.kernels.fading.gains import gain_table
from lambdaopt.simulation.kernels.fading.powers import Powers, draw_powers, place_leaves
from lambdaopt.simulation.kernels.jit import Array, aligned, entry
from lambdaopt.simulation.kernels.placing import Call, Placed, draw_frame
from lambdaopt.simulation.kernels.randomness import GAINS, draw
from lambdaopt.simulation.kernels.stations import Stations
from lambdaopt.simulation.kernels.tally import Tally, record_places
from lambdaopt.simulation.kernels.users import Area, Users


@entry
def fading_frames(
    stations: Stations,
    users: Users,
    area: Area | None,
    powers: Powers,
    capture: Capture,
    tally: Tally,
    key: int,
    first: int,
    end: int,
    stop: Array,
) -> int:
    for frame in range(first, end):
        frame_key = draw(key, frame)
        if stop[0] or not draw_frame(stations, users, area, frame_key, frame == first):
            return frame
        place_leaves(powers, users)
        draw_powers(powers, users, stations, draw(frame_key, GAINS))
        decode_by_capture(powers, capture, users, tally)
        record_places(tally, users)
    return end


def by_capture(job: Job, sizes: Sizes, placed: Placed) -> Call:
    channel: Fading = job.network.channel
    entries = 2 * sizes.replicas * sizes.blocks * LANES
    powers = Powers(
        blocks=sizes.blocks,
        half_exponent=channel.path_loss / 2,
        gains=gain_table(),
        senders=np.zeros(job.network.slots, np.uint32),
        before=np.zeros(job.network.slots, np.uint32),
        leaf=np.zeros(sizes.replicas, np.uint32),
        attenuation=aligned(sizes.blocks * LANES, np.float32),
        near=np.zeros(job.most * sizes.blocks, np.uint16),
        strongest=aligned(entries, np.float32),
        rest=aligned(entries, np.float32),
        who=aligned(entries, np.int32),
    )
    capture = Capture(
        *reach_of(job.decoder),
        noise=channel.noise,
        sinr=channel.sinr,
        residual=channel.residual,
        handled=aligned(sizes.rows * LANES, np.int32),
        waiting=np.zeros(sizes.rows, np.uint8),
        stack=np.zeros(sizes.rows + 1, np.uint32),
    )
    return fading_frames, (*placed, powers, capture)
