"""Results as data frames, spreadsheets and HTML, and in a real notebook."""

import csv
import functools
import html.parser
import os

import nbclient
import nbformat
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from tests.helpers import ROOT
from tests.sweeps.tex import printed

SMALL = lo.Network(stations=8, slots=8, delta=6)
STORE = ROOT / "tests/data/store-v1.db"
RESULTS = {
    "threshold": lambda: lo.threshold("irsa", delta=6),
    "optimize": lambda: lo.optimize(delta=0.5),
    "optimize --verify": lambda: lo.verify_optimum(lo.optimize(delta=6), SMALL, frames=5),
    "table1": lo.table1,
    "predict": lambda: lo.predict("x^2", delta=6),
    "simulate": lambda: lo.simulate("x^2", SMALL, frames=5),
    "verify": lambda: lo.verify(["x^2", "x^3"], SMALL, frames=5),
    "design": lambda: lo.design(SMALL, budget=1, frames=50),
    "map": lambda: lo.loss_map("x^2", SMALL, users=20, bins=10, frames=50),
    "runs list": lambda: lo.list_runs(STORE),
    "runs export": lambda: lo.export_runs(STORE),
    "sweep": lambda: lo.sweep(lo.optimize, {"delta": [1, 9]}, at_plr=0.01),
}


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags = set()
        self.texts = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def labelled(*labels):
    return lo.sweep(lambda name: -1.5, {"name": labels})


@functools.cache
def result_of(name):
    return RESULTS[name]()


def test_every_results_latex_compiles(tmp_path):
    tables = [result_of(name).to_latex() for name in RESULTS]
    text, _ = printed(tables, tmp_path)
    assert text.count("Estimate G") >= 6 and "^" not in text and "_" not in text


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_a_frame_a_page_and_a_short_repr(name, tmp_path):
    result = result_of(name)
    result.to_csv(tmp_path / "table.csv")
    written = pd.read_csv(tmp_path / "table.csv")
    pd.testing.assert_frame_equal(result.to_pandas(), written, rtol=1e-12, atol=0)
    assert {"table", "td", "p"} <= Page(result._repr_html_()).tags
    assert type(result).__name__ in repr(result)
    assert len(repr(result).splitlines()) <= 3 < len(str(result).splitlines())


@given(st.text("<>&\"'/bscript $", min_size=1))
def test_users_text_stays_text_in_html(label):
    page = Page(labelled(label, "other")._repr_html_())
    assert label in page.texts
    assert page.tags <= {"div", "table", "caption", "thead", "tbody", "tr", "th", "td", "p"}


def test_users_text_is_no_formula_in_a_spreadsheet(tmp_path):
    formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"]
    study = labelled(*formulas, "a=b", "-5")
    study.to_csv(tmp_path / "table.csv")
    with open(tmp_path / "table.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["'" + text for text in formulas] + ["a=b", "-5"]
    assert {row["value"] for row in rows} == {"-1.5"}
    assert study.to_pandas()["name"][0] == "=1+1"


def test_a_long_table_shows_its_ends():
    texts = Page(labelled(*(f"row {index}" for index in range(500)))._repr_html_()).texts
    assert {"row 0", "row 499"} <= set(texts) and "row 250" not in texts


def test_a_notebook_shows_tables_notes_and_a_figure(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    cells = [
        "import sys, lambdaopt as lo\nlo.optimize(delta=3)",
        "study = lo.sweep(lo.optimize, over={'delta': {'<b>few</b>': 1, 'many': 3}})\nstudy",
        "'pandas' in sys.modules, round(float(study.to_pandas().threshold[1]), 6)",
        "lo.plot_sweep(study);",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=120)
    best, study, frame, figure = (cell.outputs[-1]["data"] for cell in notebook.cells)
    assert "0.704116" in Page(best["text/html"]).texts
    assert "and-or tree estimate" in best["text/html"]
    assert "<b>few</b>" in Page(study["text/html"]).texts
    assert frame["text/plain"] == "(False, 0.704116)"
    assert "image/png" in figure


@pytest.mark.parametrize(
    "find",
    [
        functools.partial(lo.optimize, single_station=True),
        functools.partial(lo.design, lo.Network(single_station=True, slots=8), budget=1),
    ],
)
def test_the_table_of_degrees_is_in_every_view(find, tmp_path):
    best = find(resolution=4)
    table = " ".join(map(str, best.table))
    best.to_csv(tmp_path / "table.csv")
    study = lo.sweep(find, {"resolution": [4]})
    assert best.to_pandas()["table"][0] == study.to_pandas(per="point")["table"][0] == table
    assert table in Page(best._repr_html_()).texts and table in best.to_latex()
    assert table in (tmp_path / "table.csv").read_text()
