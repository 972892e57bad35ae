"""The error floor against an enumeration, independent values and the simulator."""

import dataclasses
import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lambdaopt as lo
from lambdaopt.exact.cell_losses import cell_losses
from lambdaopt.model.placements import random_cells, site_cells
from lambdaopt.model.placements.cells import keys_at
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.region import uncovered_share
from lambdaopt.model.traffic import checked_traffic
from tests.helpers import PAPER, ROOT, distributions, strict_json

MEASURED = ROOT / "tests" / "data" / "measured"
LOG = f"--receptions {MEASURED / 'long.csv'} --slots 20"
LIST = f"--sites {MEASURED / 'named.csv'} --radius 1500m --slots 20"
RANDOM = "--stations 40 --delta 9 --slots 40 --boundary"


def logged(sets, **parts):
    """A network whose users are heard by one of these sets of the stations 0 to 2."""
    message = [number for number, stations in enumerate(sets) for _ in stations]
    station = [each for stations in sets for each in stations]
    return lo.Network(layout=Receptions("abc", message, station, len(sets)), **parts)


def lost_of(users):
    """Peel users, each a set of (station, slot) pairs, and count those who are left."""
    users = list(users)
    while True:
        held = Counter(node for user in users for node in user)
        left = [user for user in users if all(held[node] > 1 for node in user)]
        if len(left) == len(users):
            return len(left)
        users = left


def enumerated(sets, slots, users, cells_alone):
    """The loss rate of x² over every frame. With `cells_alone`, each cell has its own station."""
    choices = [
        set(itertools.product([stations] if cells_alone and stations else stations, pattern))
        for stations in sets
        for pattern in itertools.combinations(range(slots), 2)
    ]
    return np.mean([lost_of(frame) for frame in itertools.product(choices, repeat=users)]) / users


def test_it_is_the_enumerated_loss_of_cells_alone_and_under_that_of_the_network():
    sets = [(0,), (0,), (0, 1), (1,), ()]
    [point] = lo.predict("x^2", logged(sets, slots=3), users=3).points
    assert point.error_floor == pytest.approx(enumerated(sets, 3, 3, cells_alone=True), rel=1e-12)
    assert point.uncovered == pytest.approx(0.2)
    assert point.error_floor < enumerated(sets, 3, 3, cells_alone=False)


@pytest.mark.parametrize(
    ("line", "floor", "uncovered", "tolerance"),
    [
        (f"x^3 {LOG} --users 9", 0.0011779, 0, 1e-4),
        (f"x^2 {LOG} --users 12 --traffic poisson", 0.012216, 0, 1e-4),
        (f"x^2 {LOG} --users 12 --population 30", 0.011609, 0, 1e-4),
        (f"x^3 {LIST} --users 40", 0.01354, 0, 0.02),
        (f"x^2 {LIST} --users 20 --traffic poisson", 0.014456, 0, 0.02),
        (f"x^4 {LIST} --users 4", 6.1608e-05, 0, 0.02),
        (f"x^2 {RANDOM} square --users 160", 0.0047944, 0.0030113, 0.02),
        (f"x^2 {RANDOM} torus --users 320", 0.0015176, 3.7331e-05, 0.02),
        (f"x^3 {RANDOM} torus --users 160", 8.9256e-05, 3.7331e-05, 0.02),
    ],
)
def test_values_that_were_computed_independently(cli, line, floor, uncovered, tolerance):
    found = strict_json(cli(f"predict {line} --json")[1])
    assert found["points"][0]["error_floor"] == pytest.approx(floor, rel=tolerance)
    assert found["points"][0]["uncovered"] == pytest.approx(uncovered, rel=0.005)
    assert ("sampled" in found["meanings"]["error_floor"]) == (tolerance == 0.02)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.sets(st.integers(0, 2)), min_size=1, max_size=6).filter(any),
    distributions(highest=4),
    st.integers(1, 14),
    st.sampled_from([{}, {"traffic": "poisson"}, {"population": 14}]),
    st.sampled_from(["spatio-temporal", "temporal"]),
)
def test_it_never_lies_above_the_simulation(sets, distribution, users, traffic, decoder):
    network = logged(sets, slots=6, **traffic)
    [point] = lo.simulate(distribution, network, users=users, frames=3000, decoder=decoder).points
    assert point.error_floor <= point.plr + 2 * (point.plr_high - point.plr) + 1e-12


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.integers(1, 8), st.floats(0.2, 0.65), st.sampled_from(["square", "torus"]))
def test_nor_does_that_of_random_stations(stations, radius, boundary):
    network = lo.Network(stations=stations, radius=radius, boundary=boundary, slots=6)
    curve = lo.simulate("x^2", network, users=[1, stations + 1], frames=20_000)
    assert np.all(curve.error_floor <= 1.02 * (2 * curve.plr_high - curve.plr))
    # One user alone is lost only if it is uncovered.
    assert curve.error_floor[0] >= 2 * curve.plr_low[0] - curve.plr[0]


def test_a_tiny_floor_keeps_its_digits():
    # Two users are lost only if they share a cell and all eight slots.
    [point] = lo.predict("x^8", logged([(0,), (1,), (1,), (1,)], slots=150), users=2).points
    assert point.error_floor == pytest.approx(0.625 / math.comb(150, 8), rel=1e-9, abs=0)
    assert point.error_floor < 1e-12


@pytest.mark.parametrize("traffic", [(None, None), ("poisson", None), (None, 40)])
def test_the_form_for_counted_users_is_unbiased(traffic):
    law = checked_traffic(*traffic)
    rates = lo.finite_plr("x^3", np.arange(1, 81), slots=10)[:, None]
    counts = np.arange(80)
    counted = cell_losses(counts / 79, 79, law, [5, 20], rates, math.inf)[..., 0]
    exact = cell_losses(np.array([0.1]), None, law, [5, 20], rates, math.inf)[:, 0, 0]
    assert counted @ stats.binom.pmf(counts, 79, 0.1) == pytest.approx(exact, rel=1e-6)


def test_counted_users_and_even_points_agree_on_an_area(monkeypatch):
    network = lo.site_network(MEASURED / "named.csv", radius="1500m", slots=20, area="box")
    measured = lo.simulate("x^2", network, users=[10, 30], frames=1).error_floor
    monkeypatch.setattr(site_cells, "_MOST_EVEN_POINTS", 0)
    counted = lo.simulate("x^2", network, users=[10, 30], frames=1).error_floor
    assert counted == pytest.approx(measured, rel=0.02) and np.all(counted != measured)


@pytest.mark.parametrize("on_torus", [False, True])
def test_equal_keys_are_equal_sets_of_stations(on_torus):
    random = np.random.default_rng(1)
    points, positions = random.random((2, 3000)), random.random((2, 120))
    radii = random.uniform(0.01, 0.15, 120)
    steps = np.abs(positions[:, None] - points[:, :, None])
    hears = np.hypot(*(np.minimum(steps, 1 - steps) if on_torus else steps)) <= radii
    keys = keys_at(points, positions, radii, on_torus)
    sets = [row.tobytes() for row in hears]
    assert len(set(zip(keys.tolist(), sets, strict=True))) == len(set(sets)) == len(set(keys))
    assert np.array_equal(keys == 0, ~hears.any(axis=1))


def test_the_uncovered_share_of_one_station_has_a_closed_form():
    # It is the probability that two uniform points of the unit square are over r apart.
    within = math.pi * 0.7**2 - 8 / 3 * 0.7**3 + 0.7**4 / 2
    assert uncovered_share(1, 0.7, "square") == pytest.approx(1 - within, rel=1e-5)
    assert uncovered_share(40, 0.3, "torus") == pytest.approx((1 - math.pi * 0.09) ** 40)


def test_a_station_that_is_down_merges_cells_and_uncovers_users():
    sets = [(0,), (0, 1), (0, 1), (1,), (2,)]
    whole = logged(sets, slots=5)
    down = whole.layout.changed(dataclasses.replace(whole.layout.what_if, down=(1,)))
    [found] = lo.predict("x^2", lo.Network(layout=down, slots=5), users=4).points
    [by_hand] = lo.predict("x^2", logged([(0,), (0,), (0,), (), (2,)], slots=5), users=4).points
    assert (found.error_floor, found.uncovered) == pytest.approx((by_hand.error_floor, 0.2))


@pytest.mark.parametrize(
    "what_if",
    [
        {"without": ["b"]},
        {"add_sites": [(1000, 1500)]},
        {"area": "covered:2km"},
        {"devices": [(0, 100), (900, 0), (3000, 0), (9000, 0)], "without": ["a"]},
    ],
)
def test_with_a_what_if_it_is_close_to_the_simulation_at_a_low_load(what_if, tmp_path):
    (tmp_path / "sites.csv").write_text("name,x,y\na,0,0\nb,2000,0\nc,3000,500\n")
    network = lo.site_network(tmp_path / "sites.csv", radius=1500, slots=10, **what_if)
    [predicted] = lo.predict("x^2", network, users=3).points
    [simulated] = lo.simulate("x^2", network, users=3, frames=200_000).points
    assert predicted.error_floor == pytest.approx(simulated.plr, rel=0.05)
    assert predicted.uncovered == pytest.approx(simulated.uncovered, rel=0.02)
    assert predicted.plr is predicted.throughput is None


def test_each_class_has_its_own_and_they_mix_to_that_of_all():
    network = logged([(0,), (1,)], slots=10)
    options = {"classes": {"a": 0.25, "b": 0.75}, "users": 2}
    found = lo.predict(["x^3", "x^2"], network, **options)
    floors = [each.points[0].error_floor for each in found.classes]
    assert floors == pytest.approx([0.5 * 0.25 / 120, 0.5 * 0.75 / 45])
    assert found.error_floor[0] == pytest.approx(0.25 * floors[0] + 0.75 * floors[1])
    curve = lo.simulate(["x^3", "x^2"], network, frames=5, **options)
    assert [each.points[0].error_floor for each in curve.classes] == pytest.approx(floors)


def test_at_a_single_station_it_is_the_exact_loss_and_bounds_a_cap_on_rounds():
    network = lo.Network(single_station=True, slots=12, traffic="poisson")
    exact = lo.finite_plr("x^3", [2, 8, 40], slots=12, traffic="poisson")
    assert lo.predict("x^3", network, users=[2, 8, 40]).error_floor == pytest.approx(exact)
    capped = lo.simulate("x^3", network, users=[2, 8, 40], max_rounds=2, frames=5)
    assert capped.finite_plr is None and capped.error_floor == pytest.approx(exact)


def test_it_repeats_and_a_network_stands_for_its_parts():
    first = lo.predict("x^2", PAPER, users=100)
    random_cells._sample.cache_clear()
    assert lo.predict("x^2", delta=9, slots=40, users=100).points == first.points
    assert lo.predict("x^2", delta=9, users=100).points[0].error_floor is None


@pytest.mark.parametrize(
    ("parts", "decoder", "words"),
    [
        ({"channel": lo.Collision(erasure=0.1)}, "temporal", "erasure"),
        ({"channel": lo.Collision(multipacket=2)}, "temporal", "2-packet"),
        ({"channel": "fading"}, "temporal", "fading"),
        ({"carriers": 4}, "temporal", "--carriers"),
        ({}, "spatial", "SIC across slots"),
        ({"stations": 10**6}, "temporal", "too long"),
        ({"slots": 5000}, "temporal", "2,000 slots"),
    ],
)
def test_where_there_is_none_it_says_why(parts, decoder, words):
    found = lo.predict("x^2", lo.Network(delta=9, **parts), loads=0.2, decoder=decoder)
    assert found.points[0].error_floor is found.points[0].uncovered is None
    assert "no error floor" in found.notes[0] and words in found.notes[0]


def test_a_grid_has_no_exact_value_and_no_floor():
    network = lo.Network(single_station=True, slots=12, carriers=3)
    curve = lo.simulate("x^2", network, users=3, frames=5)
    assert curve.finite_plr is curve.points[0].error_floor is None
    [point] = lo.predict("x^2", single_station=True, slots=12, carriers=3, users=3).points
    assert point.finite_plr is point.error_floor is None


def test_the_text_drops_bounds_that_say_nothing_and_the_json_keeps_them():
    finite = lo.predict("x^2", PAPER, users=160)
    assert "at most" not in str(finite) and "users  error floor" in str(finite)
    assert "at least" not in str(finite).replace("the loss rate is at least this", "")
    assert finite.points[0].plr_upper_bound > 0.99
    assert "at most" not in str(lo.predict("x^2", delta=9, loads=0.1))
    assert "at most" in str(lo.predict("x^2", delta=9, loads=0.01))
