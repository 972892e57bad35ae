"""What a user of each degree counts for in each class, as whole numbers.

Given the mixture Λ, a user's probability of being lost depends on its degree alone. So no class is
ever drawn: a user of degree s counts for class c with the weight π_c Λ^c_s / Λ_s, and the class's
loss rate is the weight lost over the weight offered. A common factor cancels in that ratio, so each
class's weights are scaled to make the largest `FULL_WEIGHT`.

Whole numbers add up to the same sums in any order, which floats would not. The sums of weights,
from which the loss rates come, are exact. Their squares would overflow, so each frame's weights are
first rounded to a coarser unit; that touches only the widths of the intervals, and hardly those.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lambdaopt.model.distribution import DegreeDistribution

_WEIGHT_BITS = 32
FULL_WEIGHT = 2**_WEIGHT_BITS


def class_weights(
    mixture: DegreeDistribution, classes: Sequence[DegreeDistribution]
) -> NDArray[np.int64]:
    """The weights, with a row for each class and a column for each degree of the mixture."""
    rows = []
    for distribution in classes:
        ratios = np.array([distribution.get(s, 0.0) / share for s, share in mixture.items()])
        rows.append(np.rint(ratios / ratios.max() * FULL_WEIGHT))
    return np.array(rows, np.int64)


def coarse_shift(most: int) -> int:
    """The bits that are rounded off the weights of a frame of `most` users before squaring."""
    # The frames of the longest batch hold under 2^27 users together. So with b bits left, their
    # squares sum to under 2^27 × most × 4^b, which is at most 2^62.
    bits_left = (35 - most.bit_length()) // 2
    return _WEIGHT_BITS - bits_left
