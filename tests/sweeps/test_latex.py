"""Tables as LaTeX: their numbers, their text, and that they compile."""

import logging
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.common.latex.rounding import number, with_interval
from tests.sweeps.tex import printed

AWKWARD = [
    "50% & #1 {a}",
    r"\input{x} $5",
    "[first] <a|b>",
    "*star --flag",
    "two\nlines",
]
INTERVAL = re.compile(
    r"\(?(?P<value>[\d.]+)"
    r"(?: \\pm (?P<both>[\d.]+)\)?|\^\{\+(?P<above>[\d.]+)\}_\{-(?P<below>[\d.]+)\})"
    r"(?:\\times10\^\{(?P<exponent>-?\d+)\})?"
)


def body(table):
    """The cells of each row between the rules."""
    rows = table.partition("\\midrule\n")[2].partition("\\bottomrule")[0].splitlines()
    return [row.rpartition(r" \\")[0].split(" & ") for row in rows if row != r"\addlinespace"]


@pytest.mark.parametrize(
    ("value", "low", "high", "expected"),
    [
        (0.312345, 0.30, 0.324, r"0.312 \pm 0.012"),
        (0.312345, 0.26, 0.36, r"0.31 \pm 0.05"),
        (1234.5, 1190.0, 1279.0, r"1230 \pm 40"),
        (497, 496, 498, r"497 \pm 1"),
        (0.25, 0.24, 0.33, "0.25^{+0.08}_{-0.01}"),
        (1.2e-6, 1e-7, 4e-5, r"1^{+39}_{-1}\times10^{-6}"),
        (0.0, 0.0, 0.0361, r"{<}\,0.037"),
        (0.31234, 0.3, None, r"0.312\;({\ge}\,0.3)"),
        (0.704116, None, None, "0.7041"),
        (1e-4, 1e-4, 1e-4, "10^{-4}"),
    ],
)
def test_a_value_has_the_digits_that_its_interval_supports(value, low, high, expected):
    assert with_interval(value, low, high) == expected


@given(st.floats(1e-12, 1e9), st.floats(1e-5, 0.5), st.floats(0.3, 3))
def test_the_printed_interval_is_the_true_one_with_no_idle_digits(value, spread, skew):
    below, above = value * spread, value * spread * skew
    found = INTERVAL.fullmatch(with_interval(value, value - below, value + above))
    scale = 10.0 ** int(found["exponent"] or 0)
    sides = [found["both"] or found[side] for side in ("below", "above")]
    assert scale * float(found["value"]) == pytest.approx(value, abs=(below + above) / 10)
    assert [scale * float(side) for side in sides] == pytest.approx(
        [below, above], abs=(below + above) / 4
    )
    assert all(len(side.replace(".", "").strip("0")) <= 2 for side in sides)


@given(st.floats(1e-300, 1e300))
def test_a_number_keeps_four_digits(value):
    words = re.sub(r"10\^\{(.*)\}", r"1e\1", re.sub(r"\\times10\^\{(.*)\}", r"e\1", number(value)))
    assert float(words) == pytest.approx(value, rel=5.01e-4, abs=0)


def test_a_sweep_has_one_row_a_point_and_a_note_for_a_gap():
    study = lo.sweep(lo.optimize, {"delta": [1.23456, 9]}, at_plr=0.01, degrees=[2])
    table = study.to_latex(columns=["delta", "distribution", "weight_2"])
    assert body(table) == [
        ["$1.23456$", r"--\textsuperscript{a}", "--"],
        ["$9$", "$x^{2}$", "$1$"],
    ]
    assert "out of reach" in table.partition(r"\bottomrule")[2]
    with pytest.raises(ValueError, match=r"'volume'.*threshold"):
        study.to_latex(columns=["volume"])


def test_a_swept_polynomial_is_mathematics_and_a_label_is_text():
    over = {"distribution": ["0.5x^2+0.5x^3", "irsa"]}
    rows = body(lo.sweep(lo.threshold, over, delta=3).to_latex())
    assert [row[0] for row in rows] == ["$0.5x^{2}+0.5x^{3}$", "irsa"]


def test_the_columns_of_a_curve_give_a_row_for_each_load():
    study = lo.sweep(lo.predict, {"delta": [3, 9]}, distribution="x^2", loads=[0.1, 0.2])
    rows = body(study.to_latex(columns=["delta", "load"]))
    assert rows == [["$3$", "$0.1$"], ["", "$0.2$"], ["$9$", "$0.1$"], ["", "$0.2$"]]


def test_the_option_writes_what_the_method_gives(cli):
    assert cli("optimize --sweep delta=1,3 --latex optima.tex")[0] == 0
    study = lo.sweep(lo.optimize, {"delta": [1, 3]})
    assert Path("optima.tex").read_text(encoding="utf-8") == study.to_latex()
    assert "named twice" in cli("table1 --latex a.tex --csv a.tex")[2]


def test_users_text_is_printed_as_it_is(tmp_path):
    def task(name):
        if name == "fails":
            raise ValueError("100% of \\this\nis {wrong")
        return {"own & odd%": name}

    labels = [*AWKWARD, 'x_y ^ ~ "q" `t` δ² ≤ é', "fails"]
    long = lo.sweep(lambda row: row, {"row": range(1000, 1100)})
    text, log = printed([lo.sweep(task, {"name": labels}).to_latex(), long.to_latex()], tmp_path)
    for label in AWKWARD:
        assert text.count(label.replace("\n", " ")) == 2
    assert "own & odd%" in text and r"100% of \this is {wrong" in text
    assert "1099" in text and "Overfull" not in log


def test_a_script_that_needs_a_font_of_its_own_gets_a_note(caplog):
    caplog.set_level(logging.INFO, "lambdaopt")
    assert "警报" in lo.sweep(lambda name: 1, {"name": ["警报", "Zürich δ"]}).to_latex()
    assert "(警报)" in caplog.text
