"""Lists that grow without a branch. A list is an array and its `top`, the index after its end.

Whole vectors are written, which spill past the new top, so such an array ends in padding.
"""

from typing import Any

import numpy as np

from lambdaopt.simulation.kernels.bits import count_bits
from lambdaopt.simulation.kernels.jit import Array, inline
from lambdaopt.simulation.kernels.vectors import load_short, store
from lambdaopt.simulation.widths import SHORT_LANES

# For each mask of eight lanes, first those that are not set, and then the others.
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
_UNSET_LANES = np.argsort(_BITS, kind="stable").astype(np.uint32).ravel()


@inline
def append_changed(
    target: Array, top: int, source: Array, start: int, end: int, keep: int, add: int
) -> int:
    """Append (record & keep) + add for each record of a range, and return the new top."""
    store(target, top, (load_short(source, start) & keep) + add)
    offset = SHORT_LANES
    while start + offset < end:
        store(target, top + offset, (load_short(source, start + offset) & keep) + add)
        offset += SHORT_LANES
    return top + end - start


@inline
def append(target: Array, top: int, source: Array, start: int, end: int) -> int:
    """Append a range of records as they are, and return the new top."""
    store(target, top, load_short(source, start))
    offset = SHORT_LANES
    while start + offset < end:
        store(target, top + offset, load_short(source, start + offset))
        offset += SHORT_LANES
    return top + end - start


@inline
def append_unset(target: Array, top: int, mask: int, add: Any) -> int:
    """Append add + i for each bit i of eight that is 0, and return the new top."""
    store(target, top, load_short(_UNSET_LANES, mask * SHORT_LANES) + add)
    return top + SHORT_LANES - count_bits(mask)
