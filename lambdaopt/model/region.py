"""Averages over the unit square or torus, by quadrature: the fading radius and the coverage."""

import functools
import math

import numpy as np

from lambdaopt.common.checks import Floats


@functools.lru_cache(maxsize=64)
def radius_at_attenuation(needed: float, path_loss: float, stations: int, boundary: str) -> float:
    """The largest d at which E[(d_min / d)^α | d] ≥ `needed`, by quadrature, to four digits."""
    diameter = _diameter(boundary)
    if stations == 1 or path_loss == 0:
        return diameter
    d, weights, arc, area = _discs(stations, boundary)

    # With D the distance to the closest other station, E[min(d, D)^α] = ∫₀ᵈ P(D > s) d(s^α).
    beyond = (1 - area) ** (stations - 1)
    ratio = _running_integral(beyond, d**path_loss) / d**path_loss
    # Given the distance, a user's place is as likely as the length of its circle in the region.
    chance = arc * weights
    mean = (chance * ratio).sum(axis=(0, 1)) / chance.sum(axis=(0, 1))

    if mean[-1] >= needed:
        return diameter
    last = np.flatnonzero(mean >= needed).max(initial=0)
    radius = np.interp(needed, mean[[last + 1, last]], d[[last + 1, last]])
    return float(f"{radius:.4g}")


def uncovered_share(stations: int, radius: float, boundary: str) -> float:
    """The chance that no station is within the radius of a user, border included."""
    d, log_share = _log_uncovered(stations, boundary)
    return 0.0 if radius >= _diameter(boundary) else math.exp(np.interp(radius**2, d**2, log_share))


def delta_for_uncovered(stations: int, share: float, boundary: str) -> float:
    """The δ that leaves this share of the users uncovered."""
    d, log_share = _log_uncovered(stations, boundary)
    return float(stations * math.pi * np.interp(-math.log(share), -log_share, d**2))


def _log_uncovered(stations: int, boundary: str) -> tuple[Floats, Floats]:
    d, weights, _, area = _discs(stations, boundary)
    return d, np.log((weights * (1 - area) ** stations).sum(axis=(0, 1)) + 1e-300)


def _diameter(boundary: str) -> float:
    return math.sqrt(0.5 if boundary == "torus" else 2)


def _discs(stations: int, boundary: str) -> tuple[Floats, Floats, Floats, Floats]:
    """Radii; weights of a grid of centres; and each disc's arc and area inside the region."""
    d = np.geomspace(0.003 / math.sqrt(stations), _diameter(boundary) * 0.995, 1500)
    # Every point of the torus sees what the middle of the square sees.
    side, weights = np.array([0.5]), np.ones(1)
    if boundary == "square":
        nodes, doubled = np.polynomial.legendre.leggauss(32)
        side, weights = (nodes + 1) / 4, doubled / 2
    arc = _arc_inside(side[:, None, None], side[None, :, None], d)
    area = np.minimum(_running_integral(arc / 2 / d, d**2), 1)
    return d, np.outer(weights, weights)[..., None], arc, area


def _arc_inside(x: Floats, y: Floats, radius: Floats) -> Floats:
    """The length of the circle around (x, y) that lies in the unit square."""
    quadrants = [
        np.pi / 2 - np.arccos(np.minimum(a / radius, 1)) - np.arccos(np.minimum(b / radius, 1))
        for a in (x, 1 - x)
        for b in (y, 1 - y)
    ]
    return radius * np.maximum(quadrants, 0).sum(axis=0)


def _running_integral(values: Floats, points: Floats) -> Floats:
    """From 0 along the last axis, by trapezia, taking the values as flat before the first point."""
    previous = np.concatenate([values[..., :1], values[..., :-1]], axis=-1)
    return np.cumsum((values + previous) / 2 * np.diff(points, prepend=0), axis=-1)
