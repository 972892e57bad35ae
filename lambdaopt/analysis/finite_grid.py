"""The paper's way to the threshold: test f(q) < q at q = j/J only.

This is equation (8) of Jakovetić et al. (2015).
"""

import numpy as np

from lambdaopt.analysis.slot_curves import SlotCurve
from lambdaopt.analysis.tree import delta_factor, edge_polynomial, users_per_check
from lambdaopt.common import checks
from lambdaopt.model.distribution import DegreeDistribution

MAX_GRID_POINTS = 100_000


def checked_grid_points(grid_points: int) -> int:
    """Check the number of points J."""
    # With J = 1 the only test is f(1) < 1, which every load passes.
    return checks.whole("the number of grid points", grid_points, 2, MAX_GRID_POINTS)


def grid_threshold(
    distribution: DegreeDistribution, delta: float | None, curve: SlotCurve, points: int
) -> float:
    """The largest load that passes at every grid point, by bisection. It is never below G•."""
    points = checked_grid_points(points)
    q = np.arange(1, points) / points

    def passes(load: float) -> bool:
        p = curve(users_per_check(distribution, load, delta) * q)
        return bool(np.all(edge_polynomial(distribution, p, delta=delta) < q))

    if not passes(0.0):
        return 0.0
    low, high = 0.0, 1 / delta_factor(delta)
    while passes(high):
        low, high = high, 2 * high
    while high - low > 1e-11 * high:
        middle = (low + high) / 2
        if passes(middle):
            low = middle
        else:
            high = middle
    return low
