"""The exact loss rate of a single station's finite frame, alone and beside other results."""

import contextlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import ProgressLike, reporting
from lambdaopt.exact.frame import exact_frame, plr_if_cheap
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.model.channels import Receiver, checked_receiver
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.model.traffic import DEFAULT_TRAFFIC
from lambdaopt.running.options import Settings


def finite_plr(
    distribution: DistributionLike,
    users: ArrayLike | None = None,
    *,
    slots: int,
    channel: str | Collision = "collision",
    traffic: str = DEFAULT_TRAFFIC,
    progress: ProgressLike = False,
) -> Floats:
    """The exact loss rate at a single station with cancellation, for each number of `users`.

    The default is the whole curve from 1 to `slots` users, which costs no more than its last
    point. `channel` may have erasures, and with Poisson `traffic` the numbers are means. Values
    are good to 1e-9 relative, however small. Past the limits it raises ValueError at once.

    >>> (12 * finite_plr("x^2", slots=4)).round(9).tolist()[:3]
    [0.0, 2.0, 5.0]
    """
    distribution, slots = DegreeDistribution(distribution), checks.whole("slots", slots)
    try:
        frame = exact_frame(slots, checked_receiver(channel), traffic, DEFAULT_DECODER)
        if users is None:
            frame.check(distribution, slots)
            users = np.arange(1, slots + 1)
        counts = checks.array_between("a number of users", users, 1, 1e15)
        for count in counts[counts % 1 > 0][:1]:
            checks.whole("a number of users", float(count))
        with reporting(progress) as report:
            return frame.plr(distribution, counts, report) if counts.size else counts
    except DeclinedError as error:
        raise ValueError(f"no exact loss rate, since {error}; use `simulate`") from None


def beside_prediction(
    distribution: DegreeDistribution,
    load: Floats,
    slots: int,
    receiver: Receiver,
    traffic: str,
    decoder: str,
    steps: int | None,
    progress: ProgressLike,
) -> tuple[list[int | None], Floats, tuple[str, ...]]:
    """The users and the exact rate at each load, or None and NaN with a note that says why."""
    users, rates = np.round(np.minimum(load * slots, 1e15)), np.full(len(load), np.nan)
    notes = [f"finite_plr is missing at loads that give no user in {slots} slots"] * (0 in users)
    try:
        if steps is not None:
            raise DeclinedError("it does not hold with --steps, which caps the rounds")
        frame = exact_frame(slots, receiver, traffic, decoder)
        if users.any():
            with reporting(progress) as report:
                rates[users > 0] = frame.plr(distribution, users[users > 0], report)
    except DeclinedError as error:
        users[:], notes = 0, [f"no exact finite_plr for --slots {slots}, since {error}"]
    return [int(count) or None for count in users], rates, tuple(notes)


def beside_simulation(
    distribution: DegreeDistribution, network: Network, settings: Settings, users: Sequence[int]
) -> tuple[float, ...] | None:
    """The exact rates where they are cheap. Ctrl-C skips them, and keeps what was simulated."""
    if network.single_station:
        with contextlib.suppress(KeyboardInterrupt):
            decoding = settings.decoder, settings.max_rounds
            found = plr_if_cheap(distribution, network.to_dict(), *decoding, users)
            return None if found is None else tuple(found.tolist())
    return None
