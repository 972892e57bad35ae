"""Stations at fixed places, and the service area over which users are drawn."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.model.cost import LANES
from lambdaopt.model.options import Option

# The region is mapped onto 2³¹ steps a side, so a radius must be well above one step.
_MIN_RELATIVE_RADIUS = 1e-6
_SAMPLES = 2**17


class Layout:
    """Positions and triangles in metres. Without triangles, the area is all that is covered.

    Positions are rounded to a millimetre and sorted, so that the digest depends on neither the
    order of a list nor the last bits of a projection. `area` (m²), `covered_share` and
    `mean_hearing` are estimated from an even spread of points, to about 0.1%.
    """

    real: ClassVar[bool] = True
    options: ClassVar[tuple[Option, ...]] = (
        Option(
            "sites",
            "FILE",
            "Station list, CSV or GeoJSON; then --radius 1.5km or 1500m.",
            Path | None,
        ),
        Option(
            "columns",
            "LIST",
            "Its columns if unclear: lat=A,lon=B or x=A,y=B or latlon=A.",
            str | None,
        ),
        Option(
            "area",
            "AREA",
            "Where users are: covered, box or a GeoJSON file.",
            str | None,
            shown="covered",
        ),
    )

    def __init__(
        self, positions: Floats, radius: float, kind: str, triangles: Floats | None
    ) -> None:
        self.radius, self.kind = radius, kind
        self.positions = _in_blocks(np.unique(positions.round(3) + 0.0, axis=0))
        self.triangles = None if triangles is None else triangles.round(3) + 0.0
        if self.triangles is None:
            # A tile reaches at most two radii past the station that put it there.
            low = self.positions.min(axis=0) - 2 * radius
            high = self.positions.max(axis=0) + 2 * radius
        else:
            points = np.concatenate([self.positions, self.triangles.reshape(-1, 2)])
            low, high = points.min(axis=0), points.max(axis=0)
        self.corner, self.side = np.floor(low) - 1, float(np.ceil((high - low).max()) + 3)
        if radius < _MIN_RELATIVE_RADIUS * self.side:
            raise ValueError(
                f"a radius of {radius:g} m is under a millionth of the layout's {self.side:,.0f} m;"
                " check the units, or split the list"
            )
        outline = (
            b"" if self.triangles is None else b"area" + self.triangles.astype("<f8").tobytes()
        )
        self.digest = hashlib.sha256(self.positions.astype("<f8").tobytes() + outline).hexdigest()
        self._pieces: tuple[Floats, Floats] | None = None
        self.area, self.covered_share, self.mean_hearing = self._survey()
        self.stations, self.delta = len(self.positions), self.mean_hearing

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{len(self.positions)} sites, {self.kind} area>"

    def __getstate__(self) -> dict[str, Any]:
        # A cluster's workers rebuild the tiles faster than they receive them.
        return {**vars(self), "_pieces": None}

    def to_dict(self) -> dict[str, Any]:
        return {
            "digest": self.digest,
            "area": self.kind,
            "area_km2": self.area / 1e6,
            "covered_share": self.covered_share,
            "mean_hearing": self.mean_hearing,
        }

    @staticmethod
    def words(network: Mapping[str, Any], slots: str) -> str:
        sites = text.counted(network["stations"], "site")
        return f"{sites}, {slots}, radius {network['radius'] / 1000:g} km"

    @staticmethod
    def survey(network: Mapping[str, Any]) -> str:
        return (
            "Service area {area_km2:,.4g} km2, {covered_share:.1%} covered; "
            "on average {mean_hearing:.3g} stations hear a user."
        ).format_map(network["sites"])

    def identity(self) -> dict[str, Any]:
        return {"sites": self.to_dict()}

    def region(self) -> tuple[Any, float]:
        return self.corner, self.side

    def uncovered(self, target: float) -> tuple[float, str]:
        return 1 - self.covered_share, "add stations, raise --radius, or use --area covered"

    def grid_positions(self) -> NDArray[np.uint32]:
        return ((self.positions - self.corner) * (2**31 / self.side)).astype(np.uint32)

    def grid_pieces(self) -> tuple[Floats, Floats, float]:
        """The fields of `kernels.users.Area`."""
        pieces, areas = self._tiles_or_triangles()
        share = np.cumsum(areas) / areas.sum() if self.triangles is not None else np.empty(0)
        return pieces * (2**31 / self.side), share, self.radius * 2**31 / self.side

    def _tiles_or_triangles(self) -> tuple[Floats, Floats]:
        """Pieces as in `kernels.users.Area` but in metres from the corner, and their areas."""
        if self._pieces is None:
            if self.triangles is None:
                # A disc fills over a third of the nine tiles around it, however empty the region.
                home = ((self.positions - self.corner) // self.radius).astype(np.int64)
                around = np.array([(dx << 32) + dy for dx in (-1, 0, 1) for dy in (-1, 0, 1)])
                tiles = np.unique(np.unique((home[:, 0] << 32) + home[:, 1])[:, None] + around)
                pieces = np.column_stack(np.divmod(tiles, 2**32)) * self.radius
                areas = np.full(len(tiles), self.radius**2)
            else:
                a, b, c = (self.triangles - self.corner).transpose(1, 0, 2)
                pieces = np.hstack([a, b - a, c - a])
                areas = np.abs(pieces[:, 2] * pieces[:, 5] - pieces[:, 3] * pieces[:, 4]) / 2
            self._pieces = pieces, areas
        return self._pieces

    def _survey(self) -> tuple[float, float, float]:
        from scipy.spatial import KDTree

        pieces, areas = self._tiles_or_triangles()
        steps = (np.arange(_SAMPLES) + 0.5)[:, None]
        chosen = pieces[np.searchsorted(np.cumsum(areas), steps[:, 0] / _SAMPLES * areas.sum())]
        # Multiples of 1/ρ and 1/ρ², with ρ the plastic number, fill the square evenly.
        spots = (steps * 1.324717957244746 ** -np.array([1.0, 2.0])) % 1
        if self.triangles is None:
            points = chosen + spots * self.radius
        else:
            spots = np.where(spots.sum(axis=1, keepdims=True) > 1, 1 - spots, spots)
            points = chosen[:, :2] + spots[:, :1] * chosen[:, 2:4] + spots[:, 1:] * chosen[:, 4:]
        tree = KDTree(self.positions - self.corner)
        heard = tree.query_ball_point(points, self.radius, return_length=True)
        if not heard.any():
            raise ValueError("no station is within the radius of the area; check its coordinates")
        covered = float(np.mean(heard > 0))
        if self.triangles is None:
            return float(areas.sum() * covered), 1.0, float(heard.mean() / covered)
        return float(areas.sum()), covered, float(heard.mean())


def _in_blocks(points: Floats) -> Floats:
    """The points ordered so that each run of 16 lies close together, by halving the wider side."""
    if len(points) <= LANES:
        return points
    points = points[np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")]
    half = -(-len(points) // (2 * LANES)) * LANES
    return np.concatenate([_in_blocks(points[:half]), _in_blocks(points[half:])])
