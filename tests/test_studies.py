import ast
import csv
import runpy
import sys

import pytest

from tests.helpers import ROOT

STUDIES = ROOT / "studies"
PAPER_FIGURES = ["spatio_temporal", "decoders", "formulas", "fading", "fading_scale", "small_case"]
OUTPUTS = {
    "paper": ["optima.png", "paper_numbers.md", *(f"paper_{name}.png" for name in PAPER_FIGURES)],
    "intervals": ["intervals.csv"],
    "design_gain": ["design_gain.png"],
    "estimate_error": ["estimate_error.png"],
    "deployment": ["deployment.png"],
    "exact_frames": ["exact_frames.png"],
    "receivers": ["receivers.png", "receivers_compared.csv"],
}


@pytest.mark.parametrize("study", OUTPUTS)
def test_quick_mode(study, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(STUDIES)
    monkeypatch.setattr(sys, "argv", [study, "--quick", "--out", str(tmp_path)])
    runpy.run_path(str(STUDIES / f"{study}.py"), run_name="__main__")
    assert set(OUTPUTS[study]) <= {path.name for path in tmp_path.iterdir()}
    for path in tmp_path.glob("*.csv"):
        assert list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_every_study_is_run_and_uses_only_the_public_names():
    imported = set()
    for path in STUDIES.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= {getattr(node, "module", alias.name) for alias in node.names}
    assert not [name for name in imported if name.startswith("lambdaopt.")]
    assert {path.stem for path in STUDIES.glob("*.py")} <= imported | OUTPUTS.keys()
