"""Sweeps over what-ifs, whose users stay the same or are said to differ."""

import csv

import pytest
from matplotlib.figure import Figure

import lambdaopt as lo
from tests.what_ifs.test_stations import NAMED, named, words

RUN = {"distribution": "x^3", "users": 40, "frames": 300}


def alone(**keywords):
    return lo.simulate(network=named(**keywords), **RUN).plr[0]


def test_a_sweep_over_the_radius_keeps_the_users_of_the_largest(caplog):
    with caplog.at_level("INFO"):
        study = lo.sweep(lo.simulate, {"radius": [900, "1.5km"]}, sites=NAMED, slots=20, **RUN)
    short, full = (row["plr"] for row in study.rows)
    assert (short, full) == (alone(radius=900, area="covered:1500m"), alone())
    assert short > 10 * full
    assert "the users are those of --area covered:1.5km" in caplog.text
    assert "area_km2" not in study.rows[0]


def test_a_given_network_keeps_its_users_and_its_what_if():
    network = named(radius=1200, without="Mill", add_sites=[(700, 800)])
    study = lo.sweep(lo.simulate, {"radius": [900, 1500]}, network=network, **RUN)
    assert [row["plr"] for row in study.rows] == [
        alone(radius=radius, area="covered:1200m", without="Mill", add_sites=[(700, 800)])
        for radius in (900, 1500)
    ]


def test_an_area_that_moves_is_named():
    over = {"radius": [100, 200]}
    study = lo.sweep(lo.simulate, over, sites=[(0, 0)], area="covered", **RUN)
    assert [row["area_km2"] for row in study.rows] == pytest.approx([0.0314, 0.1257], rel=0.01)
    assert "and so in their users" in " ".join(study.notes)


def test_failures_and_groups_are_swept(cli, tmp_path):
    options = "x^3 --sites named.csv --radius 1500m --slots 20 --users 40 --frames 300"
    assert cli("simulate --csv t.csv --sweep without=none,Farm", *words(options))[0] == 0
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [float(row["plr"]) for row in rows] == [alone(), alone(without="Farm")]

    groups = [None, [["Mill", "Depot"]]]
    study = lo.sweep(lo.simulate, {"cooperate": groups}, network=named(), **RUN)
    assert [row["plr"] for row in study.rows] == [alone(cooperate=each) for each in groups]


def test_a_what_if_reaches_both_the_network_and_an_own_function():
    study = lo.sweep(lambda network, without: network, {"without": ["Farm"]}, network=named())
    assert study.results[0].to_dict() == named(without="Farm").to_dict()


def test_sets_of_stations_and_groups_read_well_as_labels():
    over = {"without": [None, ["Farm", "Mill"]], "cooperate": [[["Mill", "Depot"], ["Farm"]]]}
    study = lo.sweep(lambda without, cooperate: 1.0, over)
    ax = lo.plot_sweep(study, Figure().subplots())
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["none", "Farm, Mill"]
    for view in (str(study), study.to_latex()):
        assert "none" in view and "Farm, Mill" in view and "Mill, Depot; Farm" in view


def test_a_sweep_of_rankings_has_a_row_and_a_line_for_each_station():
    study = lo.sweep(lo.rank_stations, {"slots": [10, 20]}, network=named(), **RUN | {"frames": 20})
    ax = lo.plot_sweep(study, Figure().subplots(), y="plr_without")
    names = {station.name for station in study.results[0].stations}
    assert names <= set(ax.get_legend_handles_labels()[1])
    assert len(study.to_pandas(per="point")) == 2 * len(names)
