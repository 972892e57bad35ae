"""Traffic laws: how many users a frame has, given the mean number that the load asks for."""

import abc
import dataclasses
import math
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from lambdaopt.common import checks, text
from lambdaopt.common.checks import Floats

DEFAULT_TRAFFIC = "fixed"
MAX_POPULATION = 10**9


class Traffic(abc.ABC):
    """The law of a frame's user count. Everywhere here, `users` is the mean of that count.

    Attributes
    ----------
    name : str
        What `--traffic` and the JSON call it.
    random_counts : bool
        Whether the count differs from frame to frame.
    population : int or None
        The number of devices, which no count exceeds, or None if there is no such limit.
    """

    name: ClassVar[str]
    random_counts: ClassVar[bool]
    population: int | None = None

    @abc.abstractmethod
    def __str__(self) -> str:
        """Return a phrase for a result's heading, or nothing for the default."""

    @abc.abstractmethod
    def variance(self, users: float) -> float:
        """Return the variance of a frame's count."""

    @abc.abstractmethod
    def others(self, users: float, length: int) -> tuple[Floats, float]:
        """Return the law of the number of other users that a user finds in its frame.

        That is the probabilities of 0 to `length` − 1 others, and that of `length` or more.
        """

    def identity(self) -> dict[str, object]:
        """Return its part of a job's identity."""
        return {"traffic": self.name}

    def check_users(self, users: Iterable[float]) -> None:
        """Refuse a mean that the law cannot have."""
        most = max(users, default=0)
        if self.population is not None and most > self.population:
            raise ValueError(
                f"a mean of {most:,.15g} users per frame is more than the population of "
                f"{self.population:,}; lower --load or --users, or raise --population"
            )

    def capped(self, users: int) -> int:
        """Return `users`, or the largest mean that the law can have if that is less."""
        if self.population is None:
            return users
        return min(users, self.population)

    def update_rate(self, users: float, slots: int) -> float | None:
        """Return a device's probability of a new reading in a slot, if there is a population."""
        return None

    def users_at_update_rate(self, update_rate: object, slots: int) -> int:
        """Check an update rate, and return the mean that it gives, rounded to whole users."""
        raise ValueError("--update-rate needs --population, the number of devices; give that too")

    def mean_age(self, users: float, plr: float, slots: int) -> float | None:
        """Return the mean age of information in slots, if there is a population.

        It holds only where a device's frames succeed independently, each with the probability
        1 − `plr`. `NetworkSummary.mean_age` knows where that is.
        """
        return None


@dataclasses.dataclass(frozen=True)
class FixedTraffic(Traffic):
    """Every frame has the same number of users, as in the paper."""

    name: ClassVar[str] = "fixed"
    random_counts: ClassVar[bool] = False

    def __str__(self) -> str:
        return ""

    def variance(self, users: float) -> float:
        return 0.0

    def others(self, users: float, length: int) -> tuple[Floats, float]:
        probabilities = (np.arange(length) == users - 1).astype(float)
        return probabilities, 1 - float(probabilities.sum())

    def identity(self) -> dict[str, object]:
        # Jobs were stored before there was any other law, and they keep their identities.
        return {}


@dataclasses.dataclass(frozen=True)
class PoissonTraffic(Traffic):
    """A frame's count is Poisson, as from very many devices that seldom send."""

    name: ClassVar[str] = "poisson"
    random_counts: ClassVar[bool] = True

    def __str__(self) -> str:
        return "Poisson traffic"

    def variance(self, users: float) -> float:
        return users

    def others(self, users: float, length: int) -> tuple[Floats, float]:
        """The others are Poisson with the same mean."""
        from scipy.special import gammainc, gammaln

        counts = np.arange(length)
        probabilities = np.exp(counts * math.log(users) - users - gammaln(counts + 1))
        return probabilities, float(gammainc(length, users))


@dataclasses.dataclass(frozen=True)
class BinomialTraffic(Traffic):
    """Each of N devices sends in a frame, or does not, so a frame's count is Binomial(N, a).

    A device has a new reading in a slot with the probability ρ, its update rate, and sends the
    newest one in the next frame of τ slots. So it is active with the probability a = 1 − (1 − ρ)^τ.
    """

    population: int = dataclasses.field()

    name: ClassVar[str] = "binomial"
    random_counts: ClassVar[bool] = True

    def __str__(self) -> str:
        return f"a population of {text.counted(self.population, 'device')}"

    def variance(self, users: float) -> float:
        return users * (1 - users / self.population)

    def others(self, users: float, length: int) -> tuple[Floats, float]:
        """The others are Binomial(N − 1, a)."""
        from scipy.special import betainc, gammaln, xlog1py, xlogy

        devices = self.population - 1
        active = users / self.population
        counts = np.arange(min(length, devices + 1))
        # log N!/(N − k)! is a running sum, since two log-gammas of a large N would cancel badly.
        log_ordered_picks = np.append(0.0, np.cumsum(np.log(devices - counts[:-1])))
        log_choices = log_ordered_picks - gammaln(counts + 1)
        probabilities = np.zeros(length)
        probabilities[counts] = np.exp(
            log_choices + xlogy(counts, active) + xlog1py(devices - counts, -active)
        )
        if length > devices:
            return probabilities, 0.0
        return probabilities, float(betainc(length, devices - length + 1, active))

    def identity(self) -> dict[str, object]:
        return {"traffic": self.name, "population": self.population}

    def update_rate(self, users: float, slots: int) -> float:
        if users == self.population:
            return 1.0
        return -math.expm1(math.log1p(-users / self.population) / slots)

    def users_at_update_rate(self, update_rate: object, slots: int) -> int:
        rate = checks.between("an update rate", update_rate, 0, 1)
        if rate == 1:
            return self.population
        active = -math.expm1(slots * math.log1p(-rate))
        users = round(self.population * active)
        if users == 0:
            raise ValueError(
                f"update rate {rate:g} gives no users here; one user per frame is an update rate "
                f"of {self.update_rate(1, slots):.3g}"
            )
        return users

    def mean_age(self, users: float, plr: float, slots: int) -> float:
        """Return τ/2 + τ / (a (1 − PLR)) + 1/ρ − τ (1 − a) / a, which is infinite at a PLR of 1.

        A reading is taken at the start of a slot, and is known at the end of the frame that
        carries it. The formula is from A. Munari, "Modern Random Access: an Age of Information
        Perspective on Irregular Repetition Slotted ALOHA", 2021.
        """
        active = users / self.population
        delivered = active * (1 - plr)
        if delivered <= 0:
            return math.inf
        wait_for_frame = 1 / self.update_rate(users, slots) - slots * (1 - active) / active
        return slots / 2 + slots / delivered + wait_for_frame


_WITHOUT_POPULATION: dict[str, Traffic] = {
    FixedTraffic.name: FixedTraffic(),
    PoissonTraffic.name: PoissonTraffic(),
}


def checked_traffic(name: object = None, population: object = None) -> Traffic:
    """Return the law that `--traffic` and `--population` ask for. None stands for not given."""
    if name is not None:
        checks.one_of("traffic", name, [*_WITHOUT_POPULATION, BinomialTraffic.name])
    if population is None:
        if name == BinomialTraffic.name:
            raise ValueError("--traffic binomial needs --population, the number of devices")
        return _WITHOUT_POPULATION[str(name or DEFAULT_TRAFFIC)]

    law = BinomialTraffic(checks.whole("--population", population, 1, MAX_POPULATION))
    if name == PoissonTraffic.name:
        raise ValueError(
            "--population makes the traffic binomial, so it cannot go with --traffic poisson; "
            "drop one of the two"
        )
    # This is no error, since dataclasses.replace(network, population=N) hands back the default.
    if name == FixedTraffic.name:
        checks.note_unused("traffic fixed", "--population makes the traffic binomial")
    return law
