"""Lists that grow without a branch."""

from typing import Any

import numpy as np

from lambdaopt.model.cost import COPY_LANES
from lambdaopt.simulation.kernels.jit import Array, inline
from lambdaopt.simulation.kernels.vectors import count_bits, load_short, store

# For each mask of eight lanes, those that are not set.
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
_UNSET_LANES = np.argsort(_BITS, kind="stable").astype(np.uint32).ravel()


@inline
def copy(target: Array, top: int, source: Array, start: int, end: int, keep: int, add: int) -> int:
    """Append (record & keep) + add for a range of records, and return the new top.

    Whole vectors are copied, spilling past the end, so that most ranges need no branch.
    """
    store(target, top, (load_short(source, start) & keep) + add)
    offset = COPY_LANES
    while start + offset < end:
        store(target, top + offset, (load_short(source, start + offset) & keep) + add)
        offset += COPY_LANES
    return top + end - start


@inline
def append_unset(target: Array, top: int, mask: int, add: Any) -> int:
    """Append add + i for each bit i of eight that is 0. It spills likewise."""
    store(target, top, load_short(_UNSET_LANES, mask * COPY_LANES) + add)
    return top + COPY_LANES - count_bits(mask)
