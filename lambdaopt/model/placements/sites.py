"""Stations at fixed places, and the service area or the devices from which users are drawn."""

import copy
import dataclasses
import hashlib
import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.areas import Pieces
from lambdaopt.model.placements.base import (
    FixedStations,
    Placement,
    PlacementSummary,
    Region,
    Uncovered,
)
from lambdaopt.model.placements.cells import CellFinder, Keys, keys_at
from lambdaopt.model.placements.ground import Ground
from lambdaopt.model.placements.names import Indices, Names
from lambdaopt.model.placements.site_cells import site_cell_finder
from lambdaopt.model.placements.what_if import Changes, WhatIf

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
    changes: Changes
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
            changes=Changes.from_dict(network),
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
    covered_radius : float, optional
        With neither, users are within this distance of a station, whatever its range.
    names : Names, optional
        Those of the stations at `positions`, by default their numbers from 1.
    source : object, optional
        What `lambdaopt.files` needs to read more stations into the same metres.

    Attributes
    ----------
    ground : Ground
        The places of the users, and the stations as listed. No what-if changes it.
    stations, names, listed_radius
        How many are listed, what they are called, and their radius unless the radii differ.
    what_if : WhatIf
        The changes to the listed stations. All that follows is after them.
    positions, radii : ndarray
        The stations that work. `radius` is their common range, or None if they differ.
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
        *,
        covered_radius: float | None = None,
        names: Names | None = None,
        source: object = None,
    ) -> None:
        self.kind = kind
        self.source = source
        listed, station_of_row = _ordered(positions, np.broadcast_to(radius, len(positions)))
        self.stations = len(listed.radii)
        self.listed_radius = _common_value(listed.radii)
        names = names or Names([str(row + 1) for row in range(len(positions))])
        self.names = names.renumbered(station_of_row)
        self.triangles = None if triangles is None else _to_millimetres(triangles)
        self.devices = None if devices is None else _merged_devices(devices)
        self.ground = Ground(listed, self.triangles, self.devices, covered_radius)

        self._set_up_stations(WhatIf())
        if self.covered_share == 0:
            what = "the area; check its" if devices is None else "any device; check their"
            raise ValueError(f"no station is within the radius of {what} coordinates")

    def changed(self, what_if: WhatIf) -> "Layout":
        """Return the same list and users, with this what-if in place of any other."""
        layout = copy.copy(self)
        layout._set_up_stations(what_if)
        return layout

    def all_stations(self) -> FixedStations:
        """Return the listed stations and then the added ones, whether or not they work."""
        listed = self.ground.listed
        added = self.what_if.added
        if added is None:
            return listed
        added_radii = np.where(np.isnan(added.radii), listed.radii[0], added.radii)
        positions = np.vstack([listed.positions, _to_millimetres(added.positions)])
        return FixedStations(positions, np.append(listed.radii, added_radii))

    def _set_up_stations(self, what_if: WhatIf) -> None:
        self.what_if = what_if
        positions, radii = working = self.all_stations()
        is_up = what_if.is_up(len(radii))
        is_changed = ~is_up | (np.arange(len(radii)) >= self.stations)
        self.groups = what_if.group_numbers(len(radii))
        if is_changed.any():
            working, place = _ordered(positions[is_up], radii[is_up])
            if self.groups is not None:
                _, first_at_place = np.unique(place, return_index=True)
                self.groups = self.groups[is_up][first_at_place]
        self.positions, self.radii = working
        self.radius = _common_value(self.radii)

        self.corner, self.side = self.ground.square_around(positions)
        least_radius = min(radii.min(), self.ground.covered_radius or math.inf)
        if least_radius < _MIN_RELATIVE_RADIUS * self.side:
            raise ValueError(
                f"a radius of {least_radius:g} m is under a millionth of the layout's "
                f"{self.side:,.0f} m; check the units, or split the list"
            )

        self.digest = self._digest(bool(is_changed.any()))
        changed = FixedStations(positions[is_changed], radii[is_changed])
        self.area, self.covered_share, self.mean_hearing = self.ground.coverage(working, changed)
        self.delta = self.mean_hearing
        self._changes = what_if.changes(self.names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{self.stations} sites, {self.kind} area>"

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
            changes=self._changes,
        )

    @property
    def simulated_stations(self) -> int:
        return len(self.positions)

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
        if self.what_if.down:
            leave_out = "take fewer down with --without"
        return Uncovered(1 - self.covered_share, f"add stations, {widen}, or {leave_out}")

    def cell_finder(self, most_users: int) -> CellFinder:
        return site_cell_finder(self, most_users)

    def user_keys(self, spots: Floats) -> Keys:
        """Return the cells' keys of an area's users at these spots of the unit cube.

        Uniform spots give uniform users. A spot on ground that has no users gives no key.
        """
        points = (self.ground.pieces.at(spots) + self.ground.corner).T.copy()
        keys = keys_at(points, self.positions.T, self.radii)
        discs = self.ground.discs
        if discs is None:
            return keys
        if all(map(np.array_equal, discs, self.fixed_stations())):
            return keys[keys != 0]
        return keys[keys_at(points, discs.positions.T, discs.radii) != 0]

    @property
    def pieces(self) -> Pieces:
        """The ground from which users are drawn, measured from the `corner`."""
        pieces = self.ground.pieces
        rows = pieces.rows.copy()
        rows[:, :2] += self.ground.corner - self.corner
        return pieces._replace(rows=rows)

    def _digest(self, is_changed: bool) -> str:
        listed = self.ground.listed
        digest = hashlib.sha256(_as_bytes(self.positions))
        if self.triangles is not None:
            digest.update(b"area" + _as_bytes(self.triangles))
        if self.devices is not None:
            digest.update(b"devices" + _as_bytes(self.devices))
        if self.radius is None:
            digest.update(b"radii" + _as_bytes(self.radii))
        if self.ground.covered_radius is not None:
            digest.update(b"covered" + _as_bytes(np.array(self.ground.covered_radius)))
        if is_changed:
            square = np.append(self.corner, self.side)
            digest.update(b"listed" + b"".join(map(_as_bytes, (*listed, square))))
        if self.groups is not None:
            digest.update(b"groups" + _as_bytes(self.groups))
        return digest.hexdigest()


def _common_value(radii: Floats) -> float | None:
    return float(radii[0]) if np.ptp(radii) == 0 else None


def _as_bytes(values: Floats | Indices) -> bytes:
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


def _ordered(positions: Floats, radii: Floats) -> tuple[FixedStations, Indices]:
    """Return each place once, with its largest radius, beside neighbours of a like radius.

    Also return for each of the `positions` which of those it has become.
    """
    places, place_of = np.unique(_to_millimetres(positions), axis=0, return_inverse=True)
    largest = np.zeros(len(places))
    np.maximum.at(largest, place_of.ravel(), radii)
    if np.ptp(largest) > 0:
        largest = largest.round(3)

    # A band of radii spans three powers of two.
    _, exponents = np.frexp(largest / largest.min())
    bands = exponents // 3
    rows = np.column_stack([places, largest, np.arange(len(places))])
    rows = np.concatenate([_in_runs(rows[bands == band]) for band in np.unique(bands)])
    station_of_place = np.argsort(rows[:, 3])
    return FixedStations(rows[:, :2].copy(), rows[:, 2].copy()), station_of_place[place_of.ravel()]


def _in_runs(rows: Floats) -> Floats:
    """Order rows that start with x and y into runs of neighbours, by halving the wider side."""
    if len(rows) <= _RUN_LENGTH:
        return rows
    wider_axis = np.ptp(rows[:, :2], axis=0).argmax()
    rows = rows[np.argsort(rows[:, wider_axis], kind="stable")]
    half = math.ceil(len(rows) / (2 * _RUN_LENGTH)) * _RUN_LENGTH
    return np.concatenate([_in_runs(rows[:half]), _in_runs(rows[half:])])
