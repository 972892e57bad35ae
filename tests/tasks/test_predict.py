import math
import shlex

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.common.task import check_call
from tests.helpers import strict_json

ALARMS = {"alarms": 0.1, "meters": 0.9}


def test_the_tree_is_labelled_an_approximation():
    found = lo.predict("x^2", delta=9, users=[480, 576])
    assert found.plr == pytest.approx([math.exp(-9), 0.966], rel=1e-3)
    assert found.throughput == pytest.approx([0.3, 0.36] * (1 - found.plr))
    assert found.kinds["plr"] == "approximation" and found.kinds["plr_upper_bound"] == "bound"
    assert lo.predict("x^2", delta=9, loads=0.3, steps=1).plr[0] > 0.9


def test_non_cooperative_gives_the_large_network_value():
    found = lo.predict("x", delta=9, loads=0.2, decoder="non-cooperative")
    assert found.plr[0] == pytest.approx(1 - 0.5004, abs=0.006) and found.kinds["plr"] == "exact"
    assert found.points[0].plr_mean_area == pytest.approx(1 - 0.551428, abs=1e-6)
    assert found.points[0].finite_plr is None  # The radius is over 1/4.


@pytest.mark.parametrize(("decoder", "distribution"), [("spatial", "x"), ("temporal", "x^2")])
def test_where_theory_has_only_bounds(decoder, distribution):
    [point] = lo.predict(distribution, delta=3, loads=0.1, decoder=decoder).points
    assert point.plr is point.throughput is None
    assert math.exp(-3) <= point.plr_lower_bound < point.plr_upper_bound < 1


@pytest.mark.parametrize("decoder", ["spatial", "non-cooperative"])
def test_formulas_for_aloha_say_nothing_of_other_distributions(decoder):
    found = lo.predict("x^2", delta=3, loads=0.1, decoder=decoder)
    assert found.points == (lo.PredictedPoint(0.1),) and "formulas here need" in str(found)


@pytest.mark.parametrize("coverage", [{"delta": 0.1}, {"delta": 30}, {"single_station": True}])
def test_the_default_sweep_passes_the_peak(coverage):
    throughput = lo.predict("irsa", **coverage).throughput
    assert 0 < throughput.argmax() < len(throughput) - 1


@pytest.mark.parametrize("decoder", ["non-cooperative", "spatial"])
def test_repeats_without_cancellation_at_a_single_station(decoder):
    found = lo.predict("0.5x+0.5x^3", single_station=True, loads=0.3, decoder=decoder)
    missed = 1 - math.exp(-0.3 * 2)
    assert found.plr[0] == pytest.approx(0.5 * missed + 0.5 * missed**3)
    assert found.kinds["plr"] == "exact" and found.notes == ()
    throughput = lo.predict("x^8", single_station=True, decoder=decoder).throughput
    assert 0 < throughput.argmax() < len(throughput) - 1


def test_repeats_without_cancellation_agree_with_a_long_frame():
    setting = {"single_station": True, "channel": lo.Collision(erasure=0.1, multipacket=2)}
    options = {"loads": 0.7, "decoder": "non-cooperative"}
    network = lo.Network(slots=2000, **setting)
    [simulated] = lo.simulate("irsa", network, frames=200, **options).points
    predicted = lo.predict("irsa", **setting, **options).plr[0]
    assert abs(predicted - simulated.plr) < 4 * simulated.plr_stderr


@pytest.mark.parametrize(
    ("distribution", "options", "repeated"),
    [
        ("x^2", {"delta": 3, "decoder": "non-cooperative", "loads": [0, 0.1]}, {}),
        ("x^50", {"radius": 0.3, "stations": 9, "decoder": "spatial", "users": 20}, {"slots": 50}),
        ("irsa", {"delta": 3, "decoder": "temporal", "loads": np.arange(1, 20) / 100}, {}),
        ("x^2", {"delta": 3, "population": 50, "update_rates": 0.01}, {"population": 50}),
        ("x^2", {"single_station": True, "slots": 10**9, "loads": 0.5}, {"stations": 1}),
        (
            ["x^3", "x"],
            {
                "single_station": True,
                "slots": 12,
                "classes": {"it's, odd": 0.5, "-b": 0.5},
                "channel": lo.Collision(erasure=0.1, multipacket=2),
                "traffic": "poisson",
                "steps": 3,
                "users": 6,
            },
            {"slots": 12, "collision": {"erasure": 0.1, "multipacket": 2}, "traffic": "poisson"},
        ),
    ],
)
def test_the_command_in_the_note_simulates_the_same(distribution, options, repeated, cli):
    found = lo.predict(distribution, **options)
    words = shlex.split(found.notes[-1].partition("lambdaopt simulate ")[2])
    status, output, _ = cli("simulate --frames 2 --json", *words)
    assert status == 0
    simulated = strict_json(output)
    assert simulated["distribution"] == found.to_dict()["distribution"]
    assert (simulated["decoder"], simulated["max_rounds"]) == (found.decoder, found.steps)
    assert simulated["network"]["delta"] == pytest.approx(found.delta)
    assert repeated.items() <= simulated["network"].items()
    loads = [point["load"] for point in simulated["points"]]
    assert loads == pytest.approx(found.load[found.load > 0], abs=1e-3)


def test_a_channel_without_a_formula_is_refused_with_a_command():
    command = "lambdaopt simulate 'x\\^2' --channel fading --noise 0.01$"
    with pytest.raises(ValueError, match=f"--single-station.*{command}"):
        lo.predict("x^2", channel=lo.Fading(snr="20dB"))


@pytest.mark.parametrize("steps", [None, 4])
@pytest.mark.parametrize("delta", [None, 3])
def test_each_class_loses_at_the_fixed_point_of_the_mixture(delta, steps):
    def loss(degree, missed):
        return missed**degree if delta is None else math.exp(-delta * (1 - missed**degree))

    def slope(degree, missed):
        own = degree * missed ** (degree - 1)
        return own if delta is None else delta * own * loss(degree, missed)

    missed = 1.0
    for _ in range(steps or 500):
        missed = 1 - math.exp(-0.95 * (0.1 * slope(8, missed) + 0.9 * slope(2, missed)))
    coverage = {"delta": delta, "single_station": delta is None}
    found = lo.predict(["x^8", "x^2"], classes=ALARMS, loads=0.95, steps=steps, **coverage)
    alarms, meters = (each.points[0] for each in found.classes)
    assert (alarms.plr, meters.plr) == pytest.approx((loss(8, missed), loss(2, missed)))
    assert alarms.throughput + meters.throughput == pytest.approx(found.throughput[0])
    assert found.threshold == lo.threshold("0.9x^2+0.1x^8", **coverage).threshold


def test_classes_show_in_the_text_the_rows_and_the_plot():
    classes = {"$alarms$": 0.1, "all": 0.9}
    found = lo.predict(
        ["x^4", "x^2"], classes=classes, single_station=True, slots=20, users=[5, 10]
    )
    assert "$alarms$: 10% of the users, with x^4" in str(found)
    assert list(found.to_pandas()["class"][::2]) == ["$alarms$", "all", "(all)"]
    [line] = [line for line in lo.plot_plr(found).lines if r"\$alarms\$" in line.get_label()]
    assert list(line.get_ydata()) == [point.finite_plr for point in found.classes[0].points]


def test_without_classes_or_a_population_their_keys_are_null():
    found = strict_json(lo.predict("x^2", single_station=True, slots=10, loads=0.5).to_json())
    assert found["classes"] is found["population"] is found["least_age"] is None
    assert found["points"][0]["update_rate"] is found["points"][0]["mean_age"] is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"steps": -1}, "steps"),
        ({"steps": 2, "decoder": "spatial"}, "--steps"),
        ({"classes": ALARMS, "distribution": ["x", "x", "x"]}, "3 distributions"),
        ({"slots": 0}, "slots"),
    ],
)
def test_bad_input_is_found_without_running(options, words):
    with pytest.raises(ValueError, match=words):
        check_call(lo.predict, {"distribution": "x^2", "delta": 3} | options)
