"""The entry point for collisions among many stations, and its arrays.

Hearing comes from distances or from a log, and decoding goes by columns or by rows. What a job does
not use is None, and numba then never compiles it.
"""

from typing import NamedTuple

from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.areas import Area
from lambdaopt.simulation.kernels.arrivals import draw_arrivals
from lambdaopt.simulation.kernels.collision.column_peeling import Rounds, new_rounds, peel_columns
from lambdaopt.simulation.kernels.collision.columns import Columns, fill_columns, new_columns
from lambdaopt.simulation.kernels.collision.erasures import erase, pattern_table
from lambdaopt.simulation.kernels.collision.hearing import Nearby, find_segments, new_nearby
from lambdaopt.simulation.kernels.collision.logs import Log, draw_segments, log_of
from lambdaopt.simulation.kernels.collision.row_peeling import Peeling, new_peeling, peel_rows
from lambdaopt.simulation.kernels.collision.rows import Graph, join_links, new_graph
from lambdaopt.simulation.kernels.collision.segments import Segments, new_segments
from lambdaopt.simulation.kernels.jit import Array, entry, with_optional_parts
from lambdaopt.simulation.kernels.one_pass import Levels
from lambdaopt.simulation.kernels.placing import Call, FrameArrays, draw_places, new_places
from lambdaopt.simulation.kernels.randomness import ERASURES, draw
from lambdaopt.simulation.kernels.replicas import draw_replicas
from lambdaopt.simulation.kernels.stations import Stations, cells_met
from lambdaopt.simulation.kernels.tally import Tally, record_losses, record_places
from lambdaopt.simulation.kernels.users import Users, new_users
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import LANES, WORD


@with_optional_parts
def decode_collisions(
    levels: Levels,
    frame_key: int,
    users: Users,
    segments: Segments,
    stations: Stations | None,
    area: Area | None,
    nearby: Nearby,  # None without stations
    log: Log | None,
    columns: Columns | None,
    rounds: Rounds,  # None without columns
    erasures: Array | None,
    graph: Graph | None,
    peeling: Peeling,  # None without a graph
) -> bool:
    """Let users who have their places send, and decode them. False if the frame does not fit."""
    fits = True
    if stations is not None:
        fits = find_segments(segments, nearby, users, stations)
    if log is not None:
        fits = draw_segments(segments, log, users)
    if not fits or not draw_replicas(users, frame_key):
        return False

    if columns is not None:
        if not fill_columns(columns, segments, users):
            return False
        if erasures is not None and len(erasures) > 0:
            erase(columns, erasures, segments, users, draw(frame_key, ERASURES))
        peel_columns(columns, segments, rounds, users, levels)
    if graph is not None:
        if not join_links(graph, users):
            return False
        peel_rows(graph, peeling, users, levels)
    return True


@entry
def collision_frames(
    arrays: FrameArrays, tally: Tally, key: int, first: int, end: int, stop: Array
) -> int:
    """Simulate a range of frames, as `entry_points` describes."""
    users, stations, area = arrays[0], arrays[2], arrays[3]
    for frame in range(first, end):
        frame_key = draw(key, frame)
        if stop[0] or not draw_arrivals(tally.arrivals, tally.levels.present, users, frame_key):
            return frame
        draw_places(stations, users, area, frame_key, frame == first)
        if not decode_collisions(tally.levels, frame_key, *arrays):
            return frame
        record_losses(tally, users)
        record_places(tally, users)
    return end


class _Hearing(NamedTuple):
    """The first of a frame's arrays, which say who hears whom."""

    users: Users
    segments: Segments
    stations: Stations | None = None
    area: Area | None = None
    nearby: Nearby | None = None
    log: Log | None = None


def prepare_columns(job: Job, sizes: Sizes) -> Call:
    """The entry point and its arrays, for decoding by columns."""
    channel = job.network.receiver
    assert isinstance(channel, Collision)
    hearing = _new_hearing(job, sizes, patch_size=WORD)
    columns = new_columns(job, sizes, hearing.users, hearing.segments)
    rounds = new_rounds(sizes, columns, channel.multipacket, job.max_rounds)
    erasures = pattern_table(channel.erasure)
    return Call(collision_frames, (*hearing, columns, rounds, erasures, None, None))


def prepare_rows(job: Job, sizes: Sizes) -> Call:
    """The entry point and its arrays, for decoding by rows."""
    hearing = _new_hearing(job, sizes, patch_size=LANES)
    stations = hearing.stations
    cells_heard = 1
    if stations is not None:
        cells_heard = int(cells_met(stations.margin, stations.side, stations.bits).max())
    reach = reach_of(job.decoder)
    is_retry = sizes != job.sizes()
    graph = new_graph(sizes, reach, hearing.users, hearing.segments, cells_heard, is_retry)
    return Call(collision_frames, (*hearing, None, None, None, graph, new_peeling(sizes, reach)))


def _new_hearing(job: Job, sizes: Sizes, patch_size: int) -> _Hearing:
    network = job.network
    if not network.placement.has_distances:
        segments = new_segments(sizes, patch_size, one_each=False)
        log = log_of(network.placement, network.slots, segments.patch_bits)
        return _Hearing(new_users(job, sizes, side=1), segments, log=log)

    stations, users, area = new_places(job, sizes)
    one_each = patch_size == WORD and stations.total <= WORD
    segments = new_segments(sizes, patch_size, one_each)
    return _Hearing(users, segments, stations, area, new_nearby(stations.total, sizes.blocks))
