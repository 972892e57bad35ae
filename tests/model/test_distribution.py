import logging
import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from tests.helpers import distributions, strict_json

IRSA = {2: 0.5, 3: 0.28, 8: 0.22}


@pytest.mark.parametrize(
    "spelled",
    [
        "0.5x^2+0.28x^3+0.22x^8",
        " 0.5 x^2 + 0.28 x^3 + 0.22 x^8 ",
        "0.5*x**2+0.28*x**3+0.22*x**8",
        "0.5x^{2}+0.28x^{3}+0.22x^{8}",
        "0.5x² + 0.28x³ + 0.22x⁸",
        ".22X^8+5e-1X^2+.28X^3",
        "0.25x^2+0.25x^2+0.28x^3+0.22x^8",
        "2:0.5,3:0.28,8:0.22",
        '{"2": 0.5, "3": 0.28, "8": 0.22}',
        "0,0.5,0.28,0,0,0,0,0.22",
        "[0 0.5 0.28 0 0 0 0 0.22]",
        "[2 3 8], [0.5 0.28 0.22]",
        "([2, 3, 8], [0.5, 0.28, 0.22])",
        "[[0.5, 0.28, 0.22], [2, 3, 8]]",
        "degrees = [2 3 8];\nprobs_x = [0.5 0.28 0.22];",
        "np.array([2, 3, 8]), np.array([0.5, 0.28, 0.22])",
        "{2,3,8}{1/2,0.28,0.22}",
        ([2, 3, 8], [0.5, 0.28, 0.22]),
        np.array([[0, 2, 3, 8], [0, 0.5, 0.28, 0.22]]),
        "IRSA",
        IRSA,
        {"2": 0.5, "3": 0.28, "8": 0.22, "9": 0},
        np.array([0, 0.5, 0.28, 0, 0, 0, 0, 0.22]),
    ],
)
def test_every_spelling(spelled):
    assert dict(lo.DegreeDistribution(spelled)) == IRSA


@pytest.mark.parametrize(
    "pasted",
    [
        "Λ(x) = 0.6x^2+0.4x^3",
        "Λ₃(x) = 0.6x² + 0.4x³.",
        "Λ*(z) := 0.6z^2 + 0.4z^3",
        r"\Lambda(x) = 0.6x^2 + 0.4x^3",
        r"\Lambda_{\mathrm{opt}}^{\star}\left(x\right) &= 0.6 \cdot x^{2} \\ &+ 0.4 x^{3},",
        r"\Lambda^{(1)}(x) = 0.6x^2 + 0.4x^3",
        r"$0.6\,x^{2}+0.4\,x^{3}$",
        r"\[ \frac{3}{5}x^2 + \tfrac25 x^3 \]",
        r"\begin{equation}\Lambda_1(x)=0.6{x}^2+0.4{x}^3\label{eq:a}\end{equation}",
        r"\Lambda_2 = 0.6, \Lambda_{3} = 0.4",
        "0.6*x.^2 + 0.4*x.^3",
        "L = @(x) 0.6.*x.^2 + ...\n 0.4.*x.^3; % the best",
        "0.6x^2 ... + 0.4x^3",
        "0.6x^2 + ... 0.4x^3",
        "[0 0.6 0.4];",
        "Lambda = [0; 0.6; 0.4]';",
        r"\boldsymbol{\Lambda} = [0,\ 0.6,\ 0.4]^T",
        "Lambda_2 = [0 3/5 ...\n 2/5]",
        "3/5x^2+2/5x^3",
        "(3/5)*x^(2) + 2x^3/5",
        "f = lambda x: 0.6 * x**2 + 0.4 * x**3",
        "weights = np.array([0. , 0.6, 0.4])  # from degree 1",
        "{2: np.float64(0.6), 3: 2/5,}",
    ],
)
def test_text_pasted_from_a_paper_or_a_program(pasted, caplog):
    with caplog.at_level(logging.INFO, "lambdaopt"):
        assert dict(lo.DegreeDistribution(pasted)) == {2: 0.6, 3: 0.4}
    assert ("is read as 0.6x^2+0.4x^3" in caplog.text) == bool(re.search(r"\[0[ ;,.]", pasted))
    assert len(caplog.messages) <= 1 and "edge" not in caplog.text


@pytest.mark.parametrize(
    ("given", "as_read"),
    [
        ("[0, 0.3, 0.15, 0.55]", "0.3x^2+0.15x^3+0.55x^4"),
        ([0, 0.3, 0.15, 0.55], "0.3x^2+0.15x^3+0.55x^4"),
        ("0,0,1", "x^3"),
    ],
)
def test_a_list_that_starts_with_0_says_how_it_was_read(given, as_read, caplog):
    with caplog.at_level(logging.INFO, "lambdaopt"):
        assert lo.DegreeDistribution(given) == lo.DegreeDistribution(as_read)
        lo.DegreeDistribution([0.5, 0, 0.5])
    [note] = caplog.messages
    assert f"read as {as_read};" in note and "leave out its first 0" in note


@pytest.mark.parametrize(
    ("pasted", "as_read"),
    [
        ("λ(x) = 0.5x + 0.5x²", {1: 0.5, 2: 0.5}),
        (r"$\lambda(x) = 0.5x + 0.5x^{2}$", {1: 0.5, 2: 0.5}),
        ("lambda(x) = 0.5*x + 0.5*x^2", {1: 0.5, 2: 0.5}),
        ("λ_2 = 0.5, λ_3 = 0.5", {2: 0.5, 3: 0.5}),
    ],
)
def test_a_small_lambda_gets_the_converted_distribution_to_paste(pasted, as_read, caplog):
    with caplog.at_level(logging.INFO, "lambdaopt"):
        assert dict(lo.DegreeDistribution(pasted)) == as_read
    [note] = caplog.messages
    assert "edge perspective" in note
    assert dict(lo.DegreeDistribution(note.split()[-1])) == {2: 0.6, 3: 0.4}


def test_a_small_lambda_with_a_constant_term_gets_it_in_the_error():
    with pytest.raises(ValueError, match=r"not 0.*edge perspective.* 0\.4x\+0\.6x\^2$"):
        lo.DegreeDistribution("λ(x) = 0.25 + 0.75x")


@pytest.mark.parametrize(
    "edges", [{2: 0.5, 3: 0.5}, "2:0.5,3:0.5", "λ(x) = 0.5x + 0.5x^2", [0, 0.5, 0.5]]
)
def test_edges_by_hand(edges):
    # Three users of degree 2 and two of degree 3 send six replicas each.
    distribution = lo.DegreeDistribution.from_edges(edges)
    assert dict(distribution) == {2: 0.6, 3: 0.4}
    assert distribution.edges == {2: 0.5, 3: 0.5}


@given(distributions(1, 256))
def test_edges_convert_back(distribution):
    back = lo.DegreeDistribution.from_edges(distribution.edges)
    assert dict(back) == pytest.approx(dict(distribution), rel=1e-13)


@pytest.mark.parametrize(("edges", "cause"), [("irsa", "not of edges"), ({2: 0.5}, "sum to 0.5")])
def test_bad_edges_name_their_cause(edges, cause):
    with pytest.raises(ValueError, match=cause):
        lo.DegreeDistribution.from_edges(edges)


@pytest.mark.parametrize("pasted", ["2 0.6 3 0.4", "[2 3; 0.6 0.4]", "[(2, 0.6), (3, 0.4)]"])
def test_flat_pairs_are_shown_the_spelling_that_works(pasted):
    with pytest.raises(ValueError, match=r"2:0\.6,3:0\.4$") as error:
        lo.DegreeDistribution(pasted)
    assert dict(lo.DegreeDistribution(str(error.value).split()[-1])) == {2: 0.6, 3: 0.4}


@pytest.mark.parametrize(
    ("typed", "loads"),
    [("0.1:0.1:0.4", [0.1, 0.2, 0.3, 0.4]), ("[0.2:0.05:0.3];", [0.2, 0.25, 0.3])],
)
def test_a_range_in_matlabs_order_is_shown_ours(cli, typed, loads):
    status, _, error = cli("predict x^2 --delta 3 --load", typed)
    assert status == 2 and "MATLAB" in error
    found = strict_json(cli("predict x^2 --delta 3 --json --load", error.split()[-1])[1])
    assert [point["load"] for point in found["points"]] == loads


def test_loads_as_matlab_lists_them(cli):
    found = strict_json(cli("predict x^2 --delta 3 --json --load", "[0.1 0.25, .3];")[1])
    assert [point["load"] for point in found["points"]] == [0.1, 0.25, 0.3]


@pytest.mark.parametrize(
    ("spelled", "degree"),
    [("aloha", 1), ("x", 1), ("1", 1), ("Crdsa", 2), ("0,1", 2), ("x¹²", 12), ("x^256", 256)],
)
def test_single_degrees(spelled, degree):
    assert dict(lo.DegreeDistribution(spelled)) == {degree: 1}


@pytest.mark.parametrize("spelled", ["CRDSA3", "CRDSA-3", "crdsa 3", "CRDSA–3", "3-CRDSA"])
def test_crdsa_with_its_number_of_replicas(spelled):
    assert dict(lo.DegreeDistribution(spelled)) == {3: 1}


@given(distributions(1, 256))
def test_what_is_printed_reads_back(distribution):
    as_json = strict_json(lo.threshold(distribution, delta=1).to_json())["distribution"]
    for copy in (str(distribution), as_json, pickle.loads(pickle.dumps(distribution))):
        assert lo.DegreeDistribution(copy) == distribution
        assert hash(lo.DegreeDistribution(copy)) == hash(distribution)
    rounded = lo.DegreeDistribution(f"{distribution:.3g}")
    assert rounded.weights == pytest.approx(distribution.weights, abs=5e-3)


@given(st.text("x^*+-.,:;{}[] 0123456789e²/=()$", max_size=12))
def test_any_text_is_a_distribution_or_a_value_error(text):
    try:
        distribution = lo.DegreeDistribution(text)
    except ValueError as error:
        assert "\n" not in str(error)
    else:
        assert distribution.weights.sum() == pytest.approx(1)


def test_a_near_sum_is_scaled_with_a_note(caplog):
    with caplog.at_level(logging.INFO, "lambdaopt"):
        assert dict(lo.DegreeDistribution("0.49x^2+0.49x^3")) == {2: 0.5, 3: 0.5}
    assert "0.98" in caplog.text


@pytest.mark.parametrize(
    ("spelled", "cause"),
    [
        ("0.5x^2+0.47x^3", "sum to 0.97"),
        ("1.2x^2-0.2x^3", "-0.2"),
        ("x^0", "not 0"),
        ("0.5+0.5x", "not 0"),
        ("x^257", "257"),
        ("x^2.5", "2.5"),
        ("CRDSA-0", "not 0"),
        ("IRSA-3", "cannot read"),
        ("[2 3 8], [0.5 0.5]", "one weight for each degree"),
        ("[2 3], [50 50]", "sum to 100"),
        ("[0 2], [0.5 0.5]", "not 0"),
        ([], "sum to 0"),
        ("", "cannot read"),
        ("x^2 x^3", "cannot read"),
        ("0.5x^2 + ... + 0.5x^8", "cannot read"),
        ("[0, 0.5, ..., 0.5]", "cannot read"),
        ("1/0x^2", "nan"),
        ("L(2) = 1", "cannot read"),
        ("__import__('os')", "cannot read"),
        ({2: float("nan")}, "nan"),
        (3, "not 3"),
    ],
)
def test_bad_spellings_name_their_cause(spelled, cause):
    with pytest.raises(ValueError, match=cause):
        lo.DegreeDistribution(spelled)


def test_it_cannot_be_changed():
    distribution = lo.DegreeDistribution(IRSA)
    distribution.weights[0] = 9
    with pytest.raises(AttributeError):
        distribution.mean_degree = 1
    with pytest.raises(TypeError):
        distribution[2] = 1
    assert dict(distribution) == IRSA
