"""The loss rate at every number of users, in one pass over the states of a frame.

A state z counts the slots with no replica, one, and more. A new user puts a replicas into empty
slots and b into single ones with the chance

    P(z; a, b) = C(z₀, a) C(z₁, b) Σ_s Λ_s C(z₂, s − a − b) / C(τ, s).

W_u(z) is the chance that u users make z, and g_u(z) is that times the mean number lost. Decoding
the user of a random single slot is the step above run backwards, so where z′ has a single slot,

    X_u(z′) = (u / z₁′) Σ a P(z; a, b) X_(u−1)(z)      for X = W and for X = g.

Where it has none, W_u(z′) = Σ P(z; 0, b) W_(u−1)(z) and g_u = u W_u. Then PLR(u) = Σ g_u / u.

Every term is positive, so tiny rates keep their relative accuracy. But states with a tiny W can
matter: decoding n users passes through z, with u left, only if some u of them make z, which has a
chance of at most C(n, u) W_u(z). That bound says which states may be dropped, and what underflow
can cost. And since W is computed by g's own recursion, whatever g loses is missing from Σ W = 1.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.cost import LANES

# The relative error that dropped states may cause.
_ACCURACY = 1e-10
_LN2 = math.log(2)


class DeclinedError(ValueError):
    """The exact value cannot be had here. The message says why."""


def loss_rates(weights: Floats, slots: int, most: int) -> Iterator[float]:
    """PLR(1), PLR(2) and so on, up to `most` users. `weights` start at degree 0."""
    from lambdaopt.simulation.kernels.occupancy import add_user

    frame = _new_frame(weights, slots)
    # Chances are scaled to fill a double's whole range, less what the factors need on the way.
    bits = 1020 - 3 * frame.degree - 40
    frame.cells[2 * slots] = 2.0**bits
    states = math.log(most * (slots + 1) ** 2)
    allowed = math.log(_ACCURACY * least_loss(weights, slots)) - states
    for users in range(1, most + 1):
        subsets = math.lgamma(most + 1) - math.lgamma(users + 1) - math.lgamma(most - users + 1)
        least = math.exp(max(allowed - subsets + bits * _LN2, -bits * _LN2))
        chance, lost = add_user(frame, users, least)
        plr, rounding = lost / chance / users if chance else 0.0, 1e-13 + 2e-15 * users
        # The most that the end of the range can have cost: by the bound, or else by the sum.
        risk = min(math.exp(min(states + (users - 2 * bits) * _LN2, 0)), rounding)
        if not (abs(chance / 2.0**bits - 1) <= rounding and (risk <= 1e-9 * plr or users == 1)):
            raise DeclinedError(f"from {users:,} users on, the chances underflow a double")
        yield min(plr, 1.0)


def least_loss(weights: Floats, slots: int) -> float:
    """A lower bound on the loss rate from two users on: the chance that two pick the same slots."""
    return sum(weight**2 / math.comb(slots, s) for s, weight in enumerate(weights.tolist()))


def _new_frame(weights: Floats, slots: int) -> Any:
    from lambdaopt.simulation.kernels.jit import aligned
    from lambdaopt.simulation.kernels.occupancy import Frame

    degree = len(weights) - 1
    width, binomials, *factors = _tables(slots, degree)
    mixes = np.zeros((slots + 1, degree + 1))
    for s in np.flatnonzero(weights):
        mixes[:, : s + 1] += weights[s] / binomials[s, slots] * binomials[s::-1, : slots + 1].T
    cells, sources = (aligned(rows * width, float) for rows in (slots + 1, degree))
    spans = np.tile([slots + 1, 0], slots + 1)
    spans[:2] = slots, slots + 1
    empties, singles, inverses = factors
    tables = empties, singles, inverses, mixes.ravel(), cells, spans, sources, np.zeros(LANES)
    return Frame(slots, degree, width, *tables)


@functools.lru_cache(maxsize=16)
def _tables(slots: int, degree: int) -> tuple[int, Floats, Floats, Floats, Floats]:
    """Each C(z, k) is divided by unit^k, which keeps it near 1 and cancels in P."""
    from lambdaopt.simulation.kernels.occupancy import table

    width = LANES * (2 * (slots + 2 * degree) // LANES + 4)
    z, unit = np.arange(slots + degree + 1), 2.0 ** round(math.log2(slots / degree))
    steps = [np.maximum(z - k, 0) / (k + 1) / unit for k in range(degree)]
    binomials = np.cumprod([np.ones(len(z)), *steps], axis=0)
    empties = np.array([a * binomials[a, a : a + slots + 1] for a in range(degree + 1)])
    singles, inverses = binomials[:, slots::-1], 1 / np.arange(slots, 0, -1)[None]
    return width, binomials, table(empties, width), table(singles, width), table(inverses, width)
