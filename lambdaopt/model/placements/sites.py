"""Stations at fixed places, and the service area or the devices from which users are drawn."""

import functools
import hashlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.model.cost import LANES
from lambdaopt.model.options import Option
from lambdaopt.model.placements.areas import (
    Pieces,
    hearing_counts,
    tile_side,
    tiles_over,
    triangle_pieces,
)

# The region is mapped onto 2³¹ steps a side, so a radius must be well above one step.
_MIN_RELATIVE_RADIUS = 1e-6


class Layout:
    """Positions in metres. Users are on the `triangles`, at the `devices`, or wherever is covered.

    `radius` is one number, or one for each station; the attribute is None if they differ. A device
    is a row of x, y and a weight. Everything is rounded to a millimetre and sorted, so that the
    digest depends on neither the order of a list nor the last bits of a projection. `area` (m²),
    `covered_share` and `mean_hearing` are exact for devices, and otherwise good to about 0.1%.
    """

    real: ClassVar[bool] = True
    has_distances: ClassVar[bool] = True
    options: ClassVar[tuple[Option, ...]] = (
        Option("sites", "FILE", "Station list; then --radius 1.5km or 1500m.", Path | None),
        Option("columns", "LIST", "Such as lat=A,lon=B or x=A,y=B or radius=C.", str | None),
        Option("layer", "NAME", "Its layer or sheet, if it has several.", str | None),
        Option("encoding", "NAME", "Of files not in Unicode, such as cp1251.", str | None),
        Option(
            "area",
            "AREA",
            "Where users are: covered, box, a file of polygons, or WKT.",
            str | None,
            shown="covered",
        ),
        Option("area_layer", "NAME", "As --layer, for --area.", str | None),
        Option("devices", "FILE", "Or draw users from these positions.", Path | None),
        Option("device_columns", "LIST", "As --columns; weight=A gives their shares.", str | None),
        Option("device_layer", "NAME", "As --layer, for --devices.", str | None),
    )

    def __init__(
        self,
        positions: Floats,
        radius: float | Floats,
        kind: str,
        triangles: Floats | None,
        devices: Floats | None = None,
    ) -> None:
        self.kind = kind
        self.positions, self.radii = _ordered(positions, np.broadcast_to(radius, len(positions)))
        self.radius = float(self.radii[0]) if np.ptp(self.radii) == 0 else None
        self.triangles = None if triangles is None else triangles.round(3) + 0.0
        self.devices = None if devices is None else _merged(devices)
        if self.devices is not None:
            points = [self.devices[:, :2]]
        elif self.triangles is not None:
            points = [self.triangles.reshape(-1, 2)]
        else:
            reach = (self.radii + tile_side(self.radii))[:, None]
            points = [self.positions - reach, self.positions + reach]
        everything = np.concatenate([self.positions, *points])
        low, high = everything.min(axis=0), everything.max(axis=0)
        self.corner, self.side = np.floor(low) - 1, float(np.ceil((high - low).max()) + 3)
        if (least := self.radii.min()) < _MIN_RELATIVE_RADIUS * self.side:
            raise ValueError(
                f"a radius of {least:g} m is under a millionth of the layout's {self.side:,.0f} m;"
                " check the units, or split the list"
            )
        content = {b"": self.positions, b"area": self.triangles, b"devices": self.devices}
        content[b"radii"] = None if self.radius else self.radii
        parts = (
            tag + rows.astype("<f8").tobytes() for tag, rows in content.items() if rows is not None
        )
        self.digest = hashlib.sha256(b"".join(parts)).hexdigest()
        self.area, self.covered_share, self.mean_hearing = self._measure()
        self.stations, self.delta = len(self.positions), self.mean_hearing

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{len(self.positions)} sites, {self.kind} area>"

    def __getstate__(self) -> dict[str, Any]:
        # A cluster's workers rebuild the tiles faster than they receive them.
        return {name: value for name, value in vars(self).items() if name != "pieces"}

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "digest": self.digest,
            "area": self.kind,
            "area_km2": self.area and self.area / 1e6,
            "covered_share": self.covered_share,
            "mean_hearing": self.mean_hearing,
        }
        if self.radius is None:
            found["radii"] = [float(self.radii.min()), float(self.radii.max())]
        return found if self.devices is None else found | {"devices": len(self.devices)}

    @staticmethod
    def words(network: Mapping[str, Any], slots: str) -> str:
        radii = network["sites"].get("radii", [network["radius"]])
        reach = " to ".join(f"{radius / 1000:g}" for radius in radii)
        return f"{text.counted(network['stations'], 'site')}, {slots}, radius {reach} km"

    @staticmethod
    def survey(network: Mapping[str, Any]) -> str:
        sites = network["sites"]
        if "devices" in sites:
            where = f"Devices at {text.counted(sites['devices'], 'place')}"
        else:
            where = f"Service area {sites['area_km2']:,.4g} km2"
        return (
            f"{where}, {sites['covered_share']:.1%} covered; "
            f"on average {sites['mean_hearing']:.3g} stations hear a user."
        )

    def identity(self) -> dict[str, Any]:
        return {"sites": self.to_dict()}

    def region(self) -> tuple[Any, float]:
        return self.corner, self.side

    def uncovered(self, target: float) -> tuple[float, str]:
        other = "use --area covered" if self.devices is None else "leave those devices out"
        wider = "raise --radius" if self.radius else "raise their radii"
        return 1 - self.covered_share, f"add stations, {wider}, or {other}"

    @functools.cached_property
    def pieces(self) -> Pieces:
        if self.devices is not None:
            return Pieces(self.devices[:, :2] - self.corner, self.devices[:, 2])
        if self.triangles is not None:
            return triangle_pieces(self.triangles - self.corner)
        return tiles_over(self.positions - self.corner, self.radii)

    def _measure(self) -> tuple[float | None, float, float]:
        points, weights = self.pieces.sample()
        heard = hearing_counts(self.positions - self.corner, self.radii, points)
        if not heard.any():
            what = "the area; check its" if weights is None else "any device; check their"
            raise ValueError(f"no station is within the radius of {what} coordinates")
        if weights is not None:
            total = math.fsum(weights)
            return None, math.fsum(weights[heard > 0]) / total, math.fsum(weights * heard) / total
        covered, area = float(np.mean(heard > 0)), float(self.pieces.weights.sum())
        if self.pieces.tile:
            return area * covered, 1.0, float(heard.mean() / covered)
        return area, covered, float(heard.mean())


def _merged(devices: Floats) -> Floats:
    """Each place once, with its share of the weight, whatever the order and the unit of weights."""
    rows = np.column_stack([devices[:, :2].round(3) + 0.0, devices[:, 2]])
    rows = rows[np.lexsort(rows.T[::-1])]
    firsts = np.flatnonzero(np.append(True, (rows[1:, :2] != rows[:-1, :2]).any(axis=1)))
    weights = np.add.reduceat(rows[:, 2], firsts)
    return np.column_stack([rows[firsts, :2], (weights / weights.sum()).astype(np.float32)])


def _ordered(positions: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """Each place once, with its largest radius. Stations of like radii share blocks."""
    places, index = np.unique(positions.round(3) + 0.0, axis=0, return_inverse=True)
    rows = np.column_stack([places, np.zeros(len(places))])
    np.maximum.at(rows[:, 2], index.ravel(), radii)
    if np.ptp(rows[:, 2]):
        rows[:, 2] = rows[:, 2].round(3)
    classes = np.frexp(rows[:, 2] / rows[:, 2].min())[1] // 3
    rows = np.concatenate([_in_blocks(rows[classes == each]) for each in np.unique(classes)])
    return rows[:, :2].copy(), rows[:, 2].copy()


def _in_blocks(points: Floats) -> Floats:
    """The points ordered so that each run of 16 lies close together, by halving the wider side."""
    if len(points) <= LANES:
        return points
    points = points[np.argsort(points[:, np.ptp(points[:, :2], axis=0).argmax()], kind="stable")]
    half = -(-len(points) // (2 * LANES)) * LANES
    return np.concatenate([_in_blocks(points[:half]), _in_blocks(points[half:])])
