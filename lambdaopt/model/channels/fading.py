"""Fading with capture."""

import dataclasses
import math
import re
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.region import radius_at_attenuation

_DECIBELS = re.compile(r"(.*?)\s*db", re.IGNORECASE)
# With θ ≥ 1, the probability that this many packets are captured in one slot is below 1e-100.
_MOST_CAPTURES = 40
# exp() of this still fits in a float.
_LARGEST_EXPONENT = 600


@dataclasses.dataclass(frozen=True, init=False)
class Fading:
    """The fading channel: path loss, Rayleigh fading, log-normal shadowing and capture.

    Users control their power towards their closest station. In each slot a station decodes its
    strongest user if that user's power is at least `sinr` times the `noise` plus all other power.
    Numbers are linear, text may end in dB, and the defaults are those of Jakovetić et al. (2015),
    Section VI.

    Parameters
    ----------
    noise : float or str, default 0.09
        The noise power, where a user's power at its closest station is 1 before fading.
    path_loss : float, default 2
        The exponent α of the distance, from 0 to 10.
    sinr : float or str, default 1
        The threshold θ on the ratio of signal to interference plus noise.
    residual : float or str, default 0
        The share of a cancelled user's power that stays behind as interference.
    shadowing : float or str, default 1
        The σ of the gain's factor exp(Normal(0, σ²)), up to 5. With 0 it is Rayleigh fading alone.
    snr : float or str, optional
        Another way to give the noise, as 1 / `noise`. It is no attribute.

    Raises
    ------
    ValueError
        If a value cannot be read or is out of range, or both `noise` and `snr` are given.

    Examples
    --------
    >>> Fading(snr="20dB", shadowing=0).noise
    0.01
    """

    noise: float = 0.09
    path_loss: float = 2.0
    sinr: float = 1.0
    residual: float = 0.0
    shadowing: float = 1.0

    name: ClassVar[str] = "fading"
    hears_all: ClassVar[bool] = True
    has_rounds: ClassVar[bool] = False
    plain: ClassVar[bool] = False

    def __init__(
        self,
        *,
        noise: float | str | None = None,
        path_loss: float = 2.0,
        sinr: float | str = 1.0,
        residual: float | str = 0.0,
        shadowing: float | str = 1.0,
        snr: float | str | None = None,
    ) -> None:
        if snr is not None:
            if noise is not None:
                raise ValueError("--snr is 1 / --noise; give only one of the two")
            noise = 1 / _power_ratio("--snr", snr, 1e-12, 1e30)
        if noise is None:
            noise = Fading.noise
        # This is how a frozen dataclass sets its own attributes.
        object.__setattr__(self, "noise", _power_ratio("--noise", noise, 0, 1e12))
        object.__setattr__(self, "path_loss", checks.between("--path-loss", path_loss, 0, 10))
        object.__setattr__(self, "sinr", _power_ratio("--sinr", sinr, 1e-12, 1e12))
        object.__setattr__(self, "residual", _power_ratio("--residual", residual, 0, 1))
        object.__setattr__(self, "shadowing", _log_power_ratio("--shadowing", shadowing, 0, 5))

    def slot_curve(self, y: ArrayLike) -> Floats:
        r"""Return the probability that a replica is not decoded among Poisson(y) others.

        .. math::

            p(y) = 1 - \sum_{t \ge 1} \left(\frac{y}{\sqrt{z}}\right)^{t-1}
            \exp\left(-y \left(1 - \frac{1}{z}\right) - \frac{z - 1}{\mathrm{SNR}}\right),
            \qquad z = (1 + \theta)^t

        Term t is the probability that the replica is the t-th to be captured at a single station.
        These are the capture probabilities of Clazzer, Paolini, Mambelli and Stefanović, summed
        over the number of others.

        Parameters
        ----------
        y : array_like
            The mean number of other replicas in the slot.

        Returns
        -------
        ndarray
            The probabilities, in the shape of `y`.

        Raises
        ------
        ValueError
            Unless `shadowing` and `residual` are 0 and `sinr` is at least 1.
        """
        reason = self.without_slot_curve(single_station=True)
        if reason:
            raise ValueError(reason)
        most_captures = min(_MOST_CAPTURES, int(_LARGEST_EXPONENT / math.log1p(self.sinr)))
        t = np.arange(1, most_captures + 1)
        z = (1 + self.sinr) ** t
        others = np.asarray(y, dtype=float)[..., None]
        log_terms = (t - 1) * (np.log(np.maximum(others, 1e-300)) - np.log(z) / 2)
        log_terms -= others * (1 - 1 / z) + (z - 1) * self.noise
        # The first term can be close to 1, so it is taken from 1 without losing digits.
        not_first = -np.expm1(log_terms[..., 0])
        return np.clip(not_first - np.exp(log_terms[..., 1:]).sum(axis=-1), 0, 1)

    def without_slot_curve(self, single_station: bool) -> str:
        conditions = {
            "--single-station": single_station,
            "--shadowing 0": self.shadowing == 0,
            "--sinr 1 (0dB) or more": self.sinr >= 1,
            "--residual 0": self.residual == 0,
        }
        missing = [option for option, is_met in conditions.items() if not is_met]
        if not missing:
            return ""
        return f"fading has a formula only with {' and '.join(missing)}"

    def unused_in_analysis(self) -> str:
        return "" if self.path_loss == Fading.path_loss else "path-loss"

    def to_dict(self) -> dict[str, float]:
        return dataclasses.asdict(self)

    def identity(self) -> dict[str, float]:
        parameters = self.to_dict()
        if self.shadowing == Fading.shadowing:
            del parameters["shadowing"]
        return parameters

    def __str__(self) -> str:
        pairs = (f"{name.replace('_', ' ')} {value:g}" for name, value in self.identity().items())
        return f"fading ({', '.join(pairs)})"

    def own_radius(self, stations: int, boundary: str) -> float:
        """Return the largest distance at which the mean power over the noise reaches `sinr`."""
        mean_gain = math.exp(self.shadowing**2 / 2)
        needed = self.sinr * self.noise / mean_gain
        if needed > 1:
            raise ValueError(
                f"with noise {self.noise:g} and SINR {self.sinr:g} not even the closest station "
                "decodes a user on average; lower one of them, or give --radius"
            )
        return radius_at_attenuation(needed, self.path_loss, stations, boundary)


def _power_ratio(option: str, given: object, low: float, high: float) -> float:
    """Check a power ratio, given as a number or as text that may end in dB."""
    value = given
    if isinstance(given, str):
        value, is_decibels = _read_number(option, given)
        if is_decibels:
            value = 10 ** min(value / 10, 300)
            option += f" {given.strip()}, as a linear value,"
    if checks.is_number(value) and value < 0:
        option += f" (for decibels, write {value:g}dB)"
    return checks.between(option, value, low, high)


def _log_power_ratio(option: str, given: object, low: float, high: float) -> float:
    """Check the natural logarithm of a power ratio, given as itself or as text that ends in dB."""
    if not isinstance(given, str):
        return checks.between(option, given, low, high)
    value, is_decibels = _read_number(option, given)
    if is_decibels:
        value = value * math.log(10) / 10
        option += f" {given.strip()}, as a linear value,"
    return checks.between(option, value, low, high)


def _read_number(option: str, given: str) -> tuple[float, bool]:
    """Return the number in the text, and whether it is in decibels."""
    spelled = given.strip().replace("−", "-")
    decibels = _DECIBELS.fullmatch(spelled)
    try:
        return float(decibels[1] if decibels else spelled), decibels is not None
    except ValueError:
        raise ValueError(
            f"{option} takes a number such as 2 or 3dB, not {checks.shown(given)}"
        ) from None
