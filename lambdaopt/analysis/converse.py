"""The load that no distribution passes at a single station, by the area theorem."""

import numpy as np

from lambdaopt.analysis.slot_curves import ChannelLike, SlotCurve, slot_curve_of
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import MAX_DEGREE

# Gauss and Legendre's three points on [0, 1].
_NODES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
_WEIGHTS = np.array([5, 8, 5]) / 18


def converse_bound(
    mean_degree: float, *, channel: ChannelLike = "collision", at_plr: float | None = None
) -> float:
    r"""Compute the load that no distribution with a given mean degree passes at a single station.

    With p the receiver's slot curve, it is the largest G for which

    .. math:: G\,(1 - \mathrm{PLR}^*) = \int_0^{G\lambda} \bigl(1 - p(y)\bigr)\, dy

    This is the area theorem of iterative decoding, applied to the slot curve. For plain collisions
    and no loss it reads G = 1 − exp(−Gλ). For Rayleigh fading it gives the values in Y. Takahashi's
    slides for Globecom 2023.

    Parameters
    ----------
    mean_degree : float
        λ, from 1 to 256.
    channel : str, Collision, Fading or object, default "collision"
        The receiver, as in `threshold`.
    at_plr : float, optional
        The loss rate at which the threshold is taken; 0 by default.

    Returns
    -------
    float
        The bound on the threshold, in users per slot.

    Raises
    ------
    ValueError
        If an argument is out of range, or the channel has no slot curve.

    Examples
    --------
    >>> round(converse_bound(2), 6)
    0.796812
    """
    curve = slot_curve_of(channel, None)
    mean_degree = checks.between("the mean degree", mean_degree, 1 - 1e-9, MAX_DEGREE + 1e-9)
    plr = 0.0 if at_plr is None else checks.fraction("--at-plr", at_plr)
    # With y = G λ, the bound is where the area under 1 − p falls below a line of this slope.
    slope = (1 - plr) / mean_degree
    if 1 - curve.floor <= slope:
        return 0.0

    knots = np.append(0.0, curve.grid)
    areas = np.append(0.0, np.cumsum(_area(curve, knots[:-1], knots[1:])))
    # The area is concave in y, so it crosses the line once.
    last = np.flatnonzero(areas >= slope * knots)[-1]
    if last == len(knots) - 1:
        return float(areas[-1] / slope / mean_degree)

    # Each pass narrows the crossing to one of 32 parts.
    low, high = knots[last], knots[last + 1]
    for _ in range(7):
        y = np.linspace(low, high, 33)
        inner = y[1:-1]
        inner_areas = areas[last] + _area(curve, np.full(len(inner), knots[last]), inner)
        above_line = np.count_nonzero(inner_areas >= slope * inner)
        low, high = y[above_line], y[above_line + 1]
    return float(high / mean_degree)


def _area(curve: SlotCurve, starts: Floats, ends: Floats) -> Floats:
    """∫ (1 − p(y)) dy over each of some short intervals."""
    y = starts[..., None] + (ends - starts)[..., None] * _NODES
    return (1 - curve(y)) @ _WEIGHTS * (ends - starts)
