"""The fading gain g = Exp(1) × exp(Normal(0, σ²)), as a table of its quantiles."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from lambdaopt.model.cost import GAIN_STEP_BITS


@functools.lru_cache(maxsize=16)
def gain_table(shadowing: float = 1.0) -> NDArray[np.float32]:
    """Quantiles of the lower tail (row 0) and the upper one, for tail chances from 2⁻³³ to 1/2.

    Each octave of the chance has 64 equal steps, so that the bits of a float index the table.
    Interpolating in it is good to 1e-4 relative, and several times faster than a logarithm, an
    exponential and a normal draw.
    """
    octave, step = np.divmod(np.arange((32 << GAIN_STEP_BITS) + 2), 2**GAIN_STEP_BITS)
    log_chance = np.log(np.ldexp(1 + step / 2**GAIN_STEP_BITS, octave - 33))

    wider = max(math.ceil(shadowing) - 1, 0)
    shadow = np.linspace(-10, 10, 101 + 100 * wider)
    density = np.exp(-(shadow**2) / 2)
    density /= density.sum()
    log_gain = np.linspace(-25 - 7 * wider, 9 + 7 * wider, 6801 + 2800 * wider)
    ratio = np.exp(log_gain[:, None] - shadowing * shadow)
    lower = np.interp(log_chance, np.log(-np.expm1(-ratio) @ density), log_gain)
    upper = np.interp(-log_chance, -np.log(np.maximum(np.exp(-ratio) @ density, 1e-300)), log_gain)
    return np.exp([lower, upper]).astype(np.float32)
