"""What a reader hands back: raw positions, and an account of the rows that gave none."""

import dataclasses
import math

from lambdaopt.files.opening import check_count


@dataclasses.dataclass
class Reading:
    """Positions are (longitude, latitude) if `geographic`, else (x, y) in metres."""

    geographic: bool
    source: str
    unit: str  # what the numbers in `skipped` count: line or feature
    positions: list[tuple[float, float]] = dataclasses.field(default_factory=list)
    values: list[float] = dataclasses.field(default_factory=list)  # radii or weights; NaN if empty
    skipped: dict[str, list[int]] = dataclasses.field(default_factory=dict)

    def skip(self, number: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(number)

    def add(self, number: int, east: float, north: float, value: float = math.nan) -> None:
        if not (math.isfinite(east) and math.isfinite(north)):
            raise ValueError("a coordinate is not a finite number")
        if self.geographic:
            check_degrees(east, north)
        if self.geographic and east == north == 0:
            self.skip(number, "position 0, 0")
        else:
            self.positions.append((east, north))
            self.values.append(value)
            check_count(len(self.positions), "stations")


def check_degrees(longitude: float, latitude: float) -> None:
    for name, value, low, high in (
        ("latitude", latitude, -90, 90),
        ("longitude", longitude, -180, 360),
    ):
        if not low <= value <= high:
            raise ValueError(
                f"{name} {value:g} is outside {low} to {high}; if the coordinates are swapped or "
                "in metres, say so with --columns lat=..,lon=.. or x=..,y=.. (GeoJSON has "
                "longitude first, in degrees unless it has a crs)"
            )
