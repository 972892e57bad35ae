"""Fading with capture."""

import dataclasses
import math
import re
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.model.options import Option
from lambdaopt.model.region import radius_at_attenuation

_DECIBELS = re.compile(r"(.*?)\s*db", re.IGNORECASE)
# With θ ≥ 1, the chance that this many packets are all captured in one slot is below 1e-100.
_MOST_CAPTURES = 40


@dataclasses.dataclass(frozen=True, init=False)
class Fading:
    """Path loss, power control to the closest station, Rayleigh fading and log-normal shadowing.

    A check decodes its strongest user when that user's power is at least `sinr` (θ) times the
    `noise` plus all other power; `snr` is another way to give 1 / `noise`. `path_loss` is the
    exponent α, and a cancelled user leaves the share `residual` of its power behind. The gain has
    the factor exp(Normal(0, σ²)), where σ is `shadowing`. Numbers are linear, text may end in dB,
    and the defaults are the paper's.

    >>> Fading(snr="20dB", shadowing=0).noise
    0.01
    """

    noise: float = 0.09
    path_loss: float = 2.0
    sinr: float = 1.0
    residual: float = 0.0
    shadowing: float = 1.0

    name: ClassVar[str] = "fading"
    options: ClassVar[tuple[Option, ...]] = (
        Option("noise", "X", "Fading: noise power, linear or as -20dB.", str | None, shown=noise),
        Option("snr", "X", "Fading: 1 / noise, in its place, as 100 or 20dB.", str | None),
        Option("sinr", "X", "Fading: SINR needed to decode, as 2 or 3dB.", str | None, shown=sinr),
        Option(
            "shadowing",
            "S",
            "Fading: log-normal sigma, as 1.8 or 8dB; 0 is Rayleigh.",
            str | None,
            shown=shadowing,
        ),
        Option("path_loss", "X", "Fading: path loss exponent.", shown=path_loss),
        Option(
            "residual",
            "X",
            "Fading: share of power that cancelling leaves.",
            str | None,
            shown=residual,
        ),
    )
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
            noise = 1 / _level("--snr", snr, 1e-12, 1e30)
        vars(self).update(
            noise=_level("--noise", Fading.noise if noise is None else noise, 0, 1e12),
            path_loss=checks.between("--path-loss", path_loss, 0, 10),
            sinr=_level("--sinr", sinr, 1e-12, 1e12),
            residual=_level("--residual", residual, 0, 1),
            shadowing=_level("--shadowing", shadowing, 0, 5, logarithm=True),
        )

    def slot_curve(self, y: ArrayLike) -> Floats:
        """The chance that one station does not decode a replica among Poisson(y) others.

        With z = (1 + θ)^t it is 1 − Σ_t (y / √z)^(t−1) exp(−y (1 − 1/z) − (z − 1) × noise): the
        capture probabilities of Clazzer, Paolini, Mambelli and Stefanović, summed over the others.
        """
        if reason := self.without_slot_curve(single_station=True):
            raise ValueError(reason)
        t = np.arange(1, min(_MOST_CAPTURES, int(600 / math.log1p(self.sinr))) + 1)
        z, others = (1 + self.sinr) ** t, np.asarray(y, dtype=float)[..., None]
        logs = (t - 1) * (np.log(np.maximum(others, 1e-300)) - np.log(z) / 2)
        logs -= others * (1 - 1 / z) + (z - 1) * self.noise
        return np.clip(-np.expm1(logs[..., 0]) - np.exp(logs[..., 1:]).sum(axis=-1), 0, 1)

    def without_slot_curve(self, single_station: bool) -> str:
        needs = {
            "--single-station": single_station,
            "--shadowing 0": self.shadowing == 0,
            "--sinr 1 (0dB) or more": self.sinr >= 1,
            "--residual 0": self.residual == 0,
        }
        missing = " and ".join(option for option, met in needs.items() if not met)
        return missing and f"fading has a formula only with {missing}"

    def idle_in_analysis(self) -> str:
        return "path-loss" * (self.path_loss != Fading.path_loss)

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def identity(self) -> dict[str, Any]:
        return {name: x for name, x in self.to_dict().items() if (name, x) != ("shadowing", 1)}

    def __str__(self) -> str:
        pairs = (f"{name.replace('_', ' ')} {value:g}" for name, value in self.identity().items())
        return f"fading ({', '.join(pairs)})"

    def own_radius(self, stations: int, boundary: str) -> float:
        """The largest d at which E[g (d_min / d)^α | d] / noise ≥ θ."""
        needed = self.sinr * self.noise / math.exp(self.shadowing**2 / 2)
        if needed > 1:
            raise ValueError(
                f"with noise {self.noise:g} and SINR {self.sinr:g} not even the closest station "
                "decodes a user on average; lower one of them, or give --radius"
            )
        return radius_at_attenuation(needed, self.path_loss, stations, boundary)


def _level(option: str, given: Any, low: float, high: float, logarithm: bool = False) -> float:
    """A power ratio, or its natural logarithm, from a number or from text that may end in dB."""
    if not isinstance(given, str):
        return checks.between(option, given, low, high)
    decibels = _DECIBELS.fullmatch(spelled := given.strip().replace("−", "-"))
    try:
        value = float(decibels[1] if decibels else spelled)
    except ValueError:
        raise ValueError(
            f"{option} takes a number such as 2 or 3dB, not {checks.shown(given)}"
        ) from None
    if decibels:
        value = value * math.log(10) / 10 if logarithm else 10 ** min(value / 10, 300)
        option += f" {spelled}, as a linear value,"
    elif value < 0:
        option += f" (for decibels, write {spelled}dB)" * (not logarithm)
    return checks.between(option, value, low, high)
