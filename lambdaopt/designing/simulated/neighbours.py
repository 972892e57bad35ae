"""Deployable plans near a given one, drawn at random."""

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.rounding import MOST_DEGREES, PARTS
from lambdaopt.optimizers.space import SearchSpace, mean_degree_cap

_DRAWS = 3000
# A weight w moves by up to _STEP √(w + _UNUSED), so that an unused degree moves too.
_STEP = 0.48
_UNUSED = 0.02
# The mean degree matters far more than the shape, so it stays within this share until rounding.
REACH = 0.04


def neighbours(
    space: SearchSpace, centre: Plan, scale: float, generator: np.random.Generator
) -> Floats:
    """Return the rows of the centre, and then those of distinct plans near it, in a random order.

    `scale` multiplies their distances. The result has an axis for the plans, one for the classes
    and one for the space's degrees.
    """
    own = centre.rows(space)
    shares = np.array(centre.shares)
    degrees = np.array(space.degrees)
    parts = space.resolution or PARTS

    # A small class must move further to be felt, and so must the weights of a coarse table.
    steps = scale * _STEP * np.sqrt((own + _UNUSED) / shares[:, None])
    steps = np.maximum(steps, 2 / parts) * _movable(own)
    lengths = generator.random((_DRAWS, len(shares), 1))
    moved = np.maximum(own + lengths * steps * generator.uniform(-1, 1, (_DRAWS, *own.shape)), 0.0)
    moved = moved[moved.any(axis=2).all(axis=1)]
    moved /= moved.sum(axis=2, keepdims=True)
    mean_degree = centre.mixture.mean_degree
    reach = scale * max(REACH * mean_degree, 1 / parts)
    moved = moved[np.abs(moved @ degrees @ shares - mean_degree) <= reach]

    # Rounding up or down at random reaches the next tables, however coarse the resolution.
    running_sums = np.round(np.cumsum(moved, axis=2) * parts, 7)
    whole = np.floor(running_sums + generator.random((len(moved), len(shares), 1)))
    rows = np.unique(np.diff(whole, axis=2, prepend=0), axis=0) / parts

    used = rows > 0
    fits = rows @ degrees @ shares <= mean_degree_cap(space) + 1e-12
    if space.max_terms is None:
        fits &= used.sum(axis=2).max(axis=1) <= MOST_DEGREES
    else:
        fits &= used.any(axis=1).sum(axis=1) <= space.max_terms
    is_centre = np.isclose(rows, own).all(axis=(1, 2))
    return np.concatenate([[own], generator.permutation(rows[fits & ~is_centre])])


def _movable(rows: Floats) -> Floats:
    """Return 1 for each class's degrees in use, those beside them, and the highest; otherwise 0."""
    movable = np.sign(rows)
    movable[:, 1:] += np.sign(rows[:, :-1])
    movable[:, :-1] += np.sign(rows[:, 1:])
    movable[:, -1] = 1
    return np.sign(movable)
