"""The loss rate at every number of users, in one pass over the states of a frame.

A state z counts the slots with no replica, one, and more. A new user puts a replicas into empty
slots and b into single ones with the probability

    Pr(a, b | z) = C(z₀, a) C(z₁, b) Σ_s Λ_s C(z₂, s − a − b) / C(τ, s).

W_u(z) is the probability that u users make z, and g_u(z) is that times the mean number lost.
Decoding the user of a random single slot is the step above run backwards, so where z′ has one,

    X_u(z′) = (u / z₁′) Σ a Pr(a, b | z) X_(u−1)(z)      for X = W and for X = g.

Where it has none, W_u(z′) = Σ Pr(0, b | z) W_(u−1)(z) and g_u = u W_u. Then PLR(u) = Σ g_u / u.

A class of users has a g of its own. Only the last case differs: there g_u(z′) is
u Σ Pr^c(0, b | z) W_(u−1)(z), where Pr^c has the class's distribution in place of Λ.

Every term is positive, so tiny rates keep their relative accuracy. But states with a tiny W can
matter: decoding n users passes through z, with u left, only if some u of them make z, which has a
probability of at most C(n, u) W_u(z). That bound says which states may be dropped, and what
underflow can cost. And since W is computed by g's own recursion, whatever g loses is missing from
Σ W = 1.
"""

import functools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.simulation.widths import LANES

if TYPE_CHECKING:
    from lambdaopt.simulation.kernels.occupancy import Frame

# The relative errors that dropped states, and underflow, may cause.
_ACCURACY = 1e-10
_UNDERFLOW_ACCURACY = 1e-9
_LN2 = math.log(2)

# Probabilities are scaled up by 2^bits, so that they use the whole range of a double's exponent.
_LARGEST_EXPONENT = 1020
# Room must be left for what multiplies one within a step. A scaled binomial (see `_tables`) is
# at most e^(√2 × degree), which is under 3 bits a degree. Counts of users and terms take more.
_ROOM_PER_DEGREE = 3
_ROOM_FOR_COUNTS = 40
# Vectors are read and written past the end of a row, whose last vector must stay all zeros.
_SPARE_VECTORS = 4


class DeclinedError(ValueError):
    """The exact value cannot be had here. The message says why."""


def loss_rates(mixture: Floats, classes: Floats, slots: int, most: int) -> Iterator[Floats]:
    """Yield each class's loss rate with one user in the frame, then two, and so on up to `most`.

    `mixture` holds the weights of all users together, from degree 0. `classes` has a row of the
    same length for each class whose loss is wanted. For the loss of all, that is the mixture again.
    """
    from lambdaopt.simulation.kernels.occupancy import add_user

    degree = len(mixture) - 1
    bits = _LARGEST_EXPONENT - _ROOM_PER_DEGREE * degree - _ROOM_FOR_COUNTS
    certainty = 2.0**bits
    frame = _empty_frame(mixture, classes, slots, certainty)

    log_states = math.log(most * (slots + 1) ** 2)
    log_error_of_a_state = math.log(_ACCURACY * least_loss(mixture, classes, slots)) - log_states
    for users in range(1, most + 1):
        log_least = log_error_of_a_state - _log_binomial(most, users) + bits * _LN2
        add_user(frame, users, math.exp(max(log_least, -bits * _LN2)))
        # The step leaves Σ W first in `sums`, and then each class's Σ g.
        total = float(frame.sums[0])
        lost = frame.sums[1 : frame.depth]

        rounding = 1e-13 + 2e-15 * users
        # A scaled value under 2^−bits is lost, a true probability of 2^(−2 bits). By the bound
        # above, with C(n, u) ≤ 2^n, each such state costs at most 2^(users − 2 bits). Nor can they
        # together cost more than the rounding of Σ W hides.
        log_bound = log_states + (users - 2 * bits) * _LN2
        risk = min(math.exp(min(log_bound, 0)), rounding)
        adds_up = abs(total / certainty - 1) <= rounding
        # One user alone may lose nothing at all, and its few states cannot underflow.
        risk_is_small = users == 1 or risk <= _UNDERFLOW_ACCURACY * lost.min() / certainty / users
        if not (adds_up and risk_is_small):
            raise DeclinedError(f"from {users:,} users on, the probabilities underflow a double")
        yield np.minimum(lost / (total * users), 1.0)


def least_loss(mixture: Floats, classes: Floats, slots: int) -> float:
    """A lower bound on every class's loss rate from two users on: that two pick the same slots.

    It is positive, since the mixture holds every class's degrees.
    """
    same_slots = np.array([1 / math.comb(slots, degree) for degree in range(len(mixture))])
    return float(np.min(classes @ (mixture * same_slots)))


def _log_binomial(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _empty_frame(mixture: Floats, classes: Floats, slots: int, certainty: float) -> "Frame":
    """The frame without users, whose one state has the probability `certainty`.

    `cells` has a row for each z₂, with `depth` values for each z₀: W, and then each class's g.
    `firsts` and `ends` bound the z₀ in use in each row, and an unused row has them the wrong way
    round. `sources`, `stuck` and `sums` are the kernel's scratch space.
    """
    from lambdaopt.simulation.kernels.jit import aligned
    from lambdaopt.simulation.kernels.occupancy import Frame

    weights = np.vstack([mixture, classes])
    depth = len(weights)
    degree = len(mixture) - 1
    tables = _tables(slots, degree, depth)

    mixes = np.zeros((depth, slots + 1, degree + 1))
    for s in np.flatnonzero(weights.any(axis=0)):
        # By z₂ and by a + b, this is C(z₂, s − a − b) / C(τ, s).
        ways = tables.binomials[s::-1, : slots + 1].T / tables.binomials[s, slots]
        mixes[:, :, : s + 1] += weights[:, s, None, None] * ways

    frame = Frame(
        slots=slots,
        degree=degree,
        depth=depth,
        width=tables.width,
        empties=tables.empties,
        singles=tables.singles,
        inverses=tables.inverses,
        mixes=mixes.ravel(),
        cells=aligned((slots + 1) * tables.width, np.float64),
        firsts=np.full(slots + 1, slots + 1),
        ends=np.zeros(slots + 1, dtype=np.int64),
        sources=aligned(degree * tables.width, np.float64),
        stuck=np.zeros(depth),
        sums=aligned(tables.width, np.float64),
    )
    # The one state has every slot empty: z₂ = 0 and z₀ = τ.
    frame.cells[depth * slots] = certainty
    frame.firsts[0] = slots
    frame.ends[0] = slots + 1
    return frame


class _Tables(NamedTuple):
    """The factors that do not depend on the weights. All but `binomials` are as in `Frame`."""

    width: int
    binomials: Floats  # row k, by z: C(z, k)
    empties: Floats
    singles: Floats
    inverses: Floats


@functools.lru_cache(maxsize=32)
def _tables(slots: int, degree: int, depth: int) -> _Tables:
    width = LANES * (depth * (slots + 2 * degree) // LANES + _SPARE_VECTORS)

    def laid_out(rows: Floats) -> Floats:
        """Each value `depth` times, in rows of `width`, as one flat array."""
        padded = np.zeros((len(rows), width))
        padded[:, : depth * rows.shape[1]] = np.repeat(rows, depth, axis=1)
        return padded.ravel()

    # Each C(z, k) is divided by unit^k, which keeps it near 1 and cancels in P.
    unit = 2.0 ** round(math.log2(slots / degree))
    z = np.arange(slots + degree + 1)
    binomials = np.ones((degree + 1, len(z)))
    for k in range(degree):
        binomials[k + 1] = binomials[k] * (np.maximum(z - k, 0) / (k + 1) / unit)

    empties = np.array([a * binomials[a, a : a + slots + 1] for a in range(degree + 1)])
    return _Tables(
        width=width,
        binomials=binomials,
        empties=laid_out(empties),
        singles=laid_out(binomials[:, slots::-1]),
        inverses=laid_out(1 / np.arange(slots, 0, -1)[None]),
    )
