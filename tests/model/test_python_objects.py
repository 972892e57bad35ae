"""Objects with labels are read by their labels, or refused."""

import collections
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.model.classes import checked_classes
from tests.helpers import distributions

CLASSES = checked_classes({"alarms": 0.1, "meters": 0.9})
TABLE = pd.DataFrame({"degree": [3, 2], "weight": [0.4, 0.6]})
ONE = lo.DegreeDistribution("0.6x^2+0.4x^3")
OF_CLASSES = (lo.DegreeDistribution("x^3"), ONE)
ByClass = collections.namedtuple("ByClass", "meters alarms")
Lists = collections.namedtuple("Lists", "degrees weights")


@pytest.mark.parametrize(
    "spelled",
    [
        pd.Series({2: 0.6, 3: 0.4}),
        pd.Series({"3": 0.4, "2": 0.6}),
        pd.Series({"weight_2": 0.6, "weight_3": 0.4, "weight_8": 0.0}),
        pd.Series([0, 0.6, 0.4]),
        pd.Series([0, 0, 0.6, 0.4]).rename_axis("degree"),
        pd.Series([2, 3, 2, 3, 2]).value_counts(normalize=True),
        TABLE.set_index("degree").weight,
        (TABLE.degree, TABLE.weight),
        (TABLE.degree, TABLE.weight.sort_values(ascending=False)),
        np.array([[0, 0.6, 0.4]]),
        Lists([2, 3], [0.6, 0.4]),
        np.polynomial.Polynomial([0, 0, 0.6, 0.4]),
        np.polynomial.Polynomial.fit(range(6), [0.6 * x**2 + 0.4 * x**3 for x in range(6)], 3),
        np.polynomial.Polynomial([0, 0, 0.6, 0.4]).convert(kind=np.polynomial.Chebyshev),
        np.poly1d([0.4, 0.6, 0, 0]),
        [-1e-11, 0.6, 0.4, 1e-9],
        {1: 3e-12, 2: 0.6, 3: 0.4},
        "-1e-11x + 0.6x^2 + 0.4x^3",
        "[0; 0.6; 0.4]",
        "[0.  0.6\n 0.4 0. ]",
    ],
)
def test_one_distribution_alone_and_for_all_classes(spelled):
    assert dict(lo.DegreeDistribution(spelled)) == pytest.approx(dict(ONE), rel=1e-12)
    if not isinstance(spelled, tuple):  # With classes, two lists are two distributions.
        for each in CLASSES.with_distributions(spelled).distributions:
            assert dict(each) == pytest.approx(dict(ONE), rel=1e-12)


@given(distributions())
def test_every_labelled_form_and_the_latex_read_back(distribution):
    coefficients = [distribution.get(degree, 0) for degree in range(9)]
    assert lo.DegreeDistribution(pd.Series(dict(distribution))) == distribution
    assert lo.DegreeDistribution(np.polynomial.Polynomial(coefficients)) == distribution
    assert lo.DegreeDistribution(np.poly1d(coefficients[::-1])) == distribution
    back = lo.DegreeDistribution(format(distribution, "latex"))
    assert dict(back) == pytest.approx(dict(distribution), rel=1e-5)


def test_latex_has_braces_and_no_exponent_in_a_weight():
    distribution = lo.DegreeDistribution({1: 0.99999, 12: 1e-5})
    assert format(distribution, "latex") == "0.99999x+0.00001x^{12}"


def test_a_polynomial_of_edges_is_one_degree_lower():
    assert lo.DegreeDistribution.from_edges(np.polynomial.Polynomial([0, 0.5, 0.5])) == ONE


@pytest.mark.parametrize(
    ("spelled", "cause"),
    [
        ({0.6, 0.4}, "a set has none"),
        (([2, 3], {0.6, 0.4}), "a set has none"),
        ((TABLE.degree, pd.Series({5: 0.6, 6: 0.4})), "different labels"),
        (TABLE, "one column"),
        (pd.Series([0.5, 0.5], index=[2, 2]), "comes twice"),
        (pd.Series({"low": 0.6, "high": 0.4}), "'low'"),
        (ByClass(0.6, 0.4), "'meters'"),
        (np.polynomial.Polynomial([0.5, 0.5]), "a degree must be"),
        ([-2e-9, 0.6, 0.4], "not negative"),
        ("[0 0 1; 0 .6 .4]", "2 rows"),
        ("[0 0 .5; 0 .3 .2]", "2 rows"),
        (np.eye(3), "3 rows"),
    ],
)
def test_what_would_be_misread_is_refused(spelled, cause):
    with pytest.raises(ValueError, match=cause):
        lo.DegreeDistribution(spelled)


@pytest.mark.parametrize(
    "spelled",
    [
        "[0 0 1; 0 .6 .4]",
        ["L = [0, 0, 1; 0, 0.6, 0.4];"],
        "[0 0 1\n 0 .6 .4]",
        "[[0, 0, 1], [0, 0.6, 0.4]]",
        str(np.array([[0, 0, 1], [0, 0.6, 0.4]])),
        repr(np.array([[0, 0, 1], [0, 0.6, 0.4]])),
        np.array([[0, -1e-11, 1], [0, 0.6, 0.4]]),
        pd.Series({"meters": "0.6x^2+0.4x^3", "alarms": "x^3"}),
        ByClass(meters=ONE, alarms="x^3"),
        [np.poly1d([1, 0, 0, 0]), pd.Series({2: 0.6, 3: 0.4})],
        [pd.Series({3: 1.0, 4: 0.0}), pd.Series({2: 0.6, 3: 0.4})],
    ],
)
def test_a_distribution_for_each_class(spelled):
    assert CLASSES.with_distributions(spelled).distributions == OF_CLASSES


@pytest.mark.parametrize(
    "targets",
    [
        pd.Series({"meters": 0.05, "alarms": 0.005}),
        pd.Series([0.005, 0.05]),
        pd.Series([0.005, 0.05], index=[4, 7]),
        ByClass(meters=0.05, alarms=0.005),
    ],
)
def test_each_class_gets_its_own_target(targets):
    assert CLASSES.checked_targets(targets) == (0.005, 0.05)


def test_classes_come_from_a_series_and_never_from_a_set():
    assert checked_classes(pd.Series({"alarms": 0.1, "meters": 0.9})) == CLASSES
    for read, values in [
        (checked_classes, {("alarms", 0.1), ("meters", 0.9)}),
        (CLASSES.checked_targets, {0.005, 0.05}),
        (CLASSES.with_distributions, {"x^2", "x^3"}),
    ]:
        with pytest.raises(ValueError, match="a set has none"):
            read(values)


@given(st.floats(1e-9, 1e-8))
def test_the_weight_of_a_rare_class_is_no_dust(share):
    classes = checked_classes({"rare": share, "rest": 1 - share})
    mixture = classes.with_distributions(["0.01x+0.99x^4", "x^2"]).mixture
    assert mixture[1] == pytest.approx(share / 100, rel=1e-6, abs=0)
    assert lo.DegreeDistribution(mixture) == pickle.loads(pickle.dumps(mixture)) == mixture


def test_a_frame_of_positions_is_read_by_its_titles():
    rows = [(0, 0, 1), (900, 0, 3), (0, 500, 2)]
    frame = pd.DataFrame(rows, columns=["x_m", "Northing", "weight"])
    swapped = frame[["weight", "Northing", "x_m"]]
    found = lo.site_network(swapped.drop(columns="weight"), radius=700, devices=swapped)
    expected = lo.site_network([row[:2] for row in rows], radius=700, devices=rows)
    assert found.layout.positions.tolist() == expected.layout.positions.tolist()
    assert found.to_dict() == expected.to_dict()
    with pytest.raises(ValueError, match="not lat, lon"):
        lo.site_network(pd.DataFrame({"lat": [50, 50.1], "lon": [8, 8]}), radius=700)


def test_verify_refuses_a_set_of_weights():
    with pytest.raises(ValueError, match="a set has none"):
        lo.verify({0.6, 0.4}, lo.Network(delta=3), frames=1)


@pytest.mark.parametrize(
    ("titles", "place"), [(["a", "b"], [1, 2]), ([0, 1], [1, 2]), (["pos_y", "pos_x"], [2, 1])]
)
def test_only_titles_that_name_a_coordinate_change_the_order(titles, place):
    network = lo.site_network(pd.DataFrame([(1, 2)], columns=titles), radius=700)
    assert network.layout.positions.tolist() == [place]
