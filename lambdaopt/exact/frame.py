"""Where the exact value holds, what it costs, and its curve with erasures and Poisson traffic."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import Report, silent
from lambdaopt.exact.recursion import DeclinedError, least_loss, loss_rates
from lambdaopt.model.channels import Receiver
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import channel_in
from lambdaopt.model.traffic import traffic_of

MAX_SLOTS = 2000
MAX_DEGREE = 64
# Work is users × slots² × (degree + 2)(degree + 3). A core does about 2.5e10 of it a second.
MAX_WORK = 1e12
_CHEAP_WORK = 5e9
_NEGLIGIBLE = 1e-13


@dataclasses.dataclass(frozen=True)
class ExactFrame:
    """A single station's frame on the collision channel, with cancellation across slots."""

    slots: int
    erasure: float = 0.0
    poisson: bool = False

    def plr(self, distribution: DegreeDistribution, users: Any, report: Report = silent) -> Floats:
        """At each of these numbers of users, which are means with Poisson traffic."""
        users = np.asarray(users, dtype=np.int64)
        weights, rates = self._thinned(distribution), []
        # Far past the count from which all are lost, there is nothing to compute.
        highest = int(users.max(initial=1, where=users <= 2 * self._saturation(weights) + 200))
        self.check(distribution, highest)
        most = self._steps(weights, highest)
        for count, rate in enumerate(loss_rates(weights, self.slots, most), start=1):
            rates.append(rate)
            report(count / most, f"exact loss rate at {count:,} users")
        return self._offered(np.array(rates), users)

    def plr_until(
        self, distribution: DegreeDistribution, most: int, enough: Callable[[int, float], bool]
    ) -> Floats:
        """From one user on, to `most` or to the first count and rate that are `enough`."""
        self.check(distribution, most)
        weights, rates = self._thinned(distribution), np.ones(0)
        steps, found = self._steps(weights, most), []
        passing = itertools.chain(loss_rates(weights, self.slots, steps), itertools.repeat(1.0))
        for users in range(1, most + 1):
            needed = max(self._steps(weights, users) - len(rates), 0)
            rates = np.append(rates, list(itertools.islice(passing, needed)))
            found.append(float(self._offered(rates, np.array([users]))[0]))
            if enough(users, found[-1]):
                break
        return np.array(found)

    def work(self, distribution: DegreeDistribution, users: int) -> float:
        steps, degree = self._steps(self._thinned(distribution), users), distribution.max_degree
        # A step has a cost of its own, and a short row is as slow as one of some length.
        return steps * (self.slots * (self.slots + 40) * (degree + 2) * (degree + 3) + 2e5)

    def check(self, distribution: DegreeDistribution, users: int, limit: float = MAX_WORK) -> None:
        if (degree := distribution.max_degree) > self.slots:
            raise DeclinedError(f"degree {degree} does not fit in {self.slots} slots")
        if self.slots > MAX_SLOTS or degree > MAX_DEGREE:
            raise DeclinedError(f"its limits are {MAX_SLOTS:,} slots and degree {MAX_DEGREE}")
        if (excess := self.work(distribution, users) / limit) > 1:
            raise DeclinedError(
                f"{users:,} users in {self.slots:,} slots with degree {degree} need {excess:.2f} "
                "times its limit on time"
            )

    def _thinned(self, distribution: DegreeDistribution) -> Floats:
        """The weights of Λ(ε + (1 − ε) x), from degree 0."""
        weights = np.zeros(1)
        for degree in range(distribution.max_degree, 0, -1):
            weights[0] += distribution.get(degree, 0.0)
            weights = np.convolve(weights, [self.erasure, 1 - self.erasure])
        return weights

    def _steps(self, weights: Floats, users: int) -> int:
        """How far the recursion must go for a rate at `users`."""
        if self.poisson:
            # By Bernstein's inequality, larger frames add a negligible share of the least rate.
            tail = -math.log(_NEGLIGIBLE * least_loss(weights, self.slots))
            users += math.ceil(tail / 3 + math.sqrt(tail**2 / 9 + 2 * users * tail)) + 1
        return min(users, self._saturation(weights))

    def _saturation(self, weights: Floats) -> int:
        """A count from which all are lost.

        With n users, each in a slot with the chance q, some slot is single with a chance of at most
        τ n q (1 − q)^(n − 1). From 45 / q users on, that is under 1e-14.
        """
        return math.ceil(min(45 * self.slots / float(weights @ np.arange(len(weights))), 1e18))

    def _offered(self, rates: Floats, users: NDArray[np.int64]) -> Floats:
        """`rates` start at one user, and are 1 beyond their end."""
        if not self.poisson:
            return np.append(rates, 1.0)[np.minimum(users, len(rates) + 1) - 1]
        from scipy.special import gammainc, gammaln

        # A user meets Poisson(n) others.
        others, found = np.arange(len(rates)), []
        factorials = gammaln(others + 1)
        for mean in users.ravel().tolist():
            chances = np.exp(others * math.log(mean) - mean - factorials)
            found.append(min(chances @ rates + gammainc(len(rates), mean), 1.0))
        return np.reshape(found, users.shape)


def exact_frame(
    slots: int, receiver: Receiver, traffic: str, decoder: str, max_rounds: int | None = None
) -> ExactFrame:
    """The frame of a single station, or a `DeclinedError` that says what stands in the way."""
    if not isinstance(receiver, Collision) or receiver.multipacket > 1:
        raise DeclinedError(f"it holds for collisions and erasures, not for {receiver}")
    if not reach_of(decoder).across_slots:
        raise DeclinedError(f"it needs cancellation across slots, which --decoder {decoder} lacks")
    if max_rounds is not None:
        raise DeclinedError("it does not hold with --max-rounds")
    return ExactFrame(slots, receiver.erasure, traffic_of(traffic).spread > 0)


def frame_in(network: Mapping[str, Any], decoder: str, max_rounds: int | None) -> ExactFrame:
    """The same, from what `Network.to_dict` holds."""
    if not network["single_station"]:
        raise DeclinedError("it holds only for --single-station")
    channel = channel_in(network)
    return exact_frame(network["slots"], channel, network["traffic"], decoder, max_rounds)


def plr_if_cheap(
    distribution: DegreeDistribution,
    network: Mapping[str, Any],
    decoder: str,
    max_rounds: int | None,
    users: Any,
) -> Floats | None:
    """The exact rates to show beside a simulation, if they exist and take a moment at most."""
    try:
        frame = frame_in(network, decoder, max_rounds)
        frame.check(distribution, int(np.max(users)), _CHEAP_WORK)
        return frame.plr(distribution, users)
    except DeclinedError:
        return None
