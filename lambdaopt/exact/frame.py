"""Where the exact loss rate holds, what it costs, and its curve under erasures and any traffic."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import Report, silent
from lambdaopt.exact.recursion import DeclinedError, least_loss, loss_rates
from lambdaopt.model.channels import Receiver
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.summary import NetworkSummary
from lambdaopt.model.traffic import FixedTraffic, Traffic

MAX_SLOTS = 2000
MAX_DEGREE = 64
# Work is users × slots² × (degree + 2)(degree + 3). A core does about 2.5e10 of it a second.
MAX_WORK = 1e12
# What may be spent on an exact value that nobody asked for: about a fifth of a second.
CHEAP_WORK = 5e9
# With random counts, the frames that are left out change a loss rate by less than this share.
_NEGLIGIBLE = 1e-13
# The age divides by 1 − PLR, of which rounding leaves too few digits beyond this.
_MOST_LOSS_FOR_AN_AGE = 1 - 1e-9


@dataclasses.dataclass(frozen=True)
class ExactFrame:
    """A single station's frame on the collision channel, with SIC across slots."""

    slots: int
    erasure: float = 0.0
    traffic: Traffic = dataclasses.field(default_factory=FixedTraffic)

    def plr(
        self,
        mixture: DegreeDistribution,
        users: ArrayLike,
        classes: Sequence[DegreeDistribution] = (),
        report: Report = silent,
        work_limit: float = MAX_WORK,
    ) -> Floats:
        """Return the loss rates at these numbers of users, which are means with random counts.

        The result has the shape of `users`, and a last axis with an entry for each of `classes`.
        Without classes, that axis has one entry: the loss rate of all users.
        """
        users = np.asarray(users, dtype=np.int64)
        curve = LossCurve(self, mixture, classes, report=report, work_limit=work_limit)
        counts = users.ravel().tolist()
        curve.prepare(curve.most_to_compute(counts))
        rates = [curve.at(count) for count in counts]
        return np.reshape(rates, (*users.shape, max(len(classes), 1)))

    def mean_age(
        self, users: int, losses: Sequence[float], shares: Sequence[float] = (1.0,)
    ) -> float | None:
        """Return the mean age of classes with these loss rates and shares, in slots.

        It is None without a population, and where a class gets nothing through.
        """
        total = 0.0
        for plr, share in zip(losses, shares, strict=True):
            age = self.traffic.mean_age(users, plr, self.slots)
            if age is None or plr > _MOST_LOSS_FOR_AN_AGE:
                return None
            total += share * age
        return total


class LossCurve:
    """The loss rates of one mixture's classes, computed only as far as they are asked for.

    Without `classes`, everyone is in one class. Any method raises `DeclinedError` if the frame is
    past the limits, or would need more work than `work_limit`.
    """

    def __init__(
        self,
        frame: ExactFrame,
        mixture: DegreeDistribution,
        classes: Sequence[DegreeDistribution] = (),
        *,
        report: Report = silent,
        work_limit: float = MAX_WORK,
    ) -> None:
        self._frame = frame
        self._report = report
        self._work_limit = work_limit
        self._degree = max(each.max_degree for each in (mixture, *classes))
        if self._degree > frame.slots:
            raise DeclinedError(f"degree {self._degree} does not fit in {frame.slots} slots")
        if frame.slots > MAX_SLOTS or self._degree > MAX_DEGREE:
            raise DeclinedError(f"its limits are {MAX_SLOTS:,} slots and degree {MAX_DEGREE}")

        self._mixture = self._after_erasures(mixture)
        self._classes = np.array([self._after_erasures(each) for each in classes or [mixture]])
        self._least_loss = least_loss(self._mixture, self._classes, frame.slots)
        # With n users, each in a slot with probability q, some slot is single with a probability
        # of at most τ n q (1 − q)^(n − 1). From 45 / q users on, that is under 1e-14.
        heard_replicas = mixture.mean_degree * (1 - frame.erasure)
        self._all_lost_from = math.ceil(min(45 * frame.slots / heard_replicas, 1e18))
        # Beyond this mean, even a frame with a random count has that many users.
        self.hopeless_beyond = 2 * self._all_lost_from + 200

        # Row k holds the rates of a frame of exactly k + 1 users. The first `_known` are filled.
        self._rates = np.empty((0, len(self._classes)))
        self._known = 0
        self._pass: Iterator[Floats] = iter(())

    def most_to_compute(self, users: Iterable[int]) -> int:
        """Return the largest of `users` at which it is not already plain that all are lost."""
        return max((count for count in users if count <= self.hopeless_beyond), default=1)

    def work(self, users: int) -> float:
        """Return the work of the curve up to `users`, in the unit of `MAX_WORK`."""
        slots = self._frame.slots
        # A state holds its probability and a loss for each class, so two values without classes.
        values = (1 + len(self._classes)) / 2
        # A short row is as slow as one of some length, and a step has a cost of its own.
        step = slots * (slots + 40) * (self._degree + 2) * (self._degree + 3) * values + 2e5
        return self._largest_frame(users) * step

    def check_work(self, users: int) -> None:
        """Decline if the curve up to `users` is past the limit on work."""
        excess = self.work(users) / self._work_limit
        if excess > 1:
            raise DeclinedError(
                f"{users:,} users in {self._frame.slots:,} slots with degree {self._degree} need "
                f"{excess:.2f} times its limit on time"
            )

    def prepare(self, users: int) -> None:
        """Start a pass that can reach `users`.

        The states that a pass may drop depend on how far it is to go. So a curve that is asked
        for more than it was prepared for has to start again.
        """
        self.check_work(users)
        most = self._largest_frame(users)
        self._pass = loss_rates(self._mixture, self._classes, self._frame.slots, most)
        self._rates = np.empty((most, len(self._classes)))
        self._known = 0

    def at(self, users: int) -> Floats:
        """Return each class's loss rate with this many users, or with this mean."""
        traffic = self._frame.traffic
        is_hopeless = users > self.hopeless_beyond
        if is_hopeless or (users > self._all_lost_from and not traffic.random_counts):
            return np.ones(len(self._classes))

        rates = self.of_fixed_counts(users)
        if not traffic.random_counts:
            return rates[users - 1]
        probabilities, of_more = traffic.others(users, len(rates))
        return np.minimum(probabilities @ rates + of_more, 1.0)

    def of_fixed_counts(self, users: int) -> Floats:
        """Return the rates of frames of exactly 1, 2, … users, as far as this mean needs them."""
        needed = self._largest_frame(users)
        if needed > len(self._rates):
            self.prepare(2 * users if self._known else users)
        while self._known < needed:
            self._rates[self._known] = next(self._pass)
            self._known += 1
            done = self._known / len(self._rates)
            self._report(done, f"exact loss rate at {self._known:,} users")
        return self._rates[:needed]

    def _after_erasures(self, distribution: DegreeDistribution) -> Floats:
        """The weights of Λ(ε + (1 − ε) x), from degree 0, by Horner's rule."""
        erasure = self._frame.erasure
        weights = np.zeros(1)
        for degree in range(self._degree, 0, -1):
            weights[0] += distribution.get(degree, 0.0)
            weights = np.convolve(weights, [erasure, 1 - erasure])
        return weights

    def _largest_frame(self, users: int) -> int:
        """The most users in one frame whose loss rate is needed for that at `users`."""
        traffic = self._frame.traffic
        if traffic.random_counts:
            # By Bernstein's inequality, larger frames add a negligible share of the least rate.
            tail = -math.log(_NEGLIGIBLE * self._least_loss)
            users += math.ceil(tail / 3 + math.sqrt(tail**2 / 9 + 2 * users * tail)) + 1
        return min(traffic.capped(users), self._all_lost_from)


def frame_for(
    slots: int, receiver: Receiver, traffic: Traffic, decoder: str, max_rounds: int | None = None
) -> ExactFrame:
    """Return a single station's frame, or raise a `DeclinedError` that says what is in the way."""
    if not isinstance(receiver, Collision) or receiver.multipacket > 1:
        raise DeclinedError(f"it holds for collisions and erasures, not for {receiver}")
    if not reach_of(decoder).across_slots:
        raise DeclinedError(f"it needs SIC across slots, which --decoder {decoder} lacks")
    if max_rounds is not None:
        raise DeclinedError("it does not hold with --max-rounds")
    return ExactFrame(slots, receiver.erasure, traffic)


def frame_in(network: NetworkSummary, decoder: str, max_rounds: int | None) -> ExactFrame:
    """Return the frame of a network, as `frame_for` does."""
    if not network.placement.single_station:
        raise DeclinedError("it holds only for --single-station")
    if network.carriers > 1:
        raise DeclinedError("it does not hold with --carriers")
    return frame_for(network.slots, network.receiver, network.traffic_law, decoder, max_rounds)


def plr_if_cheap(
    mixture: DegreeDistribution,
    network: NetworkSummary,
    decoder: str,
    max_rounds: int | None,
    users: ArrayLike,
    classes: Sequence[DegreeDistribution] = (),
) -> Floats | None:
    """Return what `ExactFrame.plr` does, if that exists and takes a moment at most."""
    try:
        frame = frame_in(network, decoder, max_rounds)
        return frame.plr(mixture, users, classes, work_limit=CHEAP_WORK)
    except DeclinedError:
        return None
