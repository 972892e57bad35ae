"""A local search that moves weight between degrees in ever smaller steps, within any limits."""

import itertools
from collections.abc import Iterator

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.protocol import Incumbent
from lambdaopt.optimizers.space import SearchSpace, limits_terms

_FINEST_STEP = 1e-5


def refine(best: Incumbent, space: SearchSpace, first_step: float) -> None:
    """Improve the incumbent until its budget is spent, or no step that is allowed helps."""
    for step in _steps(first_step, space.resolution):
        while best.left > 0 and _improve_once(best, space, step):
            pass


def _steps(first: float, resolution: int | None) -> Iterator[float]:
    """Steps that halve. With a resolution they are whole table entries, down to one."""
    if resolution is None:
        step = first
        while step >= _FINEST_STEP:
            yield step
            step /= 2
    else:
        entries = max(1, round(first * resolution))
        while entries >= 1:
            yield entries / resolution
            entries //= 2


def _improve_once(best: Incumbent, space: SearchSpace, step: float) -> bool:
    """Try ever wider neighbourhoods of the best point, and say whether one held a better point."""
    centre, score = best.weights, best.score
    # The maximum lies on a ridge, which single transfers alone often cannot follow.
    neighbourhoods = [_transfers(centre, step, count) for count in (1, 2, 3)]
    if limits_terms(space):
        neighbourhoods.append(_exchanges(centre, step))
    for points in neighbourhoods:
        for point in itertools.islice(points, best.left):
            best.offer(space.project(point))
        if best.score > score:
            return True
    return False


def _transfers(centre: Floats, step: float, count: int) -> Iterator[Floats]:
    """The points `count` transfers of `step` away. Only a single transfer reaches a new degree."""
    used = np.flatnonzero(centre > 0).tolist()
    reachable = range(len(centre)) if count == 1 else used
    for givers in itertools.combinations_with_replacement(used, count):
        others = [index for index in reachable if index not in givers]
        for takers in itertools.combinations_with_replacement(others, count):
            point = centre.copy()
            for giver, taker in zip(givers, takers, strict=True):
                amount = min(step, point[giver])
                point[giver] -= amount
                point[taker] += amount
            yield point


def _exchanges(centre: Floats, step: float) -> Iterator[Floats]:
    """The points with one degree in use exchanged for another, and those a transfer from them.

    With every term taken, no small transfer can bring a new degree in.
    """
    for old in np.flatnonzero(centre > 0):
        for new in np.flatnonzero(centre == 0):
            exchanged = centre.copy()
            exchanged[new] = centre[old]
            exchanged[old] = 0
            yield exchanged
            for point in _transfers(exchanged, step, 1):
                if not np.any(point[exchanged == 0]):
                    yield point
