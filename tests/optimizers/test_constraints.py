"""Optima under a user's own cvxpy constraints."""

import itertools
import json

import cvxpy as cp
import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.optimizers import limited_minimax
from lambdaopt.optimizers.limited_minimax import LimitedMinimax
from tests.optimizers.test_limits import ERASURES, ONE, from_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# Computed independently of this package.
OPTIMA = [
    (ONE, lambda w, s: [w[s == 2] <= 0.3], 0.90251, "0.3x^2+0.524x^3+0.176x^8"),
    (ONE, lambda w, s: [w @ s**2 <= 12], 0.90314, "0.5528x^2+0.2003x^3+0.082x^5+0.1649x^6"),
    (
        ONE,
        lambda w, s: [cp.sum_squares(w) <= 0.25],
        0.89559,
        "0.4116x^2+0.2253x^3+0.1134x^4+0.0573x^5+0.0423x^6+0.0571x^7+0.0929x^8",
    ),
    ({"delta": 0.5}, lambda w, s: [cp.max(w) <= 0.4], 2.25429, "0.4x^2+0.4x^3+0.116x^4+0.084x^8"),
]


@pytest.fixture
def only_cvxpy(monkeypatch):
    """Every programme goes to cvxpy, even where the plain solver would have settled it."""
    monkeypatch.setattr(LimitedMinimax, "solve", LimitedMinimax.solve_in_cvxpy)


@pytest.mark.parametrize(("setting", "constraints", "threshold", "weights"), OPTIMA)
def test_the_proved_optimum_matches_the_reference(setting, constraints, threshold, weights):
    best = lo.optimize(**setting, constraints=constraints)
    assert best.threshold == pytest.approx(threshold, abs=1e-5)
    assert best.threshold <= best.upper_bound <= best.threshold * (1 + 1e-6)
    assert dict(best.distribution) == pytest.approx(dict(lo.DegreeDistribution(weights)), abs=2e-3)


@pytest.mark.parametrize("slack", [lambda w, s: [], lambda w, s: [cp.norm(w) <= 2]])
@pytest.mark.parametrize(
    "options",
    [
        ONE | {"max_degree": 16},
        {"delta": 0.3, "max_mean_degree": 3},
        {"delta": 1, "channel": lo.Collision(multipacket=2)},
    ],
)
def test_with_no_limit_in_force_the_solvers_agree(only_cvxpy, options, slack):
    plain = lo.optimize(**options)
    through_cvxpy = lo.optimize(**options, constraints=slack)
    assert through_cvxpy.threshold == pytest.approx(plain.threshold, rel=1e-6)
    assert plain.threshold <= through_cvxpy.upper_bound * (1 + 1e-8)


def test_at_a_loss_rate_the_solvers_agree_within_the_gap_of_the_search(only_cvxpy):
    options = ONE | ERASURES | {"at_plr": 0.01}
    plain = lo.optimize(**options)
    through_cvxpy = lo.optimize(**options, constraints=lambda w, s: [cp.norm(w) <= 2])
    assert through_cvxpy.threshold == pytest.approx(plain.threshold, rel=1e-5)
    assert plain.threshold <= through_cvxpy.upper_bound
    assert through_cvxpy.threshold <= plain.upper_bound


def test_a_constraint_that_never_binds_changes_nothing_at_a_loss_rate():
    options = ONE | ERASURES | {"at_plr": 0.01}
    best = lo.optimize(**options, constraints=lambda w, s: [cp.norm(w) <= 2])
    assert best.threshold == pytest.approx(lo.optimize(**options).threshold, rel=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {"delta": 0.3},
        ONE | {"channel": lo.Fading(shadowing=0, snr="20dB", sinr="3dB"), "at_plr": 0.01},
        # The degrees' least loss rates span 25 decades.
        ONE | {"channel": lo.Collision(erasure=0.02), "max_degree": 16, "at_plr": 8e-6},
    ],
)
def test_a_constraint_on_the_mean_degree_equals_the_cap(options):
    capped = lo.optimize(**options, max_mean_degree=3.1)
    best = lo.optimize(**options, constraints=lambda w, s: [w @ s <= 3.1])
    assert best.threshold == pytest.approx(capped.threshold, rel=1e-4)
    assert capped.threshold <= best.upper_bound * (1 + 1e-8) and best.mean_degree <= 3.1 + 1e-7


def test_constraints_join_the_other_limits_at_a_loss_rate():
    degrees = (1, 2, 3, 4, 8)
    scores = [
        lo.threshold(from_table(table), **ONE, at_plr=0.05).threshold
        for table in itertools.combinations_with_replacement(degrees, 4)
        if len(set(table)) <= 2 and np.mean(np.square(table)) <= 12
    ]
    best = lo.optimize(
        **ONE,
        at_plr=0.05,
        degrees=degrees,
        resolution=4,
        max_terms=2,
        constraints=lambda w, s: [w @ s**2 <= 12],
    )
    assert best.threshold == pytest.approx(max(scores), rel=1e-9)


def test_the_function_sees_the_results_degrees_and_the_json_has_text():
    seen = []

    def constraints(weights, degrees):
        seen.append((weights.shape, degrees.tolist()))
        largest = cp.Variable(name="largest")
        return [weights <= largest, largest <= 0.4]

    best = lo.optimize(delta=0.5, constraints=constraints)
    assert seen == [((8,), list(best.degrees))] and best.degrees[0] == 1
    assert best.threshold == pytest.approx(2.25429, abs=1e-5)
    assert json.loads(best.to_json())["constraints"] == ["weights <= largest", "largest <= 0.4"]


def test_a_constraint_holds_its_functions_domain():
    # The free optimum has no x⁴, where 1 / (Λ₄ − 0.1) would be negative and so below 10.
    best = lo.optimize(**ONE, constraints=lambda w, s: [cp.inv_pos(w[3] - 0.1) <= 10])
    assert best.distribution[4] == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize(
    ("constraints", "options", "words"),
    [
        (lambda w, s: [cp.sum_squares(w) >= 0.5], {}, "not convex.*convex <= concave"),
        (lambda w, s: [w <= cp.Variable(8, boolean=True)], {}, "not convex.*max_terms"),
        (lambda w, s: [w[1] >= 2], {}, "no distribution satisfies.*loosen"),
        (lambda w, s: [cp.norm(w) <= 0.1], {"at_plr": 0.1}, "no distribution satisfies"),
        (lambda w, s: [w <= 0.4], {"max_terms": 2}, "no distribution satisfies.*max_terms=2"),
        (lambda w, s: [w >= 0.01], {}, r"degree 1.*weights\[degrees > 1\]"),
        (lambda w, s: [s.max() <= 8], {}, "not a cvxpy constraint"),
        (lambda w, s: None, {}, "not a cvxpy constraint"),
        (lambda w, s: [w < 0.5], {}, "no cvxpy constraints.*Strict"),
        (lambda w, s: [w * s <= 3], {}, r"\* between two vectors.*@"),
        (["weights <= 0.4"], {}, "must be a function"),
        (lambda w, s: [cp.Variable(8) <= 0.4], {}, "involves the weights"),
        (lambda w, s: [w[s == 20] <= 0.4], {}, "selects no weight"),
        (lambda w, s: [w <= np.nan], {}, "NaN"),
        (lambda w, s: [w <= cp.Parameter()], {}, "parameter with no value"),
        (lambda w, s: [w <= 0.4], {"method": "random"}, "need method lp"),
        (lambda w, s: [cp.norm(w) <= 0.6], {"resolution": 8}, "no solver.*not linear"),
    ],
)
def test_each_fault_gets_its_own_error(constraints, options, words):
    with pytest.raises(ValueError, match=words):
        lo.optimize(**ONE, constraints=constraints, **options)


def test_constraints_that_keep_the_loss_too_high_put_it_out_of_reach():
    with pytest.raises(lo.UnreachableTargetError, match=r"at least 0\.05 "):
        lo.optimize(**ONE, **ERASURES, at_plr=0.01, constraints=lambda w, s: [w[0] >= 0.5])


@pytest.mark.parametrize("at_plr", [None, 0.01])
def test_an_inaccurate_solution_is_never_returned(monkeypatch, at_plr):
    run = limited_minimax._run

    def inaccurate(problem, solver, options):
        is_search = any(condition.size > 50 for condition in problem.constraints)
        return "optimal_inaccurate" if is_search else run(problem, solver, options)

    monkeypatch.setattr(limited_minimax, "_run", inaccurate)
    with pytest.raises(lo.RunError, match=r"no accurate solution.*nothing is proved"):
        lo.optimize(**ONE, at_plr=at_plr, constraints=lambda w, s: [cp.sum_squares(w) <= 0.25])


def through_a_variable(w, s, unit):
    mean = cp.Variable()
    return [w @ s * unit <= mean, mean <= 2.5 * unit]


@pytest.mark.parametrize("unit", [1e-12, 1e12])
@pytest.mark.parametrize(
    "mean_degree_cap",
    [
        lambda w, s, unit: [w @ (s * unit) <= 2.5 * unit],
        lambda w, s, unit: [w @ ((s - 2.5) * unit) == 0],
        lambda w, s, unit: [np.array([s * unit, s**2]) @ w <= np.array([2.5 * unit, 100])],
        lambda w, s, unit: [cp.abs(unit * w @ s - 2 * unit) <= 0.5 * unit],
        lambda w, s, unit: [cp.abs(w @ s / 2) * unit <= 1.25 * unit],
        lambda w, s, unit: [cp.NonNeg(unit * (2.5 - w @ s))],
        through_a_variable,
    ],
)
def test_the_scale_of_a_linear_constraint_does_not_matter(mean_degree_cap, unit):
    best = lo.optimize(**ONE, resolution=8, constraints=lambda w, s: mean_degree_cap(w, s, unit))
    assert best.distribution == lo.optimize(**ONE, resolution=8, max_mean_degree=2.5).distribution


@pytest.mark.parametrize("unit", [1e-12, 1e12])
@pytest.mark.parametrize(
    "ball",
    [
        lambda w, unit: cp.norm(unit * w) <= 0.5 * unit,
        lambda w, unit: cp.sum_squares(unit * w) <= 0.25 * unit**2,
        lambda w, unit: cp.sum(cp.square(unit * w)) <= 0.25 * unit**2,
        lambda w, unit: cp.SOC(cp.Constant(0.5 * unit), unit * w),
    ],
)
def test_the_scale_of_a_cone_does_not_matter(ball, unit):
    best = lo.optimize(**ONE, constraints=lambda w, s: [ball(w, unit)])
    assert best.threshold == pytest.approx(0.89559, abs=1e-5)


def test_an_answer_that_breaks_a_constraint_is_not_returned(monkeypatch):
    def careless(self, problem):
        return np.eye(7)[1], 1.0

    monkeypatch.setattr(LimitedMinimax, "_solve_linear", careless)
    with pytest.raises(lo.RunError, match="breaks the constraint weights @"):
        lo.optimize(**ONE, constraints=lambda w, s: [w @ (s * 1e-12) <= 2.5e-12])


@pytest.mark.parametrize(
    "constraints",
    [lambda w, s: [w @ s <= 2.5, cp.norm(w) <= 0.9], lambda w, s: [cp.square(w @ s) <= 2.5**2]],
)
def test_cones_beside_programmes_that_are_barely_infeasible(constraints):
    channel = lo.Collision(erasure=0.1)
    best = lo.optimize(**ONE, channel=channel, at_plr=0.02, constraints=constraints)
    assert best.threshold == pytest.approx(0.463192, abs=1e-5)
