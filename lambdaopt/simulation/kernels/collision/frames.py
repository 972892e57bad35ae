"""The entry point for collisions among many stations, and its arrays."""

import numpy as np

from lambdaopt.model.cost import ALL_LANES, LANES, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.collision.graph import (
    Graph,
    fill_checks,
    find_segments,
    join_links,
)
from lambdaopt.simulation.kernels.collision.peeling import Peeling, peel
from lambdaopt.simulation.kernels.jit import Array, aligned, entry, signed
from lambdaopt.simulation.kernels.placing import Call, Placed, draw_frame
from lambdaopt.simulation.kernels.randomness import draw
from lambdaopt.simulation.kernels.stations import Stations
from lambdaopt.simulation.kernels.tally import Tally, record_places
from lambdaopt.simulation.kernels.users import Area, Users


@entry
def collision_frames(
    stations: Stations,
    users: Users,
    area: Area | None,
    graph: Graph,
    peeling: Peeling,
    tally: Tally,
    key: int,
    first: int,
    end: int,
    stop: Array,
) -> int:
    total = len(users.done)
    for frame in range(first, end):
        if stop[0] or not (
            draw_frame(stations, users, area, draw(key, frame), frame == first)
            and find_segments(graph, users, stations)
            and join_links(graph, total)
        ):
            return frame
        nodes = signed(graph.first_part[total]) if graph.split else total
        fill_checks(graph, nodes)
        peel(graph, peeling, users, nodes, tally)
        record_places(tally, users)
    return end


def by_rows(job: Job, sizes: Sizes, placed: Placed) -> Call:
    reach, users = reach_of(job.decoder), placed[1]
    temporal = reach.across_slots and not reach.across_stations
    segments = np.zeros(sizes.segments, np.int64), np.zeros(job.most + 1, np.uint32)
    replicas = users.replicas, users.first_replica
    parts: tuple[Array, Array]
    parts, others = (segments, replicas) if temporal else (replicas, segments)
    # A check hears the users of four cells at most. If that may overflow 32 bits, take 64.
    count_bits = 32 - sizes.nodes.bit_length()
    cell_limit = job.most if job.most < 2**count_bits else (2**count_bits - 1) // 4
    narrow = cell_limit == job.most or (
        sizes == job.sizes() and cell_limit > 2 * job.most / len(users.cell_end)
    )
    if not narrow:
        count_bits, cell_limit = job.most.bit_length(), job.most
    graph = Graph(
        count_bits=count_bits,
        cell_limit=cell_limit,
        split=reach.across_slots != reach.across_stations,
        parts=parts[0],
        first_part=parts[1],
        others=others[0],
        first_other=others[1],
        segments=segments[0],
        first_segment=segments[1],
        nearby=np.zeros(sizes.blocks + 1, np.int64),
        links=np.zeros(sizes.links, np.int64),
        first_link=np.zeros(sizes.nodes + 1, np.uint32),
        checks=aligned(sizes.rows * LANES, np.uint32 if narrow else np.int64),
    )
    peeling = Peeling(
        cancels=any(reach),
        spread=0 if temporal else ALL_LANES,
        decoded=np.zeros(sizes.nodes, np.uint16),
        cancelled=np.zeros(sizes.nodes, np.uint16),
        pending=np.zeros(sizes.nodes + 1, np.uint32),
        work=np.zeros(max(sizes.links, sizes.rows + 1), np.int64),
    )
    return collision_frames, (*placed, graph, peeling)
