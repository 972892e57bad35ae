"""Lists that grow without a branch."""

import numpy as np

from lambdaopt.model.cost import COPY_LANES
from lambdaopt.simulation.kernels.jit import Array, inline
from lambdaopt.simulation.kernels.vectors import count_bits, load_short, store

# For each mask of eight lanes, the lanes that are set.
_SET_LANES = (
    np.argsort(
        ~np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little"),
        kind="stable",
    )
    .astype(np.uint32)
    .ravel()
)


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
def append_lanes(target: Array, top: int, lanes: int, add: int) -> int:
    """Append add + i for each set bit i of eight, and return the new top. It spills likewise."""
    store(target, top, load_short(_SET_LANES, lanes * COPY_LANES) + add)
    return top + count_bits(lanes)
