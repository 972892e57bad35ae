import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from lambdaopt.designing.sharing import share_out, worst_ratio


def drawn(seed, decades):
    """A mixture with some unused degrees, its losses, and the classes' shares and targets."""
    generator = np.random.default_rng(seed)
    degrees, classes = generator.integers(1, 9), generator.integers(2, 9)
    weights = generator.random(degrees) * (generator.random(degrees) < 0.7)
    weights[generator.integers(degrees)] += 0.1
    losses = 10 ** -generator.uniform(0, decades, degrees)
    targets = 10.0 ** -generator.integers(1, decades + 1, classes)
    return weights / weights.sum(), losses, generator.dirichlet(np.full(classes, 2)), targets


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_ratio_is_that_of_the_linear_programme(seed):
    weights, losses, shares, targets = drawn(seed, decades=3)
    each_class, each_degree = np.eye(len(shares)), np.eye(len(weights))
    ratios = np.kron(each_class / targets, losses)
    sums = np.vstack([np.kron(each_class, np.ones(len(weights))), np.kron(shares, each_degree)])
    best = linprog(
        np.append(np.zeros(ratios.shape[1]), 1),
        A_ub=np.column_stack([ratios, -np.ones(len(ratios))]),
        b_ub=np.zeros(len(ratios)),
        A_eq=np.column_stack([sums, np.zeros(len(sums))]),
        b_eq=np.append(np.ones(len(shares)), weights),
    )
    assert worst_ratio(weights, losses, shares, targets) == pytest.approx(best.fun, rel=1e-6)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([2, 12]))
def test_the_shares_make_up_the_mixture_and_reach_the_ratio(seed, decades):
    weights, losses, shares, targets = drawn(seed, decades)
    rows = share_out(weights, losses, shares, targets)
    assert rows.min() >= 0 and rows.sum(axis=1) == pytest.approx(1)
    assert shares @ rows == pytest.approx(weights, abs=1e-9)
    ratio = worst_ratio(weights, losses, shares, targets)
    assert np.max(rows @ losses / targets) == pytest.approx(ratio, rel=1e-4)


def test_equal_targets_lose_alike_and_unused_degrees_need_no_loss():
    setting = [0.5, 0, 0.5], [0.03, np.nan, 0.01], [0.2, 0.8], [0.04, 0.04]
    assert share_out(*setting) == pytest.approx(np.array([[0.5, 0, 0.5]] * 2))
    assert worst_ratio(*setting) == pytest.approx(0.5)


def test_a_curve_of_losses_gives_a_curve_of_ratios():
    losses = [[0.04, 0.001], [0.001, 0.04]]
    assert worst_ratio([0.75, 0.25], losses, [0.25, 0.75], [0.002, 0.01]) == pytest.approx(
        [0.03025 / 0.008, 0.01075 / 0.008]
    )
