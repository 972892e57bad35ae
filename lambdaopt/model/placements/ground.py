"""Where the users of a station list are, and how well some stations cover them."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.areas import (
    Pieces,
    hearing_counts,
    tile_side,
    tiles_over,
    triangle_pieces,
)
from lambdaopt.model.placements.base import FixedStations


class Coverage(NamedTuple):
    """The area in m², the share of users who are heard, and the mean stations in range of one."""

    area: float | None
    covered_share: float
    mean_hearing: float


class Sample(NamedTuple):
    """Points that stand for the users, from the ground's corner.

    Attributes
    ----------
    weights : ndarray or None
        Their shares of the traffic, unless those are equal.
    has_users : ndarray
        False for the points of a tile that lie outside a covered area.
    hearing : ndarray
        How many of the listed stations hear each point.
    """

    points: Floats
    weights: Floats | None
    has_users: NDArray[np.bool_]
    hearing: NDArray[np.int64]


class Ground:
    """The places of the users: `devices`, `triangles`, or else within the `discs`. All in metres.

    It is laid out for the stations as they are `listed`, and every what-if on them shares it.
    """

    def __init__(
        self,
        listed: FixedStations,
        triangles: Floats | None,
        devices: Floats | None,
        covered_radius: float | None,
    ) -> None:
        self.listed = listed
        self.triangles = triangles
        self.devices = devices
        self.discs: FixedStations | None = None
        if triangles is None and devices is None:
            self.discs = listed
            if covered_radius is not None and np.any(listed.radii != covered_radius):
                radii = np.full(len(listed.radii), covered_radius)
                self.discs = FixedStations(listed.positions, radii)
        self.corner, _ = self.square_around(listed.positions)

    def __getstate__(self) -> dict[str, object]:
        # A cluster's workers rebuild the pieces faster than they receive them.
        state = self.__dict__.copy()
        state.pop("pieces", None)
        return state

    @property
    def covered_radius(self) -> float | None:
        """The radius of a covered area, if it is not the stations' own."""
        if self.discs is None or self.discs is self.listed:
            return None
        return float(self.discs.radii[0])

    @functools.cached_property
    def pieces(self) -> Pieces:
        """The ground in pieces, measured from its `corner`."""
        if self.discs is not None:
            return tiles_over(self.discs.positions - self.corner, self.discs.radii)
        if self.devices is not None:
            return Pieces(self.devices[:, :2] - self.corner, self.devices[:, 2])
        assert self.triangles is not None
        return triangle_pieces(self.triangles - self.corner)

    def square_around(self, stations: Floats) -> tuple[Floats, float]:
        """Return the corner and side of a square around it and these places, with 1 m to spare."""
        if self.discs is not None:
            centres, radii = self.discs
            reach = (radii + tile_side(radii))[:, None]
            extent = np.concatenate([centres - reach, centres + reach])
        elif self.devices is not None:
            extent = self.devices[:, :2]
        else:
            assert self.triangles is not None
            extent = self.triangles.reshape(-1, 2)
        everything = np.concatenate([stations, extent])
        low = everything.min(axis=0)
        high = everything.max(axis=0)
        return np.floor(low) - 1, float(np.ceil((high - low).max()) + 3)

    def coverage(self, working: FixedStations, changed: FixedStations) -> Coverage:
        """Return the coverage by the `working` stations. `changed` are those down or added."""
        points, weights, has_users, hearing = sample_of(self)
        if len(changed.radii) > 0:
            # Only the points in a box around the changed stations are counted again.
            reach = changed.radii[:, None] + 1
            low = (changed.positions - reach).min(axis=0) - self.corner
            high = (changed.positions + reach).max(axis=0) - self.corner
            is_near = np.all((low <= points) & (points <= high), axis=1)
            hearing = hearing.copy()
            hearing[is_near] = self.hearing_counts(working, points[is_near])

        if weights is not None:
            total = math.fsum(weights)
            covered = math.fsum(weights[hearing > 0]) / total
            return Coverage(None, covered, math.fsum(weights * hearing) / total)

        hearing = hearing * has_users
        with_users = float(np.mean(has_users))
        return Coverage(
            area=float(self.pieces.weights.sum()) * with_users,
            covered_share=float(np.mean(hearing > 0)) / with_users,
            mean_hearing=float(hearing.mean()) / with_users,
        )

    def hearing_counts(self, stations: FixedStations, points: Floats) -> NDArray[np.int64]:
        """Return how many of the stations hear each point, which is measured from the `corner`."""
        return hearing_counts(stations.positions - self.corner, stations.radii, points)


@functools.lru_cache(maxsize=1)
def sample_of(ground: Ground) -> Sample:
    """Return evenly spread points, or the devices. The what-ifs on one list share them."""
    points, weights = ground.pieces.sample()
    hearing = ground.hearing_counts(ground.listed, points)
    if ground.discs is None:
        has_users = np.ones(len(points), bool)
    elif ground.discs is ground.listed:
        has_users = hearing > 0
    else:
        has_users = ground.hearing_counts(ground.discs, points) > 0
    return Sample(points, weights, has_users, hearing)
