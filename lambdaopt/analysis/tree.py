"""The and-or tree for spatio-temporal decoding: Γ, γ, χ and their iteration.

Throughout the analysis, ``delta=None`` stands for a single station that hears everyone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lambdaopt.analysis.slot_curves import ChannelLike, slot_curve_of
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import checked_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike

_MAX_STEPS = 10**6
_MAX_ITERATES = 10**8  # over all steps and loads


def delta_factor(delta: float | None) -> float:
    """δ where it multiplies the load. A single station has 1 there."""
    return 1.0 if delta is None else checked_delta(delta)


def delta_exponent(delta: float | None) -> float:
    """δ where it stands in the exponent of γ. A single station has 0 there."""
    return 0.0 if delta is None else checked_delta(delta)


def node_terms(p: Floats, degrees: NDArray[np.int64], delta: float | None) -> Floats:
    """Γ(p) of each pure degree, on the last axis."""
    powers = p[..., None] ** degrees
    return powers if delta is None else np.exp(-checked_delta(delta) * (1 - powers))


def node_polynomial(distribution: DistributionLike, x: ArrayLike, *, delta: float | None) -> Floats:
    r"""Evaluate Γ, the generating function of the number of a user's check nodes.

    .. math:: \Gamma(x) = \sum_s \Lambda_s\, e^{-\delta (1 - x^s)}

    For a single station it is Λ(x). See Jakovetić et al. (2015), Section III.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    x : array_like
        The points at which to evaluate it, from 0 to 1.
    delta : float or None
        δ, the mean number of stations that hear a user, or None for a single station.

    Returns
    -------
    numpy.ndarray
        Γ at each point.

    Raises
    ------
    ValueError
        If the distribution cannot be read, or an argument is out of range.

    Examples
    --------
    >>> float(node_polynomial("x^2", 0.0, delta=3).round(4))
    0.0498
    """
    distribution = DegreeDistribution(distribution)
    terms = node_terms(checks.array_between("x", x, 0, 1), distribution.degrees, delta)
    return np.minimum(terms @ distribution.weights, 1.0)


def edge_polynomial(distribution: DistributionLike, x: ArrayLike, *, delta: float | None) -> Floats:
    r"""Evaluate γ, which is Γ as seen from one of a user's edges.

    .. math::

        \gamma(x) = \frac{\Gamma'(x)}{\Gamma'(1)}
        = \sum_s \frac{s \Lambda_s}{\lambda}\, x^{s-1}\, e^{-\delta (1 - x^s)}

    A single station has no exponential. This is equation (2) of Jakovetić et al. (2015).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    x : array_like
        The points at which to evaluate it, from 0 to 1.
    delta : float or None
        δ, the mean number of stations that hear a user, or None for a single station.

    Returns
    -------
    numpy.ndarray
        γ at each point.

    Raises
    ------
    ValueError
        If the distribution cannot be read, or an argument is out of range.

    Examples
    --------
    >>> float(edge_polynomial("x^3", 0.5, delta=None))
    0.25
    """
    distribution = DegreeDistribution(distribution)
    degrees = distribution.degrees
    p = checks.array_between("x", x, 0, 1)[..., None]
    terms = degrees * p ** (degrees - 1) * np.exp(-delta_exponent(delta) * (1 - p**degrees))
    return np.minimum(terms @ distribution.weights / distribution.mean_degree, 1.0)


def check_polynomial(
    distribution: DistributionLike, x: ArrayLike, *, load: ArrayLike, delta: float | None
) -> Floats:
    r"""Evaluate χ, the generating function of the number of users at a check node.

    .. math:: \chi(x) = e^{-G \delta \lambda (1 - x)}

    A check node is one slot at one station. For a single station, δ is left out. This is
    equation (3) of Jakovetić et al. (2015).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    x : array_like
        The points at which to evaluate it, from 0 to 1.
    load : array_like
        The load G, in users per station per slot.
    delta : float or None
        δ, the mean number of stations that hear a user, or None for a single station.

    Returns
    -------
    numpy.ndarray
        χ, with `x` and `load` broadcast together.

    Raises
    ------
    ValueError
        If the distribution cannot be read, or an argument is out of range.
    """
    users = users_per_check(distribution, load, delta)
    return np.exp(-users * (1 - checks.array_between("x", x, 0, 1)))


def users_per_check(distribution: DistributionLike, load: ArrayLike, delta: float | None) -> Floats:
    """G δ λ, the mean number of users who send in one slot within one station's range."""
    mean_degree = DegreeDistribution(distribution).mean_degree
    return checks.load_array(load) * delta_factor(delta) * mean_degree


def and_or_step(
    distribution: DistributionLike,
    q: ArrayLike,
    *,
    load: ArrayLike,
    delta: float | None,
    channel: ChannelLike = "collision",
) -> Floats:
    r"""Take one step of the and-or tree.

    .. math:: f(q) = \gamma\bigl(1 - \chi(1 - q)\bigr)

    A load is below the threshold when f(q) < q on all of (0, 1]; see Jakovetić et al. (2015),
    Section IV-D. With another `channel`, its slot curve p(G δ λ q) takes the place of 1 − χ(1 − q).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    q : array_like
        The probability that an edge is unresolved, from 0 to 1.
    load : array_like
        The load G, in users per station per slot.
    delta : float or None
        δ, the mean number of stations that hear a user, or None for a single station.
    channel : str, Collision, Fading or object, default "collision"
        The receiver, as in `threshold`.

    Returns
    -------
    numpy.ndarray
        f(q), with `q` and `load` broadcast together.

    Raises
    ------
    ValueError
        If the distribution cannot be read, an argument is out of range, or the channel has no slot
        curve.
    """
    unresolved = users_per_check(distribution, load, delta) * checks.array_between("q", q, 0, 1)
    curve = slot_curve_of(channel, delta)
    return edge_polynomial(distribution, curve(unresolved), delta=delta)


class AndOrIterates(NamedTuple):
    """The steps of the and-or tree. Row i belongs to step i; further axes are those of the load.

    Attributes
    ----------
    p : numpy.ndarray
        The probability that a check node does not decode a given replica.
    q : numpy.ndarray
        The probability that a replica's user is not decoded at any of its other check nodes.
    plr : numpy.ndarray
        Γ(p), the predicted loss rate.
    """

    p: Floats
    q: Floats
    plr: Floats


def and_or_iterates(
    distribution: DistributionLike,
    load: ArrayLike,
    *,
    delta: float | None,
    steps: int,
    channel: ChannelLike = "collision",
) -> AndOrIterates:
    r"""Iterate the and-or tree, and keep every step.

    .. math::

        p_0 = q_0 = 1, \qquad q_i = \gamma(p_{i-1}), \qquad p_i = 1 - \chi(1 - q_i)

    These are the iterations under equation (7) of Jakovetić et al. (2015).

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The distribution Λ, in any form that `DegreeDistribution` reads.
    load : array_like
        The load G, in users per station per slot.
    delta : float or None
        δ, the mean number of stations that hear a user, or None for a single station.
    steps : int
        The number of steps: at most a million, and a hundred million over all loads.
    channel : str, Collision, Fading or object, default "collision"
        The receiver, as in `threshold`.

    Returns
    -------
    AndOrIterates
        p_i, q_i and the predicted loss rate Γ(p_i), for i from 0 to `steps`.

    Raises
    ------
    ValueError
        If the distribution cannot be read, an argument is out of range, or the channel has no slot
        curve.

    Examples
    --------
    >>> and_or_iterates("x^2", 0.5, delta=3, steps=3).p.round(3).tolist()
    [1.0, 0.95, 0.881, 0.741]
    """
    distribution = DegreeDistribution(distribution)
    users = users_per_check(distribution, load, delta)
    curve = slot_curve_of(channel, delta)
    steps = checks.whole("steps", steps, 0, min(_MAX_STEPS, _MAX_ITERATES // max(users.size, 1)))
    p = np.ones((steps + 1, *users.shape))
    q = np.ones_like(p)
    for step in range(1, steps + 1):
        q[step] = edge_polynomial(distribution, p[step - 1], delta=delta)
        p[step] = curve(users * q[step])
        if np.array_equal(p[step], p[step - 1]):
            p[step:] = p[step]
            q[step:] = q[step]
            break
    return AndOrIterates(p, q, node_polynomial(distribution, p, delta=delta))
