"""From a run's counts to the fields of a curve."""

from collections.abc import Iterable, Sequence
from typing import Any

from lambdaopt.results.curve import peak_of
from lambdaopt.simulation.estimates import Estimates


def curve_fields(
    estimates: Estimates, users: Iterable[int], targets: Sequence[float]
) -> dict[str, Any]:
    """The fields of `Curve` that come from the counts."""
    return {
        "frames": estimates.counts.frames,
        "points": tuple(estimates.point(count) for count in users),
        "max_loads": tuple(estimates.max_load(target) for target in targets),
        **vars(peak_of(estimates)),
    }
