"""The fading gain g = Exp(1) × exp(Normal(0, σ²)), as a table of its quantiles."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from lambdaopt.simulation.kernels.jit import Array, inline

# Each octave of a tail's probability has 2 to this power equal steps.
_STEP_BITS = 6
_OCTAVES = 32
# A float32 has 23 bits of fraction. The first of them name the step, and these are left.
_FRACTION_BITS = 23 - _STEP_BITS
_BITS_OF_ONE_HALF = 126 << 23


@functools.lru_cache(maxsize=16)
def gain_table(shadowing: float = 1.0) -> NDArray[np.float32]:
    """Quantiles of the lower tail (row 0) and the upper one, at probabilities from 2⁻³³ to 1/2.

    Each octave of the probability has 64 equal steps, so that the bits of a float index the table.
    Interpolating in it is good to 1e-4 relative, and several times faster than a logarithm, an
    exponential and a normal draw.
    """
    octave, step = np.divmod(np.arange((_OCTAVES << _STEP_BITS) + 2), 2**_STEP_BITS)
    log_probability = np.log(np.ldexp(1 + step / 2**_STEP_BITS, octave - _OCTAVES - 1))

    # Each tail's probability on a grid of gains, as a sum over the normal factor. Stronger
    # shadowing needs a wider grid and a finer sum.
    wider = max(math.ceil(shadowing) - 1, 0)
    shadow = np.linspace(-10, 10, 101 + 100 * wider)
    density = np.exp(-(shadow**2) / 2)
    density /= density.sum()
    log_gain = np.linspace(-25 - 7 * wider, 9 + 7 * wider, 6801 + 2800 * wider)
    ratio = np.exp(log_gain[:, None] - shadowing * shadow)
    probability_below = -np.expm1(-ratio) @ density
    probability_above = np.maximum(np.exp(-ratio) @ density, 1e-300)

    lower = np.interp(log_probability, np.log(probability_below), log_gain)
    upper = np.interp(-log_probability, -np.log(probability_above), log_gain)
    return np.exp([lower, upper]).astype(np.float32)


@inline
def gain(table: Array, bits: int) -> float:
    """A fading gain from 32 random bits: one picks the tail, and the rest the depth in it."""
    tail = (bits >> 31) & 1
    depth = np.float32(np.float32(bits & 0x7FFFFFFF) + np.float32(0.5))
    place = depth.view(np.int32) - _BITS_OF_ONE_HALF
    step = (place >> _FRACTION_BITS) & 0xFFFF
    fraction = np.float32(place & (2**_FRACTION_BITS - 1)) * np.float32(2.0**-_FRACTION_BITS)
    return table[tail, step] + fraction * (table[tail, step + 1] - table[tail, step])
