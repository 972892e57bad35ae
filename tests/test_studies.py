"""Each study runs in its quick mode, and what it writes is held against an independent value."""

import ast
import itertools
import math
import re
import runpy
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lambdaopt as lo
from tests.helpers import ROOT

STUDIES = ROOT / "studies"


def shows_data(ax):
    """Whether the axes hold an image, bars, or a line of data with a point within their limits."""
    to_axes = ax.transData + ax.transAxes.inverted()
    lines = [line for line in ax.lines if line.get_transform() is ax.transData]
    points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in lines)])
    is_visible = (abs(to_axes.transform(points) - 0.5) <= 0.5).all(axis=1)
    fields = [each.get_array() for each in [*ax.images, *ax.collections]]
    has_field = any(field is not None and np.isfinite(field).any() for field in fields)
    return is_visible.any() or has_field or bool(ax.containers)


def test_axes_without_data_are_noticed():
    ax = Figure().subplots()
    ax.set(xlim=(0, 1), ylim=(0, 1), title="Only a frame")
    ax.axhline(0.5)
    ax.plot([0.2, 0.4], [np.nan, np.nan])
    ax.plot([2, 3], [0.5, 0.5])
    assert not shows_data(ax)
    ax.plot([0.2, 0.4], [0.3, 0.5])
    assert shows_data(ax)


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Runs a study as a script, checks that it drew these figures, and returns its tables."""
    monkeypatch.syspath_prepend(STUDIES)
    saved = []
    savefig = Figure.savefig

    def save_and_look(figure, *arguments, **options):
        savefig(figure, *arguments, **options)
        assert figure.axes
        assert [ax for ax in figure.axes if not shows_data(ax)] == []
        saved.append(figure)

    monkeypatch.setattr(Figure, "savefig", save_and_look)

    def run(name, *figures):
        monkeypatch.setattr(sys, "argv", [name, "--quick", "--out", str(tmp_path)])
        runpy.run_path(str(STUDIES / f"{name}.py"), run_name="__main__")
        assert len(saved) >= len(figures)
        for figure in figures:
            assert (tmp_path / f"{figure}.png").stat().st_size > 0
        return {path.stem: pd.read_csv(path) for path in tmp_path.glob("*.csv")}

    return run


def check_claims(claims):
    """The short run agrees with the paper's two decimals, and with the manual's long run."""
    assert claims.ours[0] == pytest.approx(math.exp(-9))

    stated = claims[(claims.paper != "under 0.05") & (claims.quantity != "throughput at load 0.27")]
    paper = stated.paper.astype(float)
    assert len(stated) == 24
    assert stated[~(abs(stated.ours - paper) <= np.minimum(0.03, paper / 4))].empty

    manual = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    for claim in claims.dropna(subset="high").itertuples():
        row = re.escape(f"| {claim.setting} | {claim.quantity} | {claim.paper} | ")
        long_run = float(re.search(row + r"([\d.]+)", manual)[1])
        assert claim.ours == pytest.approx(long_run, rel=0.04 if "peak" in claim.quantity else 0.12)
        assert np.nan_to_num(claim.low) <= long_run <= claim.high


def test_paper(study):
    figures = ["spatio_temporal", "decoders", "formulas", "fading", "fading_scale", "small_case"]
    tables = study("paper", "optima", *(f"paper_{name}" for name in figures))

    check_claims(tables["paper_numbers"])

    small = tables["paper_small_case"]
    enumerated = [1 - (2 / 3) ** 3, 1 - (7 / 8) ** 3, 25 / 27, 3385 / 21952]
    assert (abs(small.plr - enumerated) < 4 * small.plr_stderr).all()

    degree_one = tables["grid_test"].query("delta == 3").set_index("grid_points").weight_of_degree_1
    assert degree_one[100] == pytest.approx(0.25, abs=0.01)
    assert degree_one[1000] < degree_one[100] / 5
    assert tables["paper_fading_scale"].total.is_monotonic_increasing


def test_intervals(study):
    held = study("intervals")["intervals"]
    assert held.ours.mean() >= 0.9
    assert held.binomial[0] <= 0.5  # A frame's losses are far from independent.


def test_design_gain(study):
    gains = study("design_gain", "design_gain")["design_gain"].set_index("target_plr")
    assert list(gains.gain) == pytest.approx(list(gains.max_load / gains.analytic_max_load - 1))
    assert gains.gain[0.01] > 0.3  # In 20 slots, users of degree 2 often pick the same pair.


def test_estimate_error(study):
    errors = study("estimate_error", "estimate_error")["estimate_error"]
    square = errors.query("boundary == 'square'").set_index("delta")
    assert square.error_percent[3] > 30
    assert square.error_percent[9] < -5
    assert square.simulated_plr_at_threshold[3] == pytest.approx(0.46, abs=0.05)


def test_deployment(study):
    users = study("deployment", "deployment")["deployment"].set_index("name").max_users
    assert users["design"] == users.max()
    assert users["design"] > 1.5 * users["crdsa"]


def test_exact_frames(study):
    rows = study("exact_frames", "exact_frames")["exact_frames"]
    for row in rows.itertuples():
        within, over = lo.finite_plr(row.distribution, [row.users, row.users + 1], slots=row.slots)
        assert within <= row.target_plr < over
    users = rows.pivot(index=["slots", "target_plr"], columns="name", values="users")
    assert (users.design == users.max(axis=1)).all()


def test_receivers(study):
    tables = study("receivers", "receivers")
    optima = tables["receivers"]
    assert (optima.threshold <= optima.converse_bound).all()
    assert (optima.query("max_mean_degree == 3").threshold > 0.8).all()

    compared = tables["receivers_compared"]
    simulated = compared.dropna()
    assert simulated.theirs.between(simulated.ours_low, simulated.ours_high).mean() >= 0.9
    analytic = compared[compared.ours_low.isna()]
    assert list(analytic.ours) == pytest.approx(list(analytic.theirs), abs=1e-3)


def test_table_cost(study):
    rows = study("table_cost", "table_cost")["table_cost"]
    enumerated = [0.93056, 0.93393]
    assert list(rows.threshold) == pytest.approx(enumerated, abs=2e-5)
    costs = [100 * (1 - threshold / 0.94070) for threshold in enumerated]
    assert list(rows.cost_percent) == pytest.approx(costs, abs=0.005)


def test_least_age(study):
    table = study("least_age", "least_age")["least_age"]
    least = table.groupby(["network", "slots", "distribution"]).least_age.first()
    alone = least["One station and 1,000 devices, exact"]
    # Slotted ALOHA with N devices has a least age of about e N, and a frame adds its length.
    for slots in (10, 40):
        assert alone[slots, "x (aloha)"] == pytest.approx(math.e * 1000 + slots, rel=0.002)
    assert (least.xs("x² (crdsa)", level=2) < least.xs("x (aloha)", level=2)).all()


def test_class_gain(study):
    table = study("class_gain", "class_gain")["class_gain"]
    alone = table[(table.stations == 1) & (table["class"] != "all")]
    assert (alone.plr_at_max_users <= alone.target_plr).all()
    # One distribution for all is x^6, and its exact curve says how many users it carries.
    assert set(alone.one_for_all) == {(lo.finite_plr("x^6", slots=20) <= 1e-4).sum()}
    gains = alone.groupby("classes").gain.first()
    assert gains[0.1] > gains[0.9] >= 0


def test_error_floor(study):
    rows = study("error_floor", "error_floor")["error_floor"]
    assert (rows.error_floor <= rows.plr_high).all()
    # From an independent implementation: x² with 160 users on the paper's network.
    paper = rows[rows.network.str.startswith("The paper") & (rows.users == 160)]
    assert paper.set_index("distribution").error_floor["x^2"] == pytest.approx(0.0048, rel=0.03)


def test_backoff(study):
    tables = study("backoff", "backoff")
    losses = tables["backoff"].set_index("backoff")
    assert losses.plr[1] == pytest.approx(0.1, rel=0.3)  # from an independent simulator
    assert losses.plr[8] < losses.plr[1] < losses.plr_after_jam[8]
    assert set(tables["backoff_capacity"].max_users_after_jam) == {50}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_every_study_is_tested_and_uses_only_the_public_names():
    scripts = list(STUDIES.glob("*.py"))
    imported = set(itertools.chain.from_iterable(map(imports_of, scripts)))
    assert not [name for name in imported if name.startswith("lambdaopt.")]
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    run = re.findall(r'study\("(\w+)"|(\w+)\.py"', tests)
    untested = {path.stem for path in scripts} - set(itertools.chain.from_iterable(run))
    assert untested <= imported
