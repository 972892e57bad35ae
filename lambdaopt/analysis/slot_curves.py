"""A receiver as the analysis sees it: p(y), and a grid of y on which it is resolved."""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats
from lambdaopt.model.channels import CHANNELS, Receiver, checked_receiver

_HIGHEST_Y = 1e12
# Within this of 1, p counts as 1.
_SATURATED = 1e-13
# The grid's largest step in ln y and in ln(1 − p).
_STEP = 0.02


class HasSlotCurve(Protocol):
    """A receiver that can be analysed: a `Collision`, a `Fading` or a caller's own object."""

    def slot_curve(self, y: Floats, /) -> ArrayLike:
        """The probability that a check node does not decode a replica among Poisson(y) others."""


ChannelLike: TypeAlias = str | HasSlotCurve


class SlotCurve:
    """p(y), the probability that a check node does not decode a replica among Poisson(y) others.

    Attributes
    ----------
    floor : float
        p(0), the probability of missing a replica that is alone.
    near_zero : float
        The y that stands for the limit at 0. Below it, p is not known to enough digits.
    grid : numpy.ndarray
        Values of y between which neither ln y nor ln(1 − p) moves by much. Past its end, p is 1.
    """

    def __init__(self, receiver: Receiver) -> None:
        self._function: Callable[[ArrayLike], Floats] = receiver.slot_curve
        self._top = 1.0
        while self._at_top() < 1 - _SATURATED and self._top <= _HIGHEST_Y:
            self._top *= 2
        # A caller's curve checks its own values, and may go wrong after it first reaches 1.
        self._function(np.linspace(0, 4 * self._top, 100))
        self.near_zero = 1e-8
        self.grid = self._resolving_grid()
        if self._at_top() < 1 - 1e-6:
            raise ValueError(
                f"{receiver.name}.slot_curve(y) is only {self._at_top():.6g} at "
                f"y = {self._top:.2g}; it must rise to 1, since no receiver decodes a share of "
                "infinitely many packets"
            )
        self.floor = float(self(0.0))

    def __call__(self, y: ArrayLike) -> Floats:
        y = np.asarray(y, dtype=float)
        return np.where(y > self._top, 1.0, self._function(np.minimum(y, self._top)))

    def log(self, y: Floats) -> Floats:
        """ln p(y), which is kept finite."""
        return np.log(np.maximum(self(y), 1e-300))

    @functools.cached_property
    def scale(self) -> float:
        """The replicas that halve the probability of decoding, relative to plain collisions."""
        halved = self.grid[np.argmax(self(self.grid) >= (1 + self.floor) / 2)]
        return float(halved / math.log(2))

    def _at_top(self) -> float:
        # Asking for two values lets a caller's curve see that it falls, or takes no array.
        return float(self._function([0, self._top])[1])

    def _resolving_grid(self) -> Floats:
        """A geometric grid, with each step halved for as long as the curve moves much across it."""
        grid = np.geomspace(1e-7, 2 * self._top, round(7 * math.log(2e7 * self._top)))
        # Thirty halvings also pin down a jump.
        for _ in range(30):
            log_decoded = np.log(np.maximum(1 - self(grid), _SATURATED))
            fall = -np.diff(log_decoded)
            long_and_falling = (np.diff(np.log(grid)) > _STEP) & (fall > 1e-4)
            wide = np.flatnonzero(long_and_falling | (fall > _STEP))
            if len(wide) == 0:
                break
            grid = np.insert(grid, wide + 1, (grid[wide] + grid[wide + 1]) / 2)
        return grid


class _Collisions(SlotCurve):
    """p = 1 − e^(−y), with full precision at both ends."""

    def __init__(self) -> None:
        self.floor = 0.0
        self.near_zero = 1e-300
        self.scale = 1.0
        # A peak lies near y = ln(δ s) + ln(y), which stays under 35 for all δ and degrees allowed.
        low = np.geomspace(1e-7, 0.1, 100, endpoint=False)
        self.grid = np.concatenate([low, np.arange(0.1, 36, _STEP)])

    def __call__(self, y: ArrayLike) -> Floats:
        return -np.expm1(-np.asarray(y, dtype=float))

    def log(self, y: Floats) -> Floats:
        return np.where(y < 1, np.log(-np.expm1(-y)), np.log1p(-np.exp(-np.maximum(y, 1))))


COLLISIONS: SlotCurve = _Collisions()


@functools.lru_cache(maxsize=32)
def _cached_curve(receiver: Receiver) -> SlotCurve:
    return SlotCurve(receiver)


def slot_curve_of(channel: ChannelLike, delta: float | None) -> SlotCurve:
    """The curve of a channel, of its name, or of a caller's own object.

    `delta` is None for a single station, the only place where some channels have a curve.
    """
    receiver = checked_receiver(channel)
    reason = receiver.without_slot_curve(delta is None)
    if reason:
        raise ValueError(f"{reason}; otherwise use `lambdaopt simulate` or `lambdaopt design`")
    if receiver.plain:
        return COLLISIONS
    if type(receiver) in CHANNELS.values() and isinstance(receiver, Hashable):
        return _cached_curve(receiver)
    # A caller's object may change between calls.
    return SlotCurve(receiver)
