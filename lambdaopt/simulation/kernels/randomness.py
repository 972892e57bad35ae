"""Random numbers as a pure function of a key and a counter.

A user's position, degree and slots depend only on the frame's key and the user's number. So a
frame is the same in any batch, its first n users are the same whatever the total, and two
distributions meet the same placements and slots. The function is SplitMix64 (Steele, Lea and
Flood, 2014), read at an arbitrary place in its sequence. A draw can serve as the key of others.

A draw is a *state* whose bits are then mixed. The states of successive counters lie `STEP` apart.
"""

from typing import Any

import numpy as np

from lambdaopt.simulation.kernels.jit import ZERO, inline

# A frame's key gives one key for each of these. They are NumPy's integers, since numba would
# compile `draw` anew for each of Python's.
STATIONS, POSITIONS, DEGREES, SLOTS, GAINS, ERASURES, ARRIVALS = np.arange(7)
# With retries it also gives one for the waits, and an episode's key gives one for its frames.
WAITS, FRAMES = np.arange(7, 9)

LOW_32_BITS = 2**32 - 1
LOW_63_BITS = 2**63 - 1
STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@inline
def draw(key: int, counter: int | np.integer) -> int:
    """64 random bits."""
    z = np.uint64(key) + np.uint64(counter + 1) * STEP
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@inline
def state_of(key: int, counter: int) -> int:
    """The state of one draw."""
    return np.int64(np.uint64(key) + np.uint64(counter + 1) * STEP)  # type: ignore[return-value]


@inline
def mix_each(states: Any) -> Any:
    """The draw for each lane of a vector of states."""
    z = (states ^ (states >> 30)) * _FIRST
    z = (z ^ (z >> 27)) * _SECOND
    return z ^ (z >> 31)


@inline
def draw_each(key: int, counters: Any) -> Any:
    """What `draw` gives, for each lane of a vector of counters."""
    return mix_each(counters * STEP + state_of(key, ZERO))


@inline
def uniform(bits: int) -> float:
    """A number in [0, 1), from the high 53 of 64 random bits."""
    return ((bits >> 11) & (2**53 - 1)) / 2.0**53
