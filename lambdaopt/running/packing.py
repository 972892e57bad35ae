"""Counts as bytes, and the format that a store needs to hold a job.

Format 2 has the tables of format 1. Its descriptions may have more keys, and with Poisson traffic a
batch has three more rows of sums. A store is marked as format 2 only once it holds such a job,
which an earlier release would take for another.
"""

import re
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lambdaopt.model.traffic import DEFAULT_TRAFFIC, traffic_of
from lambdaopt.simulation.counts import Counts

_FORMAT_1_KEYS = frozenset(
    re.findall(
        r"\w+",
        """stream_version stream network distribution decoder fewest most map_bins
        stations slots delta radius single_station boundary channel fading sites
        noise path_loss sinr residual digest area area_km2 covered_share mean_hearing""",
    )
)


def format_needed(description: Mapping[str, Any]) -> int:
    network = description["network"]
    keys = {*description, *network, *(network["fading"] or ()), *(network["sites"] or ())}
    return 1 if keys <= _FORMAT_1_KEYS else 2


def tallied_users(description: Mapping[str, Any]) -> Sequence[int]:
    return description.get("users") or range(description["fewest"], description["most"] + 1)


def pack(counts: Counts) -> bytes:
    """Neighbouring sums are close, so their differences, byte plane by byte plane, shrink well."""
    parts = counts.lost, counts.squares, counts.uncovered, counts.offered, counts.cells
    values = np.concatenate([part.ravel() for part in parts if part is not None])
    steps = np.diff(values, prepend=0)
    folded = ((steps << 1) ^ (steps >> 63)).astype("<i8")
    return zlib.compress(folded.view(np.uint8).reshape(-1, 8).T.tobytes(), 1)


def unpack(data: bytes, frames: int, description: Mapping[str, Any]) -> Counts:
    """Raises ValueError if the bytes are damaged."""
    levels, map_bins = len(tallied_users(description)), description["map_bins"]
    rows = 6 if traffic_of(description["network"].get("traffic", DEFAULT_TRAFFIC)).spread else 3
    size, inflater = 8 * (rows * levels + 2 * map_bins**2), zlib.decompressobj()
    try:
        planes = inflater.decompress(data, size + 1)
    except (zlib.error, TypeError) as error:
        raise ValueError(f"a batch cannot be unpacked ({error})") from error
    if len(planes) != size or not inflater.eof:
        raise ValueError("a batch has the wrong length")
    folded = np.frombuffer(planes, np.uint8).reshape(8, -1).T.copy().view("<u8").ravel()
    values = np.cumsum(((folded >> 1) ^ -(folded & 1)).view(np.int64))
    sums, cells = (
        values[: rows * levels].reshape(rows, -1),
        values[rows * levels :].reshape(2, map_bins, map_bins),
    )
    return Counts(frames, sums[0], sums[1], sums[2], cells, sums[3:] if rows > 3 else None)
