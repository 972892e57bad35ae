"""Stations at fixed places, and the service area or the devices from which users are drawn."""

import dataclasses
import functools
import hashlib
import math
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.areas import (
    Pieces,
    hearing_counts,
    tile_side,
    tiles_over,
    triangle_pieces,
)
from lambdaopt.model.placements.base import (
    FixedStations,
    Placement,
    PlacementSummary,
    Region,
    Uncovered,
)

# A position is known to one part in 2³¹ of the region's side, and a radius must be well above that.
_MIN_RELATIVE_RADIUS = 1e-6
# Stations are listed in runs of this many neighbours. The order enters the digest, so a change
# would cut every station list off from its stored runs.
_RUN_LENGTH = 16


@dataclasses.dataclass(frozen=True)
class LayoutSummary(PlacementSummary):
    """What results and stores keep of a `Layout`.

    Attributes
    ----------
    radius_range : tuple of float
        The least and the largest radius, in metres.
    digest : str
        A hash of the positions, the radii, and the area or the devices.
    area_kind : str
        Where users are: "covered", "box", "polygons" or "devices".
    area_km2 : float or None
        The size of the service area, or None for devices.
    covered_share : float
        The share of users whom some station hears.
    devices : int or None
        The number of distinct places of devices, or None for an area.
    """

    stations: int
    delta: float
    radius: float | None
    radius_range: tuple[float, float]
    digest: str
    area_kind: str
    area_km2: float | None
    covered_share: float
    devices: int | None
    boundary: str = "square"

    is_deployment: ClassVar[bool] = True

    @classmethod
    def from_dict(cls, network: Mapping[str, Any]) -> Self:
        """Read it from a network's JSON."""
        sites = network["sites"]
        least, largest = sites.get("radii", (network["radius"], network["radius"]))
        return cls(
            stations=network["stations"],
            delta=sites["mean_hearing"],
            radius=network["radius"],
            radius_range=(least, largest),
            digest=sites["digest"],
            area_kind=sites["area"],
            area_km2=sites["area_km2"],
            covered_share=sites["covered_share"],
            devices=sites.get("devices"),
        )

    def identity(self) -> dict[str, object]:
        sites: dict[str, object] = {
            "digest": self.digest,
            "area": self.area_kind,
            "area_km2": self.area_km2,
            "covered_share": self.covered_share,
            "mean_hearing": self.delta,
        }
        if self.radius is None:
            sites["radii"] = list(self.radius_range)
        if self.devices is not None:
            sites["devices"] = self.devices
        return {"sites": sites}

    def describe(self, slots: str) -> str:
        least, largest = self.radius_range
        kilometres = f"{least / 1000:g}"
        if self.radius is None:
            kilometres += f" to {largest / 1000:g}"
        return f"{text.counted(self.stations, 'site')}, {slots}, radius {kilometres} km"

    def survey(self) -> str:
        if self.devices is None:
            where = f"Service area {self.area_km2:,.4g} km2"
        else:
            where = f"Devices at {text.counted(self.devices, 'place')}"
        return (
            f"{where}, {self.covered_share:.1%} covered; "
            f"on average {self.delta:.3g} stations hear a user."
        )

    def why_no_age(self) -> str:
        return (
            "with a station list a device stays in its place, so its frames do not succeed "
            "independently, and an uncovered one never gets through"
        )


class _Coverage(NamedTuple):
    area: float | None
    covered_share: float
    mean_hearing: float


class Layout(Placement):
    """A station list, with the places of its users. All lengths are in metres.

    Everything is rounded to a millimetre and sorted, so that the digest depends on neither the
    order of a list nor the last bits of a projection.

    Parameters
    ----------
    positions : ndarray
        The stations, as rows of x and y.
    radius : float or ndarray
        Their range: one for all, or one for each.
    kind : str
        Where users are, in a word for the JSON.
    triangles : ndarray or None
        The service area, indexed by triangle, corner and axis.
    devices : ndarray, optional
        Rows of x, y and a weight, in place of an area. With neither, users are wherever a station
        hears them.

    Attributes
    ----------
    radii : ndarray
        Each station's range. `radius` is their common value, or None if they differ.
    corner, side
        The square that holds everything.
    area : float or None
        The service area in m², or None for devices.
    covered_share, mean_hearing : float
        The share of users whom some station hears, and the mean number that hear one. They are
        exact for devices, and otherwise good to about 0.1%, like `area`.
    """

    is_deployment: ClassVar[bool] = True

    def __init__(
        self,
        positions: Floats,
        radius: float | Floats,
        kind: str,
        triangles: Floats | None,
        devices: Floats | None = None,
    ) -> None:
        self.kind = kind
        radii = np.broadcast_to(radius, len(positions))
        self.positions, self.radii = _ordered_stations(positions, radii)
        self.stations = len(self.positions)
        self.radius = float(self.radii[0]) if np.ptp(self.radii) == 0 else None
        self.triangles = None if triangles is None else _to_millimetres(triangles)
        self.devices = None if devices is None else _merged_devices(devices)

        self.corner, self.side = self._enclosing_square()
        least_radius = self.radii.min()
        if least_radius < _MIN_RELATIVE_RADIUS * self.side:
            raise ValueError(
                f"a radius of {least_radius:g} m is under a millionth of the layout's "
                f"{self.side:,.0f} m; check the units, or split the list"
            )

        self.digest = self._digest()
        self.area, self.covered_share, self.mean_hearing = self._measure_coverage()
        self.delta = self.mean_hearing

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{self.stations} sites, {self.kind} area>"

    def __getstate__(self) -> dict[str, object]:
        # A cluster's workers rebuild the pieces faster than they receive them.
        state = self.__dict__.copy()
        state.pop("pieces", None)
        return state

    def to_dict(self) -> object:
        """Return what a network's JSON has under `sites`."""
        return self.summary.identity()["sites"]

    @property
    def summary(self) -> LayoutSummary:
        return LayoutSummary(
            stations=self.stations,
            delta=self.mean_hearing,
            radius=self.radius,
            radius_range=(float(self.radii.min()), float(self.radii.max())),
            digest=self.digest,
            area_kind=self.kind,
            area_km2=None if self.area is None else self.area / 1e6,
            covered_share=self.covered_share,
            devices=None if self.devices is None else len(self.devices),
        )

    def region(self) -> Region:
        x, y = self.corner.tolist()
        return Region((x, y), self.side)

    def fixed_stations(self) -> FixedStations:
        return FixedStations(self.positions, self.radii)

    def device_positions(self) -> Floats | None:
        return None if self.devices is None else self.devices[:, :2]

    def uncovered(self, target: float) -> Uncovered:
        widen = "raise their radii" if self.radius is None else "raise --radius"
        leave_out = "use --area covered" if self.devices is None else "leave those devices out"
        return Uncovered(1 - self.covered_share, f"add stations, {widen}, or {leave_out}")

    @functools.cached_property
    def pieces(self) -> Pieces:
        """The ground from which users are drawn, measured from the `corner`."""
        if self.devices is not None:
            return Pieces(self.devices[:, :2] - self.corner, self.devices[:, 2])
        if self.triangles is not None:
            return triangle_pieces(self.triangles - self.corner)
        return tiles_over(self.positions - self.corner, self.radii)

    def _enclosing_square(self) -> tuple[Floats, float]:
        """Return the corner and side of a square around everything, with a metre to spare."""
        if self.devices is not None:
            user_extent = self.devices[:, :2]
        elif self.triangles is not None:
            user_extent = self.triangles.reshape(-1, 2)
        else:
            reach = (self.radii + tile_side(self.radii))[:, None]
            user_extent = np.concatenate([self.positions - reach, self.positions + reach])
        everything = np.concatenate([self.positions, user_extent])
        low = everything.min(axis=0)
        high = everything.max(axis=0)
        return np.floor(low) - 1, float(np.ceil((high - low).max()) + 3)

    def _digest(self) -> str:
        digest = hashlib.sha256(_as_bytes(self.positions))
        if self.triangles is not None:
            digest.update(b"area" + _as_bytes(self.triangles))
        if self.devices is not None:
            digest.update(b"devices" + _as_bytes(self.devices))
        if self.radius is None:
            digest.update(b"radii" + _as_bytes(self.radii))
        return digest.hexdigest()

    def _measure_coverage(self) -> _Coverage:
        points, weights = self.pieces.sample()
        hearing = hearing_counts(self.positions - self.corner, self.radii, points)
        if not hearing.any():
            what = "the area; check its" if weights is None else "any device; check their"
            raise ValueError(f"no station is within the radius of {what} coordinates")

        if weights is not None:
            total = math.fsum(weights)
            covered = math.fsum(weights[hearing > 0]) / total
            return _Coverage(None, covered, math.fsum(weights * hearing) / total)

        covered = float(np.mean(hearing > 0))
        area = float(self.pieces.weights.sum())
        if self.pieces.tile:
            # Of the tiles, only the covered part has users.
            return _Coverage(area * covered, 1.0, float(hearing.mean() / covered))
        return _Coverage(area, covered, float(hearing.mean()))


def _as_bytes(values: Floats) -> bytes:
    return values.astype("<f8").tobytes()


def _to_millimetres(metres: Floats) -> Floats:
    # Adding 0 turns −0 into 0, whose bytes differ.
    return metres.round(3) + 0.0


def _merged_devices(devices: Floats) -> Floats:
    """Return each place once, with its share of the weight, whatever their order and unit."""
    rows = np.column_stack([_to_millimetres(devices[:, :2]), devices[:, 2]])
    rows = rows[np.lexsort(rows.T[::-1])]
    places = rows[:, :2]
    is_new_place = np.append(True, (places[1:] != places[:-1]).any(axis=1))
    starts = np.flatnonzero(is_new_place)
    weights = np.add.reduceat(rows[:, 2], starts)
    # Single precision drops the last bits, in which the unit of the weights would show.
    shares = (weights / weights.sum()).astype(np.float32)
    return np.column_stack([places[starts], shares])


def _ordered_stations(positions: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """Return each place once, with its largest radius, beside neighbours of a like radius."""
    places, place_of = np.unique(_to_millimetres(positions), axis=0, return_inverse=True)
    largest = np.zeros(len(places))
    np.maximum.at(largest, place_of.ravel(), radii)
    if np.ptp(largest) > 0:
        largest = largest.round(3)

    # A band of radii spans three powers of two.
    _, exponents = np.frexp(largest / largest.min())
    bands = exponents // 3
    rows = np.column_stack([places, largest])
    rows = np.concatenate([_in_runs(rows[bands == band]) for band in np.unique(bands)])
    return rows[:, :2].copy(), rows[:, 2].copy()


def _in_runs(rows: Floats) -> Floats:
    """Order rows that start with x and y into runs of neighbours, by halving the wider side."""
    if len(rows) <= _RUN_LENGTH:
        return rows
    wider_axis = np.ptp(rows[:, :2], axis=0).argmax()
    rows = rows[np.argsort(rows[:, wider_axis], kind="stable")]
    half = math.ceil(len(rows) / (2 * _RUN_LENGTH)) * _RUN_LENGTH
    return np.concatenate([_in_runs(rows[:half]), _in_runs(rows[half:])])
