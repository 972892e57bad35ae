import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest

import lambdaopt as lo

LISTS = Path(__file__).parent / "lists"
PLACES = [(47.125, 8.25), (47.15, 8.275), (47.1, 8.3)]
EXPECTED = lo.sites_from_degrees(latitudes=[47.125, 47.15, 47.1], longitudes=[8.25, 8.275, 8.3])


def on_grid(code):
    transform = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    return [transform(east, north) for north, east in PLACES]


def rows(row, code=None):
    """The row for each place, with LAT and LON filled in, and EAST and NORTH on a grid."""
    grid = on_grid(code) if code else [(0, 0)] * 3
    names = ("LAT", "LON", "EAST", "NORTH", "NUMBER")
    for number, (place, point) in enumerate(zip(PLACES, grid, strict=True), start=1):
        values = dict(zip(names, (*place, *point, number), strict=True))
        yield re.sub("|".join(names), lambda name, values=values: str(values[name[0]]), row)


def table(header, row, end="\n", code=None):
    return end.join([*filter(None, [header]), *rows(row, code)]) + end


def listed(record, opening="[", closing="]", code=None):
    return opening + ",".join(rows(record, code)) + closing


def features(places=PLACES, properties=None, **more):
    points = [{"type": "Point", "coordinates": [b, a, 12.0]} for a, b in places]
    found = [{"type": "Feature", "geometry": p, "properties": properties} for p in points]
    return json.dumps({"type": "FeatureCollection", "features": found, **more}, indent=1)


def crs(name):
    return {"type": "name", "properties": {"name": name}}


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def advice(message):
    """The options that a message offers, as keyword arguments."""
    options = re.findall(r"--((?:device-|area-)?(?:columns|layer)) ('[^']*'|[^\s;]+)", str(message))
    return [{name.replace("-", "_"): shlex.split(value.rstrip(","))[0]} for name, value in options]


def assert_same(sites, expected=EXPECTED):
    assert sites.centre == expected.centre
    assert sites.positions == pytest.approx(expected.positions, abs=5e-3)


def distances(sites):
    return np.sort(np.linalg.norm(sites.positions[:, None] - sites.positions, axis=2).ravel())


def workbook_of(path, sheets):
    """An xlsx file from rows by sheet. A cell is text, a number, or a number and its format."""
    formats = []

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        number, code = value if isinstance(value, tuple) else (value, "General")
        formats.append(code)
        return f'<c s="{len(formats) - 1}"><v>{number}</v></c>'

    members, names, links = {}, "", ""
    for k, (name, lines) in enumerate(sheets.items()):
        body = "".join(f"<row>{''.join(map(cell, line))}</row>" for line in lines)
        members[f"xl/{k}.xml"] = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
        names += f'<sheet name="{name}" r:id="{k}"/>'
        links += f'<Relationship Id="{k}" Target="{k}.xml"/>'
    codes = "".join(
        f"<numFmt numFmtId='{200 + k}' formatCode='{c}'/>" for k, c in enumerate(formats)
    )
    styles = "".join(f'<xf numFmtId="{200 + k}"/>' for k in range(len(formats)))
    members["xl/styles.xml"] = f"<s><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></s>"
    members["xl/workbook.xml"] = f"<workbook><sheets>{names}</sheets></workbook>"
    members["xl/_rels/workbook.xml.rels"] = f"<Relationships>{links}</Relationships>"
    return zipped(path, members)
