"""The parts of the search by simulation, and of its measurement, against exact loss rates."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.designing.goals import MaxLoad
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.rounding import deployable
from lambdaopt.designing.simulated.neighbours import neighbours
from lambdaopt.designing.simulated.surface import fitted_losses
from lambdaopt.running.options import settings_of
from lambdaopt.running.runner import Run, Runner, open_runner

ALONE = lo.Network(single_station=True, slots=20)
DEGREES = tuple(range(1, 9))


@given(st.lists(st.floats(0, 1), min_size=8, max_size=8), st.floats(1, 8), st.integers(0, 8))
def test_a_deployable_plan_has_few_degrees_and_round_weights(point, cap, limit):
    for space, kept in (
        (lo.SearchSpace(DEGREES, cap, max_terms=limit or None), {"resolution": 100}),
        (lo.SearchSpace(DEGREES, cap, resolution=3 * limit or None), {"max_terms": 4}),
    ):
        free = dataclasses.replace(space, resolution=None).project(point)
        found = deployable(Plan.for_everyone(space.distribution(free)), space)
        assert found.mixture in dataclasses.replace(space, **kept)


def test_a_limit_replaces_its_own_half_of_the_rounding():
    even = Plan.for_everyone(lo.DegreeDistribution(np.full(6, 1 / 6)))
    assert len(deployable(even, lo.SearchSpace(DEGREES, max_terms=6)).mixture) == 6
    fine = Plan.for_everyone(lo.DegreeDistribution({2: 253 / 256, 3: 3 / 256}))
    assert deployable(fine, lo.SearchSpace((2, 3), resolution=256)) == fine


@settings(max_examples=20)
@given(st.integers(0, 1000), st.sampled_from([None, 3, 16]), st.sampled_from([None, 5]))
def test_rounded_classes_and_their_neighbours_keep_to_the_limits(seed, resolution, max_terms):
    generator = np.random.default_rng(seed)
    shares = (0.01, 0.3, 0.69)
    rows = np.pad(generator.dirichlet(np.full(5, 0.5), size=3), ((0, 0), (0, 3)))
    space = lo.SearchSpace(DEGREES, float(shares @ rows @ DEGREES), max_terms, resolution)
    centre = deployable(Plan.from_rows(shares, space, rows), space)
    nearby = neighbours(space, centre, 2, generator)
    assert centre.keeps_to(space) and np.array_equal(nearby[0], centre.rows(space))
    assert len(np.unique(nearby, axis=0)) == len(nearby)
    for each in nearby[1:10]:
        plan = Plan.from_rows(shares, space, each)
        assert plan.keeps_to(dataclasses.replace(space, resolution=resolution or 100))
        assert max(map(len, plan.distributions)) <= (max_terms or 4)


def test_the_neighbours_of_a_coarse_table_are_the_next_tables():
    space = lo.SearchSpace((2, 3, 4), resolution=2)
    centre = Plan.for_everyone(lo.DegreeDistribution("x^3"))
    nearby = neighbours(space, centre, 1, np.random.default_rng(0))[:, 0].tolist()
    assert [0.5, 0.5, 0] in nearby and [0, 0.5, 0.5] in nearby


@pytest.mark.parametrize(
    "classes", [{"all": (1.0, "0.3x^2+0.7x^3")}, {"a": (0.2, "x^5"), "b": (0.8, "0.2x+0.8x^2")}]
)
def test_a_surface_predicts_untried_plans_better_than_a_run_of_their_own(classes):
    space = lo.SearchSpace((1, 2, 3, 4, 5))
    shares = tuple(share for share, _ in classes.values())
    centre = Plan(shares, tuple(lo.DegreeDistribution(each) for _, each in classes.values()))
    nearby = neighbours(space, centre, 1, np.random.default_rng(1))
    plans = [Plan.from_rows(shares, space, rows) for rows in nearby[:120]]
    job = settings_of({}).job(ALONE, centre.mixture, [11, 13], by_degree=len(shares) > 1)
    runs = [
        Run(dataclasses.replace(job, distribution=plan.mixture, stream=str(turn // 4)), 500)
        for turn, plan in enumerate(plans[:100])
    ]
    with open_runner(settings_of({})) as runner:
        runner.run(runs)
    users = np.array([11.0, 12.0, 13.0])
    fitted = fitted_losses(space, runs, nearby[100:120], np.array(shares), users)

    def exact(plan):
        if plan.is_for_everyone:
            return [lo.finite_plr(plan.mixture, 12, slots=20)]
        named = dict(zip(classes, shares, strict=True))
        found = lo.predict(plan.distributions, classes=named, users=12, network=ALONE)
        return [each.points[0].finite_plr for each in found.classes]

    truth = np.array([exact(plan) for plan in plans[100:]])
    errors = np.abs(fitted.plr[:, :, 1] - truth)
    of_one_run = runs[0].estimates.stderr(12) / runs[0].estimates.plr(12)
    assert np.median(errors / truth) < of_one_run / 2
    assert np.mean(errors < 3 * fitted.error[:, :, 1]) >= 0.9


@pytest.fixture
def measured_runs(monkeypatch):
    """The runs of the stream that results come from."""
    seen = []
    run = Runner.run

    def noted(self, runs, *arguments, **options):
        seen.extend(each for each in runs if each.job.stream == "measure")
        run(self, runs, *arguments, **options)

    monkeypatch.setattr(Runner, "run", noted)
    return seen


def only_crdsa():
    network = lo.Network(stations=10, slots=20, delta=9, boundary="torus")
    best = lo.design(network, target_plr=0.05, degrees=[2], precision=0.02)
    plain = lo.simulate("x^2", network, target_plr=0.05, frames=best.frames).max_loads[0]
    assert (best.max_users_low, best.max_users_high) == (plain.users_low, plain.users_high)
    return best


def test_a_load_is_found_by_widening_and_then_measured_in_a_window(measured_runs, monkeypatch):
    monkeypatch.setattr("lambdaopt.designing.simulated.designer.users_past_peak", lambda *_: 10)
    monkeypatch.setattr(MaxLoad, "curve_reach", 0.5)
    best = only_crdsa()
    first, *_, whole, window = measured_runs[:-1]
    assert first.job.most < window.job.fewest < best.max_users < window.job.most <= whole.job.most
    assert window.counts.frames == best.frames > whole.counts.frames


def test_a_window_that_misses_falls_back_on_the_whole_curve(measured_runs, monkeypatch):
    def too_low(self, whole):
        return dataclasses.replace(whole.job, fewest=2, most=5, asked=())

    monkeypatch.setattr(MaxLoad, "narrowed", too_low)
    best = only_crdsa()
    rough, window, again = measured_runs[:-1]
    assert window.job.most == 5 and again.job == rough.job and again.counts.frames == best.frames


def test_the_least_energy_reports_a_loss_that_leans_neither_way():
    """So few frames often lie above the target. To report only the others would flatter."""
    errors = []
    for seed in range(30):
        options = {"degrees": [2, 3], "resolution": 1, "budget": 1, "frames": 300, "seed": seed}
        target = float(lo.finite_plr("x^2", 6, slots=20))
        best = lo.design(ALONE, users=6, target_plr=target, **options)
        [point] = [each for each in best.points if each.users == 6]
        if best.mean_degree == 2:
            errors.append((point.plr - target) / point.plr_stderr)
    assert len(errors) >= 10 and max(errors) > 0
    assert abs(np.mean(errors)) < 2.5 / math.sqrt(len(errors))
