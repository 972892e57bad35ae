"""Counts as bytes, and the format that a store needs to hold a job.

All formats have the same tables. A later one allows more keys in a job's description, and some of
those keys change its batches' sums. A store is marked with a later format only once it holds such a
job, which an earlier release would misread. docs/reference/store.md has the bytes.
"""

import math
import zlib
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lambdaopt.model.traffic import checked_traffic
from lambdaopt.simulation.counts import CLASS_SUMS, BatchCounts, Counts
from lambdaopt.simulation.episodes.counts import OUTCOMES, EpisodeCounts

Description: TypeAlias = Mapping[str, Any]
"""A job as JSON data, from `Job.description` of this release or an earlier one."""

_FORMAT_1_KEYS = frozenset(
    {"stream_version", "stream", "network", "distribution", "decoder", "fewest", "most", "map_bins"}
    | {"stations", "slots", "delta", "radius", "single_station", "boundary", "channel"}
    | {"fading", "noise", "path_loss", "sinr", "residual"}
    | {"sites", "digest", "area", "area_km2", "covered_share", "mean_hearing"}
)
_FORMAT_3_KEYS = frozenset({"classes", "by_degree", "population"})
_FORMAT_4_KEYS = frozenset({"carriers", "retries", "without", "add_sites", "cooperate"})
_BYTES_PER_VALUE = 8
# A sum over episodes is under 2¹⁸⁹, and is kept as three digits of 63 bits, the lowest first.
_DIGIT_BITS = 63
_DIGIT_SHIFTS = np.arange(3).astype(object)[:, None] * _DIGIT_BITS


def format_needed(description: Description) -> int:
    """Return the earliest format that can hold this job."""
    network = description["network"]
    keys = {*description, *network, *(network["fading"] or ()), *(network["sites"] or ())}
    if keys & _FORMAT_4_KEYS:
        return 4
    if keys & _FORMAT_3_KEYS:
        return 3
    return 1 if keys <= _FORMAT_1_KEYS else 2


def tallied_users(description: Description) -> Sequence[int]:
    """Return the user counts at which this job's frames are tallied."""
    if "users" in description:
        return description["users"]
    return range(description["fewest"], description["most"] + 1)


def pack(counts: BatchCounts) -> bytes:
    """Return the sums of one batch as bytes."""
    if isinstance(counts, EpisodeCounts):
        return _packed_episodes(counts)
    assert isinstance(counts, Counts)
    parts = (
        counts.lost,
        counts.squares,
        counts.uncovered,
        counts.offered,
        counts.cells,
        counts.by_class,
    )
    return _compressed(np.concatenate([part.ravel() for part in parts if part is not None]))


def unpack(data: bytes, frames: int, description: Description) -> BatchCounts:
    """Undo `pack`, for a batch of this job. Raises ValueError if the bytes are damaged."""
    if "retries" in description:
        return _unpacked_episodes(data, frames)
    shapes = _shapes(description)
    values = _decompressed(data, sum(math.prod(shape) for shape in shapes.values()))
    parts = {}
    start = 0
    for name, shape in shapes.items():
        end = start + math.prod(shape)
        parts[name] = values[start:end].reshape(shape)
        start = end
    return Counts(frames, **parts)


def _shapes(description: Description) -> dict[str, tuple[int, ...]]:
    """Return the shape of each field that this job's `Counts` have, in the order of `pack`."""
    levels = len(tallied_users(description))
    network = description["network"]
    shapes: dict[str, tuple[int, ...]] = {
        "lost": (levels,),
        "squares": (levels,),
        "uncovered": (levels,),
    }
    if checked_traffic(network.get("traffic"), network.get("population")).random_counts:
        shapes["offered"] = (3, levels)
    shapes["cells"] = (2, description["map_bins"], description["map_bins"])
    if "classes" in description:
        shapes["by_class"] = (CLASS_SUMS, len(description["classes"]), levels)
    elif description.get("by_degree"):
        shapes["by_class"] = (CLASS_SUMS, len(description["distribution"]), levels)
    return shapes


def _packed_episodes(counts: EpisodeCounts) -> bytes:
    table = np.vstack([counts.sums, counts.products])
    digits = (table.ravel() >> _DIGIT_SHIFTS) % 2**_DIGIT_BITS
    return _compressed(digits.astype(np.int64).ravel())


def _unpacked_episodes(data: bytes, episodes: int) -> EpisodeCounts:
    digits = _decompressed(data, len(_DIGIT_SHIFTS) * (1 + OUTCOMES) * OUTCOMES).astype(object)
    values = (digits.reshape(len(_DIGIT_SHIFTS), -1) << _DIGIT_SHIFTS).sum(axis=0)
    table = values.reshape(-1, OUTCOMES)
    return EpisodeCounts(episodes, table[0], table[1:])


def _compressed(values: NDArray[np.int64]) -> bytes:
    """Neighbouring sums are close, so the high bytes of their differences are mostly 0."""
    differences = np.diff(values, prepend=0)
    # Zigzag coding moves the sign to the lowest bit, so that small negative numbers stay small.
    zigzag = ((differences << 1) ^ (differences >> 63)).astype("<i8")
    byte_planes = zigzag.view(np.uint8).reshape(-1, _BYTES_PER_VALUE).T
    return zlib.compress(byte_planes.tobytes(), level=1)


def _decompressed(data: bytes, count: int) -> NDArray[np.int64]:
    """Undo `_compressed`, for `count` values. Damaged data never takes more memory than they do."""
    size = _BYTES_PER_VALUE * count
    decompressor = zlib.decompressobj()
    try:
        raw = decompressor.decompress(data, size + 1)
    except (zlib.error, TypeError) as error:
        raise ValueError(f"a batch cannot be unpacked ({error})") from error
    if len(raw) != size or not decompressor.eof:
        raise ValueError("a batch has the wrong length")
    byte_planes = np.frombuffer(raw, np.uint8).reshape(_BYTES_PER_VALUE, -1)
    zigzag = byte_planes.T.copy().view("<u8").ravel()
    differences = ((zigzag >> 1) ^ -(zigzag & 1)).view(np.int64)
    return np.cumsum(differences)
