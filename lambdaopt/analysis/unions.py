"""Areas of overlapping discs, which decide non-cooperative decoding.

α_k is the area of the union of k unit-area discs whose centres are uniform in a unit-area disc.
"""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats

SPOTS = 1024  # the points of a user's disc on which its free area is counted
_CENTRES = 8192  # the places that an interferer can take
_TRIALS = 2**18
_MOST_INTERFERERS = 80
_RAYS = 720


@functools.cache
def overlap_rule() -> tuple[Floats, Floats]:
    """Values of L(x) and weights, such that ∫₀² f(L(x)) 2x dx ≈ Σ weights · f(values).

    L(x) is the overlap of two unit-area discs x radii apart. With x = 2 cos(t/2) it is
    (t − sin t)/π, and the integrand is smooth.
    """
    nodes, weights = np.polynomial.legendre.leggauss(160)
    t = (nodes + 1) * np.pi / 2
    return (t - np.sin(t)) / np.pi, weights * np.pi * np.sin(t)


def mean_union_area(k: ArrayLike) -> Floats:
    r"""Compute the mean area of the union of k discs that all cover one point.

    The discs have unit area, and their centres are uniform in a unit-area disc. With L(x) the
    overlap of two discs x radii apart,

    .. math:: \bar\alpha_k = \int_0^2 \bigl(1 - (1 - L(x))^k\bigr)\, 2x\, dx

    Jakovetić et al. (2015) define these areas in Section IV-A, and sample them. The quadrature here
    is good to rounding error.

    Parameters
    ----------
    k : array_like
        Numbers of discs, from 0 to a million.

    Returns
    -------
    numpy.ndarray
        ᾱ_k for each k.

    Raises
    ------
    ValueError
        If a k is out of range.

    Examples
    --------
    >>> mean_union_area([1, 2, 10]).round(6).tolist()
    [1.0, 1.54038, 2.820448]
    """
    overlap, weights = overlap_rule()
    discs = checks.array_between("k", k, 0, 1e6)[..., None]
    return -np.expm1(discs * np.log1p(-overlap)) @ weights


def sample_union_areas(k: int, samples: int, *, seed: int = 0) -> Floats:
    """Draw α_k, the area of the union of k discs that all cover one point.

    The discs have unit area, and their centres are uniform in a unit-area disc. The union's area is
    an integral of its reach over all directions, which is taken to about 1e-4. Jakovetić et al.
    (2015) define α_k in Section IV-A.

    Parameters
    ----------
    k : int
        The number of discs, from 1 to 10,000.
    samples : int
        The number of independent draws, at most ten million.
    seed : int, default 0
        The same seed gives the same draws.

    Returns
    -------
    numpy.ndarray
        One area for each draw.

    Raises
    ------
    ValueError
        If an argument is not a whole number in its range.
    """
    k = checks.whole("k", k, 1, 10_000)
    areas = np.empty(checks.whole("samples", samples, 1, 10**7))
    generator = np.random.default_rng(checks.whole("the seed", seed, 0))
    rays = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)
    samples_per_chunk = max(1, 2000 // k)
    for chunk in np.array_split(areas, math.ceil(len(areas) / samples_per_chunk)):
        # The axes are sample, disc and ray. Lengths are in radii.
        draws = generator.random((len(chunk), k, 1, 2))
        squared_distance = draws[..., 0]
        angle = 2 * np.pi * draws[..., 1]
        along = np.sqrt(squared_distance) * np.cos(rays - angle)
        reach = along + np.sqrt(1 - squared_distance + along**2)
        chunk[:] = (reach.max(axis=1) ** 2).mean(axis=1)
    return areas


def _sunflower(points: int) -> NDArray[np.complex128]:
    """Points spread evenly over the disc of radius 1."""
    index = np.arange(points) + 0.5
    return np.sqrt(index / points) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * index)


@functools.cache
def free_area_table() -> Floats:
    """Row k is the distribution of V × SPOTS with k interferers uniform within two radii.

    V is the part of a user's own disc that no interferer's disc covers. It is counted on a lattice
    of spots, in a fixed set of random trials, so the table is the same on every run.
    """
    spots = _sunflower(SPOTS)
    centres = 2 * _sunflower(_CENTRES)
    # Row i has a bit for each spot, which is set if a disc at centre i leaves that spot free.
    spared = np.concatenate(
        [np.packbits(abs(part[:, None] - spots) > 1, axis=1) for part in np.split(centres, 16)]
    ).view(np.uint64)
    generator = np.random.default_rng(0)
    table = np.zeros((_MOST_INTERFERERS + 1, SPOTS + 1))
    # Each pass runs one trial for each centre, and drops a trial once nothing is free in it.
    for _ in range(_TRIALS // _CENTRES):
        free = spared
        for k in range(1, _MOST_INTERFERERS + 1):
            sizes = np.bitwise_count(free).sum(axis=1, dtype=np.int64)
            table[k] += np.bincount(sizes, minlength=SPOTS + 1)
            free = free[sizes > 0]
            free &= spared[generator.permutation(_CENTRES)[: len(free)]]
    table /= _TRIALS
    table[0, SPOTS] = 1
    table[:, 0] = 1 - table[:, 1:].sum(axis=1)
    return table
