"""The study that writes a paper's tables and figures, in its quick mode."""

import runpy
import sys

import pytest

from tests.helpers import ROOT
from tests.sweeps.test_latex import body
from tests.sweeps.tex import compiled

SCRIPT = ROOT / "studies/short_paper.py"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(SCRIPT.parent)
    monkeypatch.setattr(sys, "argv", [SCRIPT.name, "--quick", "--out", str(tmp_path)])
    runpy.run_path(str(SCRIPT), run_name="__main__")
    return tmp_path


def test_its_tables_hold_the_known_optima_and_fit_a_column(folder):
    rows = body((folder / "short_optima.tex").read_text(encoding="utf-8"))
    assert [row[2] for row in rows] == ["$2.408$", "$0.7041$"] and rows[1][1] == "$x^{2}$"
    assert len(list(folder.glob("*.pdf"))) == 5

    text, log = compiled(folder / "short_paper.tex")
    assert "Table 5" in text and "Figure 5" in text and "alarms" in text
    assert "Overfull" not in log
