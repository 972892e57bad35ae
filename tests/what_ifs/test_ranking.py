"""Ranking stations and candidate sites."""

import csv
import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure

import lambdaopt as lo
from lambdaopt.plots.stations import draw_ranking
from tests.helpers import strict_json
from tests.what_ifs.test_stations import DATA, LIST, named, words

LOG = [{"a"}] * 4 + [{"a", "b"}] * 3 + [{"b", "c"}] * 2 + [set()]


def test_each_case_is_the_simulation_of_its_what_if():
    run = {"users": 40, "frames": 700, "seed": 3}
    ranking = lo.rank_stations(
        "x^3", named(without="Mill"), add_sites=DATA / "candidates.csv", **run
    )

    def alone(**what_if):
        [point] = lo.simulate("x^3", named(**what_if), **run).points
        return point.plr, point.plr_low, point.plr_high

    assert (ranking.plr, ranking.plr_low, ranking.plr_high) == alone(without="Mill")
    assert len(ranking.stations) == 7
    for each in ranking.stations[::3]:
        found = each.plr_without, each.plr_without_low, each.plr_without_high
        assert found == alone(without=["Mill", each.name])
    assert [each.name for each in ranking.candidates] == ["Ridge", "Market"]
    assert ranking.candidates[0].plr_with == alone(without="Mill", add_sites=[(4600, 1700)])[0]
    losses = [each.plr_without for each in ranking.stations]
    assert losses == sorted(losses, reverse=True)


def test_a_lone_user_is_lost_if_nobody_else_hears_it():
    ranking = lo.rank_stations("x", lo.measured_network(LOG), users=1, precision=0.02)
    assert [(each.name, each.heard, each.heard_alone) for each in ranking.stations] == [
        ("a", 0.7, 0.4),
        ("b", 0.5, 0),
        ("c", 0.2, 0),
    ]
    a, b, c = ranking.stations
    assert a.plr_without == pytest.approx(0.5, rel=0.02)
    # The very same messages are drawn, so a station that nobody needs changes nothing at all.
    assert b.plr_without == c.plr_without == ranking.plr == pytest.approx(0.1, rel=0.04)
    assert ranking.stopped_by == "precision"
    assert (ranking.plr_high - ranking.plr_low) / 2 <= 0.02 * ranking.plr
    words = " ".join(str(ranking).split())
    assert "either order: b and c." in words


def test_the_only_station_takes_everyone_with_it():
    ranking = lo.rank_stations("x", lo.site_network([(0, 0)], radius=9), users=2, frames=50)
    [only] = ranking.stations
    assert (only.heard, only.heard_alone, only.plr_without) == (1, 1, 1)


def test_workers_and_a_store_change_nothing(tmp_path):
    def ranked(**options):
        return lo.rank_stations("x^2", named(), users=30, precision=0.1, **options).to_dict()

    first = ranked(workers=1)
    assert ranked(workers=3, store=tmp_path / "runs.db") == first
    assert ranked(store=tmp_path / "runs.db") == first
    assert len(lo.export_runs(tmp_path / "runs.db").runs) == 9


def test_ctrl_c_and_the_time_cap_leave_a_value_for_every_case():
    def interrupt(done, message):
        if "1,000,000,000 frames" in message:
            raise KeyboardInterrupt

    run = {"users": 30, "frames": 10**9}
    for reason, options in {
        "interrupt": {"progress": interrupt},
        "time": {"max_time": 0.2},
    }.items():
        ranking = lo.rank_stations("x^2", named(), **run, **options)
        assert ranking.stopped_by == reason
        assert {each.name for each in ranking.stations[:2]} == {"Quarry", "Farm"}


def test_the_command_writes_a_table_and_a_map(cli, tmp_path):
    options = f"{LIST} --add-sites candidates.csv --frames 500"
    status, output, _ = cli("rank-stations --json --csv t.csv --plot m.png", *words(options))
    found = strict_json(output)
    assert status == 0
    assert found["network"]["add_sites"] is None
    assert list(found["candidates"][0]) == ["name", "plr_with", "plr_with_low", "plr_with_high"]
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [row["name"] for row in rows] == [
        each["name"] for each in found["stations"] + found["candidates"]
    ]
    assert float(rows[-1]["plr_with"]) == found["candidates"][-1]["plr_with"]
    assert (tmp_path / "m.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("x --users 3", "give --sites or --receptions"),
        ("x --receptions long.csv", "needs one load"),
        ("x --receptions long.csv --users 3 --add-sites candidates.csv", "needs --sites"),
        (f"{LIST} --cooperate Mill,Farm --add-sites candidates.csv", "belongs to no group"),
    ],
)
def test_bad_input_is_refused(cli, options, message):
    status, _, errors = cli("rank-stations", *words(options))
    assert status == 2
    assert message in errors


def test_too_many_cases_are_refused():
    places = np.random.default_rng(0).uniform(0, 9000, (501, 2))
    with pytest.raises(ValueError, match=r"501 stations.*--without"):
        lo.rank_stations(
            "x", lo.site_network(places[:499], radius=99), users=1, add_sites=places[499:]
        )


def test_names_on_maps_stay_text_and_cover_nothing(tmp_path):
    crowd = "".join(f"crowded {number},{2000 + number},0\n" for number in range(9))
    (tmp_path / "list.csv").write_text(f"name,x,y\n$a^$,0,0\n=B1,0,2000\n{crowd}")
    network = lo.site_network(tmp_path / "list.csv", radius=900, slots=9)
    ranking = lo.rank_stations("x", network, users=9, frames=50)
    ranking.to_csv(tmp_path / "out.csv")
    assert "'=B1" in (tmp_path / "out.csv").read_text()

    ranked, mapped = Figure(), Figure()
    draw_ranking(ranking, ranked)
    lo.plot_loss_map(lo.loss_map("x", network, users=9, bins=9, frames=200), mapped.subplots())
    for figure in (ranked, mapped):
        labels = figure.axes[0].texts
        assert {r"\$a^\$", "=B1"} < {label.get_text() for label in labels}
        assert len(labels) < 11
        boxes = [label.get_window_extent() for label in labels]
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
