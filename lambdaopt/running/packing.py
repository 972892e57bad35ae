"""Counts as bytes, in version 1 of the store's format."""

import zlib

import numpy as np

from lambdaopt.simulation.counts import Counts


def pack(counts: Counts) -> bytes:
    """Neighbouring sums are close, so their differences, byte plane by byte plane, shrink well."""
    values = np.concatenate([counts.lost, counts.squares, counts.uncovered, counts.cells.ravel()])
    steps = np.diff(values, prepend=0)
    folded = ((steps << 1) ^ (steps >> 63)).astype("<i8")
    return zlib.compress(folded.view(np.uint8).reshape(-1, 8).T.tobytes(), 1)


def unpack(data: bytes, frames: int, levels: int, map_bins: int) -> Counts:
    """Raises ValueError if the bytes are damaged."""
    size, inflater = 8 * (3 * levels + 2 * map_bins**2), zlib.decompressobj()
    try:
        planes = inflater.decompress(data, size + 1)
    except (zlib.error, TypeError) as error:
        raise ValueError(f"a batch cannot be unpacked ({error})") from error
    if len(planes) != size or not inflater.eof:
        raise ValueError("a batch has the wrong length")
    folded = np.frombuffer(planes, np.uint8).reshape(8, -1).T.copy().view("<u8").ravel()
    values = np.cumsum(((folded >> 1) ^ -(folded & 1)).view(np.int64))
    lost, squares, uncovered, cells = np.split(values, [levels, 2 * levels, 3 * levels])
    return Counts(frames, lost, squares, uncovered, cells.reshape(2, map_bins, map_bins))
