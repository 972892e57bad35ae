"""`optimize` for a whole network, with and without a simulation."""

import logging

import pytest

import lambdaopt as lo
from lambdaopt.common.task import check_call
from lambdaopt.tasks.optimize_and_verify import optimize_and_verify, optimize_for_network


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


def test_a_networks_slots_limit_the_degrees_only_when_asked():
    network = lo.Network(delta=0.5, slots=4)
    assert optimize_for_network(network) == lo.optimize(delta=0.5)
    assert optimize_for_network(network, fit_frame=True) == lo.optimize(delta=0.5, max_degree=4)
