"""The load that no distribution passes at a single station, by the area theorem."""

from typing import Any

import numpy as np

from lambdaopt.analysis.slot_curves import slot_curve_of
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import MAX_DEGREE

# Gauss and Legendre's three points on [0, 1].
_NODES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
_WEIGHTS = np.array([5, 8, 5]) / 18


def converse_bound(
    mean_degree: float, *, channel: Any = "collision", at_plr: float | None = None
) -> float:
    """The largest G with G (1 − P) = ∫ (1 − p(y)) dy from 0 to G λ.

    No distribution with the mean degree λ has a higher threshold at a single station. `channel`
    and `at_plr` (P) are those of `threshold`. For plain collisions it solves G = 1 − e^(−Gλ).

    >>> round(converse_bound(2), 6)
    0.796812
    """
    curve = slot_curve_of(channel, None)
    mean_degree = checks.between("the mean degree", mean_degree, 1 - 1e-9, MAX_DEGREE + 1e-9)
    slope = (1 - (0 if at_plr is None else checks.fraction("--at-plr", at_plr))) / mean_degree
    if 1 - curve.floor <= slope:
        return 0.0

    def area(start: Floats, end: Floats) -> Floats:
        y = start[..., None] + (end - start)[..., None] * _NODES
        return (1 - curve(y)) @ _WEIGHTS * (end - start)

    knots = np.append(0.0, curve.grid)
    areas = np.append(0.0, np.cumsum(area(knots[:-1], knots[1:])))
    # The area is concave in y, so it crosses the line once.
    last = np.flatnonzero(areas >= slope * knots)[-1]
    if last == len(knots) - 1:
        return float(areas[-1] / slope / mean_degree)
    low, high = knots[last : last + 2]
    for _ in range(7):
        y = np.linspace(low, high, 33)
        above = areas[last] + area(np.full(31, knots[last]), y[1:-1]) >= slope * y[1:-1]
        low, high = y[np.count_nonzero(above) :][:2]
    return float(high / mean_degree)
