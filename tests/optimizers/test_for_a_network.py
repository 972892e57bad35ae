"""`optimize` for a whole network, with and without a simulation."""

import logging
import math

import pytest

import lambdaopt as lo
from lambdaopt.common.task import check_call
from lambdaopt.tasks.optimize_and_verify import optimize_and_verify
from tests.helpers import ROOT

GATEWAYS = ROOT / "studies" / "gateways.csv"


def test_it_equals_the_two_calls_made_by_hand(caplog):
    network = lo.Network(single_station=True, slots=6)
    with caplog.at_level(logging.INFO):
        checked = optimize_and_verify(network, resolution=3, frames=20, seed=4)
    best = lo.optimize(single_station=True, max_degree=6, resolution=3)
    assert checked.to_dict() == lo.verify_optimum(best, network, frames=20, seed=4).to_dict()
    assert "--seed" not in caplog.text


def test_with_erasures_it_takes_the_first_target_within_the_limits():
    network = lo.Network(single_station=True, slots=8, channel=lo.Collision(erasure=0.1))
    options = {"max_mean_degree": 2.5, "target_plr": [0.008, 0.05], "frames": 5}
    # A mixture of x² and x³ loses 0.0055 at best, and x² alone 0.01.
    assert optimize_and_verify(network, **options).at_plr == 0.008
    assert optimize_and_verify(network, **options, max_terms=1).at_plr == 0.05


@pytest.mark.parametrize(
    ("options", "words"),
    [({"max_degree": 9}, "does not fit"), ({"frames": 0}, "frames"), ({"resolution": 0}, "resol")],
)
def test_its_check_covers_the_search_and_the_simulation(options, words):
    with pytest.raises(ValueError, match=words):
        check_call(optimize_and_verify, {"network": lo.Network(delta=3, slots=8), **options})


def test_a_network_stands_for_its_parts_and_its_frame_limits_the_degrees():
    few_times = lo.optimize(delta=0.5, max_degree=4)
    assert lo.optimize(lo.Network(delta=0.5, slots=4)) == few_times
    assert lo.optimize(network=lo.Network(delta=0.5, slots=12, carriers=3)) == few_times
    assert lo.optimize(delta=0.5, slots=12, carriers=3) == few_times
    assert lo.threshold("irsa", lo.Network(delta=3)) == lo.threshold("irsa", delta=3)
    with pytest.raises(ValueError, match="one carrier at a time"):
        lo.optimize(delta=0.5, slots=12, carriers=3, max_degree=5)
    with pytest.raises(ValueError, match="drop delta="):
        lo.threshold("x^2", lo.Network(delta=3), delta=2)


@pytest.mark.parametrize("command", ["optimize", "optimize --verify --frames 5", "verify x^2"])
def test_beside_a_real_network_the_estimate_says_first_whose_it_is(command, cli):
    frames = " --frames 5" if command.startswith("verify") else ""
    _, text, _ = cli(f"{command}{frames} --radius 2km --sites", str(GATEWAYS))
    assert text.startswith("The estimate is for a random network")
    assert text.count("`lambdaopt design`") == 1


def test_the_uncovered_share_is_a_real_networks_own():
    whole = lo.site_network(GATEWAYS, radius="2km")
    best = lo.optimize(whole)
    assert best.uncovered == 0 and best.plr_floor == pytest.approx(math.exp(-whole.delta))
    failed = lo.site_network(GATEWAYS, radius="2km", without=["G20"])
    checked = lo.verify_optimum(lo.optimize(delta=failed.delta), failed, frames=300)
    assert checked.uncovered == pytest.approx(checked.candidates[0].uncovered[-1], rel=0.05)
    with pytest.raises(lo.UnreachableTargetError, match=r"random network.* 0 uncovered.*design"):
        lo.optimize(whole, at_plr=0.01)
