"""The and-or tree for spatio-temporal decoding: Γ, γ, χ and their iteration.

Throughout the analysis, ``delta=None`` stands for a single station that hears everyone.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lambdaopt.analysis.slot_curves import slot_curve_of
from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.coverage import checked_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike

_MAX_ITERATES = 10**8


def rates(delta: float | None) -> tuple[float, float]:
    """The two roles of δ: as a factor of the load, and in the exponent of Γ and γ.

    One station has the same formulas with 1 in the first role and 0 in the second, except for Γ.
    """
    return (1.0, 0.0) if delta is None else (checked_delta(delta),) * 2


def node_terms(p: Floats, degrees: NDArray[np.int64], delta: float | None) -> Floats:
    """Γ(p) of each pure degree, on the last axis."""
    powers = p[..., None] ** degrees
    return powers if delta is None else np.exp(-checked_delta(delta) * (1 - powers))


def node_polynomial(distribution: DistributionLike, x: ArrayLike, *, delta: float | None) -> Floats:
    """Γ(x) = Σ Λ_s exp(−δ(1 − x^s)), the generating function of a user's degree.

    For a single station it is Λ(x).

    >>> float(node_polynomial("x^2", 0.0, delta=3).round(4))
    0.0498
    """
    distribution = DegreeDistribution(distribution)
    terms = node_terms(checks.array_between("x", x, 0, 1), distribution.degrees, delta)
    return np.minimum(terms @ distribution.weights, 1.0)


def edge_polynomial(distribution: DistributionLike, x: ArrayLike, *, delta: float | None) -> Floats:
    """γ(x) = Γ'(x)/Γ'(1) = Σ (s Λ_s / λ) x^(s−1) exp(−δ(1 − x^s)).

    >>> float(edge_polynomial("x^3", 0.5, delta=None))
    0.25
    """
    distribution = DegreeDistribution(distribution)
    degrees = distribution.degrees
    p = checks.array_between("x", x, 0, 1)[..., None]
    terms = degrees * p ** (degrees - 1) * np.exp(-rates(delta)[1] * (1 - p**degrees))
    return np.minimum(terms @ distribution.weights / distribution.mean_degree, 1.0)


def check_polynomial(
    distribution: DistributionLike, x: ArrayLike, *, load: ArrayLike, delta: float | None
) -> Floats:
    """χ(x) = exp(−G δ λ (1 − x)), the generating function of a check's degree."""
    users = users_per_check(distribution, load, delta)
    return np.exp(-users * (1 - checks.array_between("x", x, 0, 1)))


def users_per_check(distribution: DistributionLike, load: ArrayLike, delta: float | None) -> Floats:
    """G δ λ."""
    return checks.load_array(load) * rates(delta)[0] * DegreeDistribution(distribution).mean_degree


def and_or_step(
    distribution: DistributionLike,
    q: ArrayLike,
    *,
    load: ArrayLike,
    delta: float | None,
    channel: Any = "collision",
) -> Floats:
    """f(q) = γ(1 − χ(1 − q)). A load is below the threshold when f(q) < q on all of (0, 1].

    With another `channel`, its slot curve p(G δ λ q) takes the place of 1 − χ(1 − q).
    """
    exponent = users_per_check(distribution, load, delta) * checks.array_between("q", q, 0, 1)
    return edge_polynomial(distribution, slot_curve_of(channel, delta)(exponent), delta=delta)


class AndOrIterates(NamedTuple):
    """Row i of each array belongs to step i; further axes are those of the load."""

    p: Floats
    q: Floats
    plr: Floats


def and_or_iterates(
    distribution: DistributionLike,
    load: ArrayLike,
    *,
    delta: float | None,
    steps: int,
    channel: Any = "collision",
) -> AndOrIterates:
    """p_0 = q_0 = 1; q_i = γ(p_(i−1)); p_i = 1 − χ(1 − q_i); and Γ(p_i), for i up to `steps`.

    >>> and_or_iterates("x^2", 0.5, delta=3, steps=3).p.round(3).tolist()
    [1.0, 0.95, 0.881, 0.741]
    """
    distribution = DegreeDistribution(distribution)
    users, curve = users_per_check(distribution, load, delta), slot_curve_of(channel, delta)
    steps = checks.whole("steps", steps, 0, min(10**6, _MAX_ITERATES // max(users.size, 1)))
    p, q = np.ones((2, steps + 1, *users.shape))
    for step in range(1, steps + 1):
        q[step] = edge_polynomial(distribution, p[step - 1], delta=delta)
        p[step] = curve(users * q[step])
        if np.array_equal(p[step], p[step - 1]):
            p[step:], q[step:] = p[step], q[step]
            break
    return AndOrIterates(p, q, node_polynomial(distribution, p, delta=delta))
