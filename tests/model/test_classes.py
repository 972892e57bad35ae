"""Classes of users: their checks, and their mixture against values worked out by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.model.classes import checked_classes
from tests.helpers import distributions

TWO = checked_classes({"alarms": 0.1, "meters": 0.9})


@pytest.mark.parametrize(
    "spelled",
    ["alarms=0.1,meters=0.9", " alarms = 1/10, meters=.9", [("alarms", 0.1), ("meters", 0.9)]],
)
def test_every_spelling(spelled):
    assert checked_classes(spelled) == TWO


def test_names_are_kept_as_they_are():
    names = ("=SUM(A1)", "<b>$x^2$", "温度 計", "2")
    assert checked_classes(dict.fromkeys(names, 0.25)).names == names


def test_shares_that_nearly_sum_to_1_are_scaled_with_a_note(caplog):
    caplog.set_level("INFO", "lambdaopt")
    assert checked_classes("a=0.33,b=0.33,c=0.33").shares == pytest.approx([1 / 3] * 3)
    assert "sum to 0.99" in caplog.text


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("a=0.5,a=0.5", "'a' is named twice"),
        ("a=0,b=1", "'a' has a share of 0.*leave it out"),
        ("a=-0.1,b=1.1", "class 'a'.*not -0.1"),
        ("a=10%,b=90%", "class 'a'.*not '10%'"),
        ("a=1/0,b=1", "class 'a'.*not '1/0'"),
        ("a=nan,b=1", "class 'a'.*not nan"),
        ("a=0.5,b=0.6", "sum to 1.1"),
        ("a,b", "no share for 'a'.*alarms=0.1"),
        ("a=1", "from 2 to 8 classes, not 1"),
        (dict.fromkeys("abcdefghij", 0.1), "from 2 to 8 classes, not 10"),
        ("=0.5,b=0.5", "needs a name"),
        ({1: 0.5, 2: 0.5}, "needs a name.*not 1"),
        ({"a\nb": 0.5, "c": 0.5}, "control character"),
        ([0.1, 0.9], "names with shares"),
    ],
)
def test_bad_classes_name_their_cause(given, cause):
    with pytest.raises(ValueError, match=cause):
        checked_classes(given)


@pytest.mark.parametrize(
    "given",
    [
        {"meters": "x^2", "alarms": {3: 1}},
        ["x^3", "crdsa"],
        ([0, 0, 1], [0, 1]),
        np.array([[0, 0, 1], [0, 1, 0]]),
        iter(["x^3", "x^2"]),
    ],
)
def test_a_distribution_for_each_class(given):
    assert [str(each) for each in TWO.with_distributions(given).distributions] == ["x^3", "x^2"]


@pytest.mark.parametrize(
    "given",
    [
        "1/3x+2/3x^2",
        ["1/3x+2/3x^2"],
        {1: 1 / 3, 2: 2 / 3},
        [1 / 3, 2 / 3],
        iter([1 / 3, 2 / 3]),
        lo.DegreeDistribution("1/3x+2/3x^2"),
    ],
)
def test_one_distribution_for_all_is_its_own_mixture(given):
    classes, expected = TWO.with_distributions(given), lo.DegreeDistribution("1/3x+2/3x^2")
    assert classes.distributions == (expected, expected) and classes.mixture == expected


def test_classes_may_be_named_like_degrees():
    classes = checked_classes({"2": 0.5, "3": 0.5})
    assert str(classes.with_distributions({"2": "x^4", "3": "x^4"}).mixture) == "x^4"
    assert str(classes.with_distributions({"2": 0.25, "3": 0.75}).mixture) == "0.25x^2+0.75x^3"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (["x", "x", "x"], "2 classes but 3 distributions.*'alarms', 'meters'"),
        ([], "2 classes but 0 distributions"),
        ({"alarms": "x"}, "'meters' has no distribution"),
        ({"alarms": "x", "metres": "x"}, "'metres', which is no class"),
        (["x", "0.5x"], "class 'meters': the weights sum to 0.5"),
        ({"alarms": 8, "meters": 2}, "class 'alarms': .*not 8"),
    ],
)
def test_bad_distributions_name_their_cause(given, cause):
    with pytest.raises(ValueError, match=cause):
        TWO.with_distributions(given)


@pytest.mark.parametrize("given", [[0.005, 0.05], {"meters": 0.05, "alarms": 0.005}])
def test_targets_come_in_the_classes_order(given):
    assert TWO.checked_targets(given) == (0.005, 0.05)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (None, "needs a --target-plr for each class"),
        (0.01, "2 classes but 1 target;"),
        ([0.1, 0.1, 0.1], "2 classes but 3 targets"),
        ({"alarms": 0.1}, "'meters' has no target"),
        ([0.1, 1], "class 'meters'.*not 1"),
    ],
)
def test_bad_targets_name_their_cause(given, cause):
    with pytest.raises(ValueError, match=cause):
        TWO.checked_targets(given)


def test_the_mixture_and_the_weights_by_hand():
    classes = TWO.with_distributions(["0.7x^2+0.3x^8", "0.35x+0.65x^2"])
    assert str(classes.mixture) == "0.315x+0.655x^2+0.03x^8"
    assert classes.degree_given_class().tolist() == [[0, 0.7, 0.3], [0.35, 0.65, 0]]


@given(st.lists(st.tuples(st.floats(1e-3, 1), distributions()), min_size=2, max_size=8))
def test_the_classes_weighted_by_their_shares_make_the_mixture(parts):
    total = sum(weight for weight, _ in parts)
    shares = {f"class {index}": weight / total for index, (weight, _) in enumerate(parts)}
    classes = checked_classes(shares).with_distributions([own for _, own in parts])
    assert classes.shares @ classes.degree_given_class() == pytest.approx(classes.mixture.weights)
