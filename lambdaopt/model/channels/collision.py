"""The collision channel, with erasures and multi-packet reception."""

import dataclasses
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats

MAX_MULTIPACKET = 255


@dataclasses.dataclass(frozen=True, kw_only=True)
class Collision:
    """The collision channel: a station decodes a slot once few enough packets are left in it.

    The defaults are the paper's channel, on which a packet must be alone.

    Parameters
    ----------
    erasure : float, default 0
        The probability ε, below 1, that a station misses a replica, independently of all else. A
        missed replica neither decodes nor interferes there.
    multipacket : int, default 1
        The number K, up to 255, of packets that a station can decode at once in a slot.

    Raises
    ------
    ValueError
        If a value is out of range.

    Examples
    --------
    >>> Collision(erasure=0.2).slot_curve([0.0, 1.0]).round(4).tolist()
    [0.2, 0.6405]
    """

    erasure: float = 0.0
    multipacket: int = 1

    name: ClassVar[str] = "collision"
    hears_all: ClassVar[bool] = False
    has_rounds: ClassVar[bool] = True

    def __post_init__(self) -> None:
        # Adding 0 turns −0 into 0, which has another identity in a store.
        erasure = checks.between("--erasure", self.erasure, 0, 1) + 0.0
        if erasure == 1:
            raise ValueError("--erasure 1 loses every replica; give a probability below 1")
        multipacket = checks.whole("--multipacket", self.multipacket, 1, MAX_MULTIPACKET)
        object.__setattr__(self, "erasure", erasure)
        object.__setattr__(self, "multipacket", multipacket)

    @property
    def plain(self) -> bool:
        return self.erasure == 0 and self.multipacket == 1

    def slot_curve(self, y: ArrayLike) -> Floats:
        r"""Return the probability that a replica is not decoded among Poisson(y) others.

        .. math::

            p(y) = \varepsilon
            + (1 - \varepsilon) \Pr\bigl(\mathrm{Poisson}((1 - \varepsilon) y) \ge K\bigr)

        With the defaults this is 1 − exp(−y), as in Liva (2011).

        Parameters
        ----------
        y : array_like
            The mean number of other replicas in the slot, before erasures.

        Returns
        -------
        ndarray
            The probabilities, in the shape of `y`.
        """
        arrives = 1 - self.erasure
        interferers = arrives * np.asarray(y, dtype=float)
        if self.multipacket == 1:
            too_many = -np.expm1(-interferers)
        else:
            from scipy.special import gammainc

            too_many = gammainc(self.multipacket, interferers)
        return self.erasure + arrives * too_many

    def without_slot_curve(self, single_station: bool) -> str:
        return ""

    def unused_in_analysis(self) -> str:
        return ""

    def to_dict(self) -> dict[str, float]:
        return dataclasses.asdict(self)

    def identity(self) -> dict[str, float]:
        return {} if self.plain else self.to_dict()

    def __str__(self) -> str:
        phrases = []
        if self.erasure > 0:
            phrases.append(f"erasure {self.erasure:g}")
        if self.multipacket > 1:
            phrases.append(f"{self.multipacket}-packet reception")
        return ", ".join(phrases)

    def own_radius(self, stations: int, boundary: str) -> None:
        return None
