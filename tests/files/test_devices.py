import csv
import logging

import pytest

import lambdaopt as lo
from tests.files.helpers import EXPECTED, advice, features, table

SITES = "x,y,range_m\n0,0,1500\n1500,200,600\n700,1300,1000\n2600,1500,1800\n"
DEVICES = [(100, 100, 6), (1400, 300, 3), (800, 900, 10), (2500, 1400, 2)]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("range", ["1500", "600"]),
        ("Range (km)", ["1,5", "0,6"]),
        ("rangekm", ["1.5", "600 m"]),
        ("range", ["1.5km", "600m"]),
        ("range", ["1.500", "600,0"]),
    ],
)
def test_the_unit_of_a_radius(read, title, cells):
    text = f"x;y;{title}\n0;0;{cells[0]}\n900;0;{cells[1]}\n"
    for columns in (f"radius={title}", "y=y,radius=3,x=1"):
        assert read(text, columns=columns).radii.tolist() == [1500, 600]


def test_empty_and_repeated_radii(write, caplog):
    sites = write("x,y,r\n0,0,500\n0,0,800\n900,0,\n")
    with pytest.raises(ValueError, match="empty for 1 station; add one, like --radius"):
        lo.site_network(sites, columns="radius=r")
    with caplog.at_level(logging.INFO, "lambdaopt"):
        network = lo.site_network(sites, columns="radius=r", radius=800)
    assert network == lo.site_network([(0, 0), (900, 0)], radius=800)
    assert "largest of the radii at 1 place" in caplog.text and "for 1 station" in caplog.text


@pytest.mark.parametrize("cell", ["0", "-5", "far", "inf", "5 furlongs"])
def test_a_bad_radius(read, cell):
    with pytest.raises(ValueError, match="line 6, column 'range_m'"):
        read(f"{SITES}9,9,{cell}\n", columns="radius=range_m")


def test_devices_at_one_place_add_their_weights(write):
    sites = write(SITES)
    rows = [(x, y) for x, y, weight in DEVICES for _ in range(weight)]
    in_km = "X (km),Y (km),n\n9,9,0\n" + "".join(
        f"{x / 1e3},{y / 1e3},{n}\n" for x, y, n in DEVICES
    )
    networks = [
        lo.site_network(sites, radius=1200, devices=DEVICES),
        lo.site_network(sites, radius=1200, devices=rows[::-1]),
        lo.site_network(sites, radius=1200, devices=write(in_km, "d"), device_columns="weight=n"),
    ]
    assert networks[0] == networks[1] == networks[2]


def test_devices_share_the_stations_projection(write):
    for text, columns in [(features(), None), (table("x,y", "EAST,NORTH", code=2056), "crs=2056")]:
        network = lo.site_network(
            EXPECTED, radius="9m", devices=write(text), device_columns=columns
        )
        assert network.layout.devices[:, :2] == pytest.approx(EXPECTED.positions, abs=0.005)


def test_devices_on_a_grid_that_must_be_named(write):
    options = {"radius": "9m", "devices": write(table("x,y", "EAST,NORTH", code=25832))}
    with pytest.raises(ValueError, match="grid to --device-columns, like crs=EPSG:25832"):
        lo.site_network(EXPECTED, **options)
    assert lo.site_network(EXPECTED, **options, device_columns="crs=EPSG:25832").delta == 1


@pytest.mark.parametrize("code", [4326, 2056, 32632])
def test_devices_beside_stations_on_a_grid(write, code):
    sites = write(table("x,y,epsg", "EAST,NORTH,32632", code=32632))
    devices = write(table("x,y,epsg", f"EAST,NORTH,{code}", code=code), "devices")
    assert lo.site_network(sites, radius=1, devices=devices).delta == 1


def test_a_map_tells_of_the_devices_and_not_of_cells(tmp_path):
    network = lo.site_network([(0, 0)], radius=500, devices=[(10, 0), (11, 0), (9000, 0)])
    found = lo.loss_map("x", network, users=1, frames=300, bins=5)
    found.to_csv(tmp_path / "map.csv")
    rows = [*csv.DictReader((tmp_path / "map.csv").read_text().splitlines())]
    assert [(float(row["x"]), float(row["plr"])) for row in rows] == [(10, 0), (11, 0), (9000, 1)]
    assert "0 at the median device" in " ".join(str(found).split())


def test_advice_about_devices_names_their_option(write):
    options = {"radius": "1km", "devices": write(table("X,Y,n", "LON,LAT,NUMBER"))}
    with pytest.raises(ValueError, match="--device-columns weight=n,lat=Y,lon=X") as error:
        lo.site_network(EXPECTED, **options, device_columns="weight=n")
    assert lo.site_network(EXPECTED, **options, **advice(error.value)[0]).delta == 1


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("x,y,n\n500,5,-1\n", {}, "line 2, column 'n'.*not negative"),
        ("x,y,n\n500,5,\n", {}, "weight is missing"),
        ("x,y,n\n500,5,many\n", {}, "cannot read 'many'"),
        ("x,y,n\n500,5,0\n", {}, "all 0"),
        ("x,y,m\n500,5,1\n", {}, "found no columns n among"),
        ("x,y,n\n500000,5,1\n", {}, "km from the stations"),
        ("x,y,n\n1,1,1\n2,1,1\n", {}, "kilometres"),
        ("lat,lon,n\n47,8,1\n", {}, "devices are in degrees, and the stations in metres"),
        ("x,y,n\n500,5,1\n", {"area": "box"}, "leave out --area"),
        ("x,y,n\n500,5,1\n", {"devices": None}, "needs --devices"),
        ("x,y,n\n500,5,1\n", {"device_layer": "a"}, "leave out --device-layer"),
    ],
)
def test_bad_devices(write, text, options, cause):
    options = {"devices": write(text, "d"), "device_columns": "weight=n", **options}
    with pytest.raises(ValueError, match=cause):
        lo.site_network(write(SITES), radius=1200, **options)
