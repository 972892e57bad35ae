"""The entry point for the fading channel, and its arrays."""

import numpy as np

from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.cost import LANES, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.areas import Area
from lambdaopt.simulation.kernels.fading.capture import Capture, decode_by_capture
from lambdaopt.simulation.kernels.fading.gains import gain_table
from lambdaopt.simulation.kernels.fading.powers import Powers, draw_powers, place_leaves
from lambdaopt.simulation.kernels.jit import Array, aligned, entry
from lambdaopt.simulation.kernels.placing import Call, draw_places, draw_replicas, place
from lambdaopt.simulation.kernels.randomness import ARRIVALS, GAINS, draw
from lambdaopt.simulation.kernels.stations import Stations
from lambdaopt.simulation.kernels.tally import Tally, draw_counts, record_places
from lambdaopt.simulation.kernels.users import Users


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
        if stop[0] or not draw_counts(tally, users, draw(frame_key, ARRIVALS)):
            return frame
        draw_places(stations, users, area, frame_key, frame == first)
        if not draw_replicas(users, frame_key):
            return frame
        place_leaves(powers, users)
        draw_powers(powers, users, stations, draw(frame_key, GAINS))
        decode_by_capture(powers, capture, users, tally)
        record_places(tally, users)
    return end


def by_capture(job: Job, sizes: Sizes) -> Call:
    channel: Fading = job.network.channel
    entries = 2 * sizes.replicas * sizes.blocks * LANES
    powers = Powers(
        blocks=sizes.blocks,
        half_exponent=channel.path_loss / 2,
        gains=gain_table(channel.shadowing),
        senders=np.zeros(job.network.slots, np.uint32),
        before=np.zeros(job.network.slots, np.uint32),
        leaf=np.zeros(sizes.replicas, np.uint32),
        attenuation=aligned(sizes.blocks * LANES, np.float32),
        near=np.zeros(sizes.users * sizes.blocks, np.uint16),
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
    return fading_frames, (*place(job, sizes), powers, capture)
