"""Averages over the unit square or torus, by quadrature: the fading radius and the coverage."""

import functools
import math
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats

_RADII = 1500
_NODES_PER_SIDE = 32


class _Discs(NamedTuple):
    """Discs of rising radii, around a grid of places that stand for a uniform user.

    Attributes
    ----------
    radii : ndarray
        From nearly 0 to nearly the region's diameter.
    weights : ndarray
        Each place's share of the users, indexed by x, y and a last axis of length 1.
    arcs, areas : ndarray
        The length of each circle, and the area of each disc, that lies inside the region. They
        are indexed by x, y and radius.
    """

    radii: Floats
    weights: Floats
    arcs: Floats
    areas: Floats


@functools.lru_cache(maxsize=64)
def radius_at_attenuation(needed: float, path_loss: float, stations: int, boundary: str) -> float:
    """Return the largest distance d at which E[(d_min / d)^α | d] ≥ `needed`, to four digits.

    Here d is a user's distance to one station, d_min that to its closest, and α is `path_loss`.
    """
    diameter = _diameter(boundary)
    if stations == 1 or path_loss == 0:
        return diameter
    discs = _discs(stations, boundary)

    # With D the distance to the closest other station, E[min(d, D)^α] = ∫₀ᵈ P(D > s) d(s^α).
    no_other_station = (1 - discs.areas) ** (stations - 1)
    powers = discs.radii**path_loss
    attenuation = _running_integral(no_other_station, powers) / powers
    # Given the distance, a user's place is as likely as the length of its circle in the region.
    likelihood = discs.arcs * discs.weights
    mean = (likelihood * attenuation).sum(axis=(0, 1)) / likelihood.sum(axis=(0, 1))

    if mean[-1] >= needed:
        return diameter
    last_enough = np.flatnonzero(mean >= needed).max(initial=0)
    crossing = [last_enough + 1, last_enough]  # In the order in which the mean rises.
    radius = np.interp(needed, mean[crossing], discs.radii[crossing])
    return float(f"{radius:.4g}")


@functools.lru_cache(maxsize=64)
def uncovered_share(stations: int, radius: float, boundary: str) -> float:
    """Return the probability that no station is within the radius of a user, border included.

    It is the mean over places of (1 − A)^m, where A is the region's area within the radius.
    """
    if radius >= _diameter(boundary):
        return 0.0
    if boundary == "torus":
        coordinates = np.array([0.5])
        weights = np.ones(1)
    else:
        # Only within the radius of the border does the area vary, so most nodes are put there.
        strip = min(radius, 0.5)
        nodes, node_weights = np.polynomial.legendre.leggauss(2 * _NODES_PER_SIDE)
        coordinates = np.append(strip * (nodes + 1) / 2, 0.5)
        weights = np.append(strip * node_weights, 1 - 2 * strip)
    areas = _area_inside(coordinates[:, None], coordinates[None, :], radius)
    return float(weights @ np.maximum(1 - areas, 0) ** stations @ weights)


def delta_for_uncovered(stations: int, share: float, boundary: str) -> float:
    """Return the δ that leaves this share of the users uncovered."""
    radii, log_shares = _log_uncovered(stations, boundary)
    radius_squared = np.interp(-math.log(share), -log_shares, radii**2)
    return float(stations * math.pi * radius_squared)


def _log_uncovered(stations: int, boundary: str) -> tuple[Floats, Floats]:
    """Return radii, and the logarithm of the uncovered share at each, nearly linear in r²."""
    discs = _discs(stations, boundary)
    shares = (discs.weights * (1 - discs.areas) ** stations).sum(axis=(0, 1))
    return discs.radii, np.log(shares + 1e-300)


def _diameter(boundary: str) -> float:
    return math.sqrt(0.5 if boundary == "torus" else 2)


def _discs(stations: int, boundary: str) -> _Discs:
    radii = np.geomspace(0.003 / math.sqrt(stations), _diameter(boundary) * 0.995, _RADII)
    if boundary == "torus":
        # Every point of the torus sees what the middle of the square sees.
        coordinates = np.array([0.5])
        weights = np.ones(1)
    else:
        # By symmetry one quarter of the square is enough, so [−1, 1] is mapped to [0, 1/2].
        nodes, node_weights = np.polynomial.legendre.leggauss(_NODES_PER_SIDE)
        coordinates = (nodes + 1) / 4
        weights = node_weights / 2
    arcs = _arc_inside(coordinates[:, None, None], coordinates[None, :, None], radii)
    areas = np.minimum(_running_integral(arcs / 2 / radii, radii**2), 1)
    return _Discs(radii, np.outer(weights, weights)[..., None], arcs, areas)


def _arc_inside(x: Floats, y: Floats, radius: Floats) -> Floats:
    """Return the length of the circle around (x, y) that lies in the unit square."""
    quadrant_angles = []
    for to_side in (x, 1 - x):
        for to_top_or_bottom in (y, 1 - y):
            cut_by_side = np.arccos(np.minimum(to_side / radius, 1))
            cut_by_top_or_bottom = np.arccos(np.minimum(to_top_or_bottom / radius, 1))
            quadrant_angles.append(np.pi / 2 - cut_by_side - cut_by_top_or_bottom)
    return radius * np.maximum(quadrant_angles, 0).sum(axis=0)


def _area_inside(x: Floats, y: Floats, radius: float) -> Floats:
    """Return the area of the disc around (x, y) that lies in the unit square."""

    def under_arc(width: Floats) -> Floats:
        angle = np.arcsin(np.minimum(width / radius, 1))
        return radius**2 * (angle + np.sin(angle) * np.cos(angle)) / 2

    quadrants = []
    for to_side in (x, 1 - x):
        for to_top_or_bottom in (y, 1 - y):
            # Up to this width, the square's edge bounds the quadrant, and from there the circle.
            flat = np.minimum(to_side, np.sqrt(np.maximum(radius**2 - to_top_or_bottom**2, 0)))
            quadrants.append(flat * to_top_or_bottom + under_arc(to_side) - under_arc(flat))
    return np.sum(quadrants, axis=0)


def _running_integral(values: Floats, points: Floats) -> Floats:
    """Integrate from 0 along the last axis, by trapezia. Before the first point it is flat."""
    previous = np.concatenate([values[..., :1], values[..., :-1]], axis=-1)
    return np.cumsum((values + previous) / 2 * np.diff(points, prepend=0), axis=-1)
