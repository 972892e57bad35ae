"""`retries` as its users call it."""

import csv
import math

import matplotlib.image
import pytest
from matplotlib.figure import Figure
from scipy.optimize import brentq

import lambdaopt as lo
from tests.helpers import strict_json

STATION = lo.Network(single_station=True, slots=100, traffic="poisson")
SMALL = lo.Network(single_station=True, slots=20)
COMMAND = "retries x^2 --single-station --slots 20"


def words(result):
    return " ".join(str(result).split())


@pytest.fixture(scope="module")
def bistable():
    return lo.retries("x^3", STATION, attempts=4, users=[45, 25, 80, 30], episodes=60)


def test_it_names_the_loads_at_which_the_network_has_not_recovered(bistable):
    assert [point.users for point in bistable.points] == [45, 25, 80, 30]
    assert [point.recovers for point in bistable.points] == [False, True, True, True]
    said = words(bistable)
    assert (
        "At 45 users (load 0.45) the network has not recovered from a jam after 100 frames" in said
    )
    assert (
        "The largest load asked for at which the network recovers is 30 users (load 0.3)." in said
    )
    assert "At 80 users (load 0.8) the two starts are close, but the quiet start itself" in said
    assert max(map(len, str(bistable).splitlines())) <= 80


def test_each_start_has_its_largest_load(bistable):
    found = bistable.to_dict()["max_loads"][-1]
    assert found == {
        "target_plr": 0.1,
        "load": 0.45,
        "users": 45,
        "load_after_jam": 0.3,
        "users_after_jam": 30,
    }


def test_it_says_so_if_the_network_recovers_at_every_load():
    result = lo.retries("x^2", SMALL, attempts=2, users=[4, 6], episodes=20, episode_frames=60)
    assert (
        "At 4 and 6 users (loads 0.2 to 0.3) the network recovers from a jam within 30 "
        in words(result)
    )


def test_too_few_episodes_are_not_taken_for_a_recovery():
    result = lo.retries("x^3", STATION, attempts=4, users=45, episodes=2)
    assert "too few episodes to tell" in words(result)


def test_the_plot_shows_both_starts_and_no_theory(bistable, tmp_path):
    lines = lo.plot_plr(bistable, Figure().subplots()).get_legend_handles_labels()[1]
    assert set(lines) == {"x³ (quiet start)", "x³ (after a jam)", "no loss: upper bound"}
    lo.save_plot(bistable, tmp_path / "retries.png")
    assert matplotlib.image.imread(tmp_path / "retries.png").std() > 0.01


def test_slotted_aloha_with_a_long_backoff_meets_the_textbook_fixed_point():
    def failure(load):
        return -math.expm1(-load)

    load = brentq(lambda g: 0.3 * sum(failure(g) ** i for i in range(5)) - g, 0.3, 0.7)
    [point] = lo.retries("x", STATION, attempts=5, backoff=60, loads=0.3, episodes=60).points
    assert point.plr == pytest.approx(failure(load) ** 5, rel=0.04)
    assert point.mean_attempts == pytest.approx(load / 0.3, rel=0.005)
    assert point.throughput == 0.3 * (1 - point.plr)


def test_one_attempt_gives_the_exact_loss_of_a_frame():
    result = lo.retries("x^2", SMALL, attempts=1, users=8, episodes=2000)
    [point] = result.points
    assert point.plr == pytest.approx(lo.finite_plr("x^2", slots=20, users=8), rel=0.015)
    assert (point.plr_after_jam, point.mean_attempts_high, point.mean_delay) == (point.plr, 1, 0)


def test_the_intervals_hold_the_truth_where_whole_episodes_jam():
    network = lo.Network(single_station=True, slots=30, traffic="poisson")
    setting = {"attempts": 4, "users": 12, "episode_frames": 20}
    [truth] = lo.retries("x^3", network, episodes=20_000, seed=999, **setting).points
    trials = [lo.retries("x^3", network, episodes=40, seed=s, **setting) for s in range(100)]
    for name in ("plr", "plr_after_jam", "mean_attempts", "mean_delay"):
        held = sum(
            getattr(point, f"{name}_low") <= getattr(truth, name) <= getattr(point, f"{name}_high")
            for [point] in (trial.points for trial in trials)
        )
        assert held >= 92


def test_a_rate_is_refined_until_it_is_precise_or_under_the_lowest_target():
    result = lo.retries("x^2", SMALL, attempts=3, users=[1, 11], target_plr=[0.1, 0.005])
    lossless, lossy = result.points
    assert result.stopped_by == "precision"
    assert lossless.plr == 0
    assert lossless.plr_high == pytest.approx(3.7 / lossless.episodes, rel=0.01)
    assert 0.0035 < lossless.plr_high <= 0.005
    assert (lossy.plr_high - lossy.plr_low) / 2 <= 0.05 * lossy.plr
    assert (lossy.plr_after_jam_high - lossy.plr_after_jam_low) / 2 <= 0.05 * lossy.plr_after_jam


def test_there_is_no_delay_if_no_packet_is_collected(cli):
    line = "retries x^2 --single-station --slots 2 --users 2 --attempts 2 --episodes 3"
    [point] = strict_json(cli(line, "--json")[1])["points"]
    assert (point["plr"], point["mean_attempts"], point["mean_delay"]) == (1, 2, None)
    assert "loses 100% of the packets" in " ".join(cli(line)[1].split())


@pytest.mark.parametrize(("attempts", "backoff", "frames"), [(1, 1, 200), (4, 8, 200), (4, 9, 216)])
def test_an_episode_lasts_eight_lifetimes_or_200_frames(attempts, backoff, frames):
    result = lo.retries("x", SMALL, attempts=attempts, backoff=backoff, users=1, episodes=1)
    assert result.episode_frames == frames


def test_a_sweep_compares_backoffs_and_distributions(cli):
    status, _, _ = cli(
        "retries --single-station --slots 20 --users 6,9 --attempts 3 --episodes 20 --csv out.csv "
        "--sweep backoff=1,5 --sweep distribution=x,x^2 --target-plr 0.1 --latex out.tex"
    )
    with open("out.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    alone = lo.retries("x^2", SMALL, attempts=3, backoff=5, users=9, episodes=20)
    assert (status, len(rows)) == (0, 8)
    assert float(rows[-1]["plr_after_jam"]) == alone.points[0].plr_after_jam
    assert rows[-1]["max_users_after_jam"] == "9"


def test_a_backoff_without_retries_gets_a_note(cli):
    _, _, notes = cli(f"{COMMAND} --users 5 --attempts 1 --backoff 4 --episodes 1")
    assert "--backoff changes nothing" in notes


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--users 5", "--attempts is missing"),
        ("--attempts 3", "give the new packets"),
        ("--users 5 --attempts 33", "from 1 to 32"),
        ("--users 5 --attempts 2 --backoff 1001", "from 1 to 1,000"),
        ("--users 5 --attempts 4 --backoff 8 --episode-frames 46", "give at least 48"),
        ("--users 5 --attempts 2 --episode-frames 31", "give 32"),
        ("--users 5 --attempts 2 --episodes 0", "--episodes must be"),
        ("--users 5 --attempts 2 --episodes 9 --precision 0.1", "--episodes or --precision"),
        ("--users 5,5000 --attempts 32 --backoff 1000", "over the memory limit"),
        ("--users 5 --attempts 2 --carriers 20", "degree 2 does not fit in 1 time by 20"),
    ],
)
def test_bad_input_is_refused(cli, options, said):
    status, out, errors = cli(f"{COMMAND} {options}")
    assert (status, out) == (2, "")
    assert said in errors


def test_a_population_and_a_number_of_frames_are_refused():
    with pytest.raises(ValueError, match="no --population"):
        lo.retries("x", lo.Network(single_station=True, population=50), attempts=2, users=5)
    with pytest.raises(ValueError, match="give episodes="):
        lo.retries("x", SMALL, attempts=2, users=5, frames=100)
