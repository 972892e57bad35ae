"""The entry point for collisions among many stations, and its arrays.

Hearing comes from distances or from a log, and decoding goes by columns or by rows. What a job does
not use is None, and numba then never compiles it.
"""

import functools
from typing import Any, cast

import numpy as np

from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.cost import ALL_LANES, COPY_LANES, LANES, OWNER, ROW, WORD, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.areas import Area, shares_of
from lambdaopt.simulation.kernels.collision.column_peeling import Rounds, peel_columns
from lambdaopt.simulation.kernels.collision.columns import Columns, erase, fill_columns
from lambdaopt.simulation.kernels.collision.row_peeling import Peeling, peel_rows
from lambdaopt.simulation.kernels.collision.rows import Graph, fill_checks, join_links
from lambdaopt.simulation.kernels.collision.segments import (
    Log,
    Nearby,
    Segments,
    draw_segments,
    find_segments,
)
from lambdaopt.simulation.kernels.jit import Array, aligned, entry
from lambdaopt.simulation.kernels.placing import Call, draw_places, draw_replicas, new_users, place
from lambdaopt.simulation.kernels.randomness import ARRIVALS, ERASURES, POSITIONS, draw
from lambdaopt.simulation.kernels.stations import Stations, cells_met
from lambdaopt.simulation.kernels.tally import Tally, draw_counts, record_places
from lambdaopt.simulation.kernels.users import Users, count_of

# Cancelling soon lets the next scan find more. After each single group, the loops get too short.
_GROUPS_AT_ONCE = 2


@entry
def collision_frames(
    users: Users,
    segments: Segments,
    stations: Stations | None,
    area: Area | None,
    nearby: Nearby,
    log: Log | None,
    columns: Columns | None,
    rounds: Rounds,
    graph: Graph | None,
    peeling: Peeling,
    tally: Tally,
    key: int,
    first: int,
    end: int,
    stop: Array,
) -> int:
    for frame in range(first, end):
        own = draw(key, frame)
        fits = stop[0] == 0 and draw_counts(tally, users, draw(own, ARRIVALS))
        if stations is not None and fits:
            draw_places(stations, users, area, own, frame == first)
            fits = find_segments(segments, nearby, users, stations)
        if log is not None and fits:
            fits = draw_segments(segments, log, users, draw(own, POSITIONS))
        if not (fits and draw_replicas(users, own)):
            return frame
        if columns is not None:
            if not fill_columns(columns, segments, users):
                return frame
            if columns.erasure:
                erase(columns, users, draw(own, ERASURES))
            peel_columns(columns, segments, rounds, users, tally)
        if graph is not None:
            total = count_of(users)
            if not join_links(graph, users):
                return frame
            nodes = graph.first_part[total] if graph.split else total
            fill_checks(graph, nodes)
            peel_rows(graph, peeling, users, nodes, tally)
        record_places(tally, users)
    return end


def by_distance(job: Job, sizes: Sizes) -> Call:
    stations, users, area = place(job, sizes)
    nearby = Nearby(
        stations=np.empty(stations.total, np.uint32),
        bit=np.empty(stations.total, np.uint32),
        part_end=np.empty(2 * sizes.blocks, np.int64),
        patches=np.empty(sizes.blocks, np.int64),
        heard=aligned(2 * sizes.blocks * LANES, np.uint32),
    )
    segments = _segments(sizes, one_each=sizes.cells > 0 and stations.total <= WORD)
    cells_heard = int(cells_met(stations.margin, stations.side, stations.bits).max())
    decoder = _decoder(job, sizes, users, segments, cells_heard)
    return collision_frames, (users, segments, stations, area, nearby, None, *decoder)


def from_log(job: Job, sizes: Sizes) -> Call:
    users, segments = new_users(job, sizes, 1), _segments(sizes, one_each=False)
    log = _log(job.network.layout, job.network.slots, segments.patch_bits)
    decoder = _decoder(job, sizes, users, segments, 1)
    return collision_frames, (users, segments, None, None, None, log, *decoder)


def _segments(sizes: Sizes, one_each: bool) -> Segments:
    patch_bits = (WORD if sizes.cells else LANES).bit_length() - 1
    first = np.arange(sizes.users + 1, dtype=np.uint32)
    if one_each:
        ranks = np.arange(sizes.users + 2 * LANES)
        return Segments(patch_bits, one_each, ranks << OWNER, np.empty_like(ranks), first)
    records, bits = np.empty((2, sizes.segments), np.int64)
    return Segments(patch_bits, one_each, records, bits, first)


def _decoder(
    job: Job, sizes: Sizes, users: Users, segments: Segments, cells_heard: int
) -> tuple[Any, ...]:
    if sizes.cells:
        return *_columns(job, sizes, users, segments.one_each), None, None
    return None, None, *_rows(job, sizes, users, segments, cells_heard)


@functools.lru_cache(maxsize=2)
def _log(receptions: Receptions, slots: int, patch_bits: int) -> Log:
    first, patches, bits = receptions.segments(1 << patch_bits)
    records, bits = np.pad(
        [(patches * slots) << ROW | bits & ALL_LANES, bits], ((0, 0), (0, COPY_LANES))
    )
    hearing = np.minimum(np.diff(receptions.first), 255).astype(np.uint8)
    return Log(
        shares_of(receptions.weights),
        Segments(patch_bits, False, records, bits, first.astype(np.uint32)),
        hearing,
    )


def _columns(job: Job, sizes: Sizes, users: Users, one_each: bool) -> tuple[Columns, Rounds]:
    channel = cast(Collision, job.network.receiver)
    groups, rows = -(-sizes.rows // COPY_LANES), sizes.cells // COPY_LANES
    columns = Columns(
        *reach_of(job.decoder),
        erasure=int(channel.erasure * 2**63),
        pairs=users.replicas if one_each else np.empty(sizes.links, np.int64),
        links=np.empty(sizes.links, np.uint32),
        first_link=users.first_replica if one_each else np.zeros(sizes.users + 1, np.uint32),
        top=np.empty(groups * COPY_LANES, np.uint32),
        first_cell=np.zeros(groups + 1, np.uint32),
        end=np.zeros(groups, np.uint32),
        group=np.empty(rows, np.uint32),
        cells=aligned(rows * COPY_LANES, np.int64),
        owner=np.empty(rows * COPY_LANES, np.uint32),
    )
    rounds = Rounds(
        multipacket=channel.multipacket,
        max_rounds=job.max_rounds or 2**62,
        sweep=groups if job.max_rounds else _GROUPS_AT_ONCE,
        opened=aligned(groups * COPY_LANES, np.int64),
        waiting=np.empty(groups, np.uint8),
        queue=np.empty(1 << groups.bit_length(), np.uint32),
        found=np.empty(sizes.links + COPY_LANES, np.uint32),
        work=np.empty(sizes.links, np.uint32),
        whole=aligned(rows * COPY_LANES if job.max_rounds else 0, np.int64),
    )
    return columns, rounds


def _rows(
    job: Job, sizes: Sizes, users: Users, found: Segments, cells_heard: int
) -> tuple[Graph, Peeling]:
    reach = reach_of(job.decoder)
    temporal = reach.across_slots and not reach.across_stations
    segments = found.records, found.first
    replicas = users.replicas, users.first_replica
    parts: tuple[Array, Array]
    parts, others = (segments, replicas) if temporal else (replicas, segments)
    # If the count of a check's users may overflow the bits beside its name, 32 do not do.
    count_bits = 32 - sizes.nodes.bit_length()
    cell_limit = sizes.users if sizes.users < 2**count_bits else (2**count_bits - 1) // cells_heard
    narrow = cell_limit == sizes.users or (
        sizes == job.sizes() and cell_limit > 2 * sizes.users / len(users.cell_end)
    )
    if not narrow:
        count_bits, cell_limit = sizes.users.bit_length(), sizes.users
    graph = Graph(
        count_bits=count_bits,
        cell_limit=cell_limit,
        split=reach.across_slots != reach.across_stations,
        parts=parts[0],
        first_part=parts[1],
        others=others[0],
        first_other=others[1],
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
    return graph, peeling
