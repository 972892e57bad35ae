"""`verify` and `verify_optimum`: candidates side by side, in the estimate and in simulation."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Unpack

from lambdaopt.asymptotic.setting import checked_network
from lambdaopt.asymptotic.threshold import beside_deployment
from lambdaopt.common import checks
from lambdaopt.common.labels import by_label, refuse_set
from lambdaopt.common.task import task
from lambdaopt.measuring.comparison import VerificationRequest, compared
from lambdaopt.measuring.loose_parts import refusing_loose_parts
from lambdaopt.model import load_grid
from lambdaopt.model.classes import is_one_distribution
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.model.spelling import matrix_rows
from lambdaopt.results.optimum import Optimum
from lambdaopt.results.verification import VerifiedOptimum
from lambdaopt.running.options import RunOptions, settings_of

MAX_CANDIDATES = 32


@task(compared)
@refusing_loose_parts
def verify(
    candidates: DistributionLike | Iterable[DistributionLike] | Mapping[str, DistributionLike],
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> VerificationRequest:
    """Simulate one or more distributions past their peaks, beside the estimate, and rank them.

    They are ranked by the load at the first target that any of them meets, or else by the peak
    throughput. Where the channel makes every threshold 0, the estimate is the threshold at the
    first target that it can meet. Ctrl-C returns the results so far.

    Parameters
    ----------
    candidates : DegreeDistribution, str, mapping or sequence, or an iterable of them
        Up to 32 degree distributions. A mapping from labels to distributions, as `sweep` takes,
        names them in the text, the table and the plot.
    network : Network
        The network to simulate.
    target_plr : float or iterable of float
        The loss rates to find the largest loads for.
    **options
        See `RunOptions`. `precision`, 0.05 by default, holds for the peak, for the load at each
        target and for each loss rate, or for a tenth of the lowest target where the loss rate is
        below that. Each point gets the frames that it needs, so low loads get more.

    Returns
    -------
    Verification
        The candidates, the best first.

    Raises
    ------
    ValueError
        If an argument is out of range, or a frame is over the limits on its size.
    TypeError
        If an option is unknown.
    RunError
        If the cluster fails before there is any result.

    Examples
    --------
    >>> checked = verify(["irsa", "crdsa"], Network(delta=9), target_plr=0.1, frames=500)
    >>> print(checked.candidates[0].distribution, checked.candidates[0].verdict)
    x^2 pessimistic
    """
    refuse_set("the targets", target_plr)
    return VerificationRequest(
        network=checked_network(network),
        labels=_labelled(candidates),
        settings=settings_of(options),
        targets=load_grid.checked_targets(target_plr),
    )


def _labelled(candidates: object) -> dict[DegreeDistribution, list[str]]:
    """Each distribution once, with its labels. A list of numbers is one distribution's weights."""
    given = by_label("the candidates", candidates)
    given = matrix_rows(given) or given
    if isinstance(given, set | frozenset) and all(map(checks.is_number, given)):
        refuse_set("a distribution's weights", given)
    if not isinstance(given, str | Mapping):
        given = checks.several("candidates", given, 10_000)

    labels: dict[DegreeDistribution, list[str]] = {}
    if is_one_distribution(given):
        labels[DegreeDistribution(given)] = []
    elif isinstance(given, Mapping):
        for label, each in given.items():
            labels.setdefault(DegreeDistribution(each), []).append(str(label))
    else:
        labels = {DegreeDistribution(each): [] for each in given}
    checks.several("candidates", labels, MAX_CANDIDATES)
    return labels


def _compared_with_optimum(request: VerificationRequest) -> VerifiedOptimum:
    optimum = request.optimum
    assert optimum is not None
    if request.network.placement.is_deployment:
        optimum = beside_deployment(optimum, request.network)
    # Both have a seed, and the verification's is the one to keep.
    fields = {
        field.name: getattr(part, field.name)
        for part in (optimum, compared(request))
        for field in dataclasses.fields(part)
    }
    return VerifiedOptimum(**fields)


@task(_compared_with_optimum)
@refusing_loose_parts
def verify_optimum(
    optimum: Optimum,
    network: Network,
    *,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    **options: Unpack[RunOptions],
) -> VerificationRequest:
    """`verify` the result of `optimize` beside crdsa and irsa, where they fit in the frame.

    Parameters
    ----------
    optimum : Optimum
        A result of `optimize`.
    network : Network
        The network to simulate, with the δ that the optimum is for.
    target_plr : float or iterable of float
        The loss rates to find the largest loads for.
    **options
        See `RunOptions` and `verify`.

    Returns
    -------
    VerifiedOptimum
        The optimum and its verification, in one result.

    Raises
    ------
    ValueError
        If the network has another δ, an argument is out of range, or a frame is over the limits.
    TypeError
        If an option is unknown.
    RunError
        If the cluster fails before there is any result.
    """
    checked_network(network)
    if not isinstance(optimum, Optimum):
        raise ValueError(f"the optimum must come from optimize, not {checks.shown(optimum)}")
    if not math.isclose(optimum.delta or 0, network.delta or 0, rel_tol=1e-6):
        raise ValueError(
            f"the optimum is for {describe_delta(optimum.delta)}, "
            f"but the network has {describe_delta(network.delta)}"
        )
    labels = {optimum.distribution: ["the optimum"]}
    for standard in map(DegreeDistribution, ("crdsa", "irsa")):
        if standard.max_degree <= network.max_degree:
            labels.setdefault(standard, [])
    return VerificationRequest(
        labels=labels,
        network=network,
        settings=settings_of(options),
        targets=load_grid.checked_targets(target_plr),
        optimum=optimum,
    )
