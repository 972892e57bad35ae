"""Reading a station list in each format, and cutting a service area into triangles."""

import functools
import json
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from pyogrio import raw

import lambdaopt as lo
from benchmarks.timing import Bench, timed

_TEXTS = {
    "csv": ("lat,lon\n", "{y},{x}\n", ""),
    "wkt.csv": ("geom\n", "POINT ({x} {y})\n", ""),
    "jsonl": ("", '{{"location": {{"lat": {y}, "lon": {x}}}}}\n', ""),
    "geojson": (
        '{"type": "FeatureCollection", "features": [',
        '{{"type": "Feature", "geometry": {{"type": "Point", "coordinates": [{x}, {y}]}}}},',
        '{"type": "Feature", "geometry": null}]}',
    ),
    "kml": (
        "<kml>",
        "<Folder><Placemark><Point><coordinates>{x},{y}</coordinates></Point></Placemark></Folder>",
        "</kml>",
    ),
    "gpx": ("<gpx>", '<wpt lat="{y}" lon="{x}"/>', "</gpx>"),
}


def _write(folder: Path, points: NDArray[np.float64]) -> list[str]:
    for ending, (opening, row, closing) in _TEXTS.items():
        rows = "".join(row.format(x=x, y=y) for x, y in points.tolist())
        (folder / f"a.{ending}").write_text(opening + rows + closing)
    shapes = shapely.to_wkb(shapely.points(points))
    for name in ("a.gpkg", "b.shp"):
        raw.write(folder / name, shapes, [], [], crs="EPSG:4326", geometry_type="Point")
    raw.write(folder / "a.xlsx", None, [*points.T.copy()], ["lon", "lat"])
    with zipfile.ZipFile(folder / "a.shp.zip", "w") as archive:
        for part in folder.glob("b.*"):
            archive.write(part, part.name)
    return [*_TEXTS, "gpkg", "xlsx", "shp.zip"]


def formats(bench: Bench) -> None:
    count = bench.size(100_000, 200)
    points = np.random.default_rng(0).uniform((5, 45), (15, 52), (count, 2)).round(6)
    with tempfile.TemporaryDirectory() as folder:
        for ending in _write(Path(folder), points):
            read = functools.partial(lo.read_sites, Path(folder, f"a.{ending}"))
            bench.note(f"reading {count:,} stations from {ending}, s", timed(read)())


def area(bench: Bench) -> None:
    count = bench.size(199_999, 200)
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radii = np.random.default_rng(0).uniform(49_000, 50_000, count)
    ring = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]).tolist()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "area.geojson")
        path.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
        build = functools.partial(lo.site_network, [(0, 0)], radius="9km", area=path)
        bench.note(f"an area of {count:,} corners, s", timed(build)())


PARTS = {"formats": formats, "area": area}
