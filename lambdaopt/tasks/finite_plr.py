"""The exact loss rate of a single station's finite frame."""

import contextlib
import dataclasses
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.progress import ProgressLike, reporting
from lambdaopt.common.task import task
from lambdaopt.exact.frame import ExactFrame, LossCurve, frame_for
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.traffic import checked_traffic


@dataclasses.dataclass(frozen=True)
class FiniteRequest:
    """The arguments of `finite_plr`, as real types."""

    distribution: DegreeDistribution
    users: Floats
    frame: ExactFrame
    progress: ProgressLike


def _loss_rates(request: FiniteRequest) -> Floats:
    with _refusing_what_is_declined(), reporting(request.progress) as report:
        rates = request.frame.plr(request.distribution, request.users, report=report)
    # Indexing by nothing turns an array without axes into a number.
    return rates.reshape(request.users.shape)[()]


@task(_loss_rates)
def finite_plr(
    distribution: DistributionLike,
    users: ArrayLike | None = None,
    *,
    slots: int,
    channel: str | Collision = "collision",
    traffic: str | None = None,
    population: int | None = None,
    progress: ProgressLike = False,
) -> FiniteRequest:
    """Compute a single station's exact loss rate under successive interference cancellation (SIC).

    Values are good to 1e-9 relative, however small they are. For each class's own loss rate, and
    for the age of information, use `predict`.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The degree distribution.
    users : int or array_like, optional
        The numbers of users in a frame, or their means if the count is random. The default is the
        whole curve from 1 to `slots` users, or to the population if that is less. It costs no more
        than its last point.
    slots : int
        The slots of a frame, at most 2,000.
    channel : str or Collision
        The collision channel, which may have erasures.
    traffic : {"fixed", "poisson"}, optional
        The law of a frame's number of users. It is fixed by default.
    population : int, optional
        The number of devices, each of which sends in a frame or does not. The count is then
        binomial.
    progress : bool or callable
        True draws a bar. A function is called with the share that is done and a message.

    Returns
    -------
    numpy.ndarray
        The loss rates, in the shape of `users`.

    Raises
    ------
    ValueError
        If an argument is invalid, the channel has no exact value, or the frame is past the limits
        on size and work.

    Examples
    --------
    >>> (12 * finite_plr("x^2", slots=4)).round(9).tolist()[:3]
    [0.0, 2.0, 5.0]
    """
    distribution = DegreeDistribution(distribution)
    slots = checks.whole("slots", slots)
    traffic_law = checked_traffic(traffic, population)
    with _refusing_what_is_declined():
        frame = frame_for(slots, checked_receiver(channel), traffic_law, DEFAULT_DECODER)
        curve = LossCurve(frame, distribution)
        if users is None:
            users = np.arange(1, traffic_law.capped(slots) + 1)
        counts = checks.array_between("a number of users", users, 1, 1e15)
        fractions = counts[counts % 1 > 0]
        if fractions.size > 0:
            raise ValueError(f"a number of users must be a whole number, not {fractions[0]:.15g}")
        traffic_law.check_users(counts.ravel().tolist())
        curve.check_work(curve.most_to_compute(counts.astype(np.int64).ravel().tolist()))
    return FiniteRequest(distribution, counts, frame, progress)


@contextlib.contextmanager
def _refusing_what_is_declined() -> Iterator[None]:
    try:
        yield
    except DeclinedError as error:
        raise ValueError(f"no exact loss rate, since {error}; use `simulate`") from None
