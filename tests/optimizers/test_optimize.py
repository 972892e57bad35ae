import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lambdaopt as lo
from tests.helpers import distributions, python

# Computed independently of this package: delta, largest degree, threshold, weights.
OPTIMA = [
    (0.1, 8, 9.919974, "0.5422x^2+0.2532x^3+0.2045x^8"),
    (0.3, 8, 3.658932, "0.6137x^2+0.2147x^3+0.1716x^8"),
    (0.5, 8, 2.407528, "0.6848x^2+0.1718x^3+0.1433x^8"),
    (1, 8, 1.477646, "0.9134x^2+0.0866x^8"),
    (2, 8, 0.932687, "x^2"),
    (3, 8, 0.704116, "x^2"),
    (5, 8, 0.484287, "x^2"),
    (7, 8, 0.374836, "x^2"),
    (1.5, 8, 1.126607, "0.9825x^2+0.01751x^8"),
    (9, 8, 0.308260, "x^2"),
    (0.1, 16, 10.223343, "0.5404x^2+0.1844x^3+0.1742x^5+0.101x^16"),
    (0.5, 32, 2.514223, "0.6558x^2+0.204x^3+0.07387x^9+0.02679x^10+0.03963x^32"),
    (1, 16, 1.536434, "0.8846x^2+0.03389x^3+0.0815x^16"),
    (3, 32, 0.714613, "0.9664x^2+0.03356x^32"),
]
TABLE_1 = [(delta, threshold) for delta, _, threshold, _ in OPTIMA[:8]]
SEARCHES = ["random", "nevergrad", "grid"]


@pytest.mark.parametrize(("delta", "max_degree", "threshold", "weights"), OPTIMA)
def test_the_linear_programme_matches_the_reference(delta, max_degree, threshold, weights):
    best, expected = lo.optimize(delta=delta, max_degree=max_degree), lo.DegreeDistribution(weights)
    assert best.threshold == pytest.approx(threshold, rel=2e-6)
    assert best.threshold <= best.upper_bound <= best.threshold * (1 + 1e-6)
    assert dict(best.distribution) == pytest.approx(dict(expected), abs=3e-3)


@pytest.mark.parametrize(
    ("max_degree", "expected"), [(4, 0.86829), (6, 0.91522), (8, 0.94070), (16, 0.97110)]
)
def test_single_station_optima(max_degree, expected):
    best = lo.optimize(single_station=True, max_degree=max_degree)
    assert best.threshold == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("delta", [1e-6, 0.7, 500])
def test_the_proof_closes_at_the_largest_degree(delta):
    best = lo.optimize(delta=delta, max_degree=256)
    assert best.threshold <= best.upper_bound <= best.threshold * (1 + 1e-6)


@settings(max_examples=25)
@given(distributions(2, 12), st.floats(0.05, 10))
def test_no_allowed_distribution_beats_the_bound(rival, delta):
    cap = max(rival.mean_degree, min(rival))
    best = lo.optimize(delta=delta, degrees=list(rival), max_mean_degree=cap)
    assert lo.threshold(rival, delta=delta).threshold <= best.upper_bound
    assert best.upper_bound <= best.threshold * (1 + 1e-6)


@pytest.mark.parametrize(("delta", "optimum"), TABLE_1)
@pytest.mark.parametrize(("method", "shortfall"), [("random", 0.0005), ("grid", 0.005)])
def test_searches_come_close_on_table_1(method, shortfall, delta, optimum):
    best = lo.optimize(delta=delta, method=method, budget=5000, seed=round(10 * delta) % 5)
    assert best.threshold >= optimum * (1 - shortfall)
    assert best.upper_bound is None


def test_nevergrad_comes_close_and_exits_quietly():
    done = python(
        "import numpy as np, lambdaopt as lo; np.random.seed(1)\n"
        "best = lo.optimize(delta=0.3, method='nevergrad', budget=1500)\n"
        "print(best.threshold, np.random.random())"
    )
    threshold, draw = map(float, done.stdout.split())
    assert threshold >= 3.658932 * (1 - 0.002)
    assert draw == np.random.RandomState(1).random()
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("algorithm", ["DiagonalCMA", "de", "TwoPointsDE", "OnePlusOne", "TBPSA"])
def test_each_algorithm_improves_on_its_start_and_repeats(algorithm):
    first, second = (
        lo.optimize(delta=0.5, method="nevergrad", algorithm=algorithm, budget=100) for _ in "ab"
    )
    assert first == second
    assert first.threshold > 1.1 * lo.threshold("x^2", delta=0.5).threshold


def test_a_failing_algorithm_gives_a_plain_error(monkeypatch):
    import nevergrad

    def broken(self):
        raise TypeError("only 0-dimensional arrays")

    monkeypatch.setattr(nevergrad.optimizers.base.Optimizer, "ask", broken)
    with pytest.raises(lo.RunError, match=r"CMA failed.*try another --algorithm"):
        lo.optimize(delta=1, method="nevergrad")


@pytest.mark.parametrize("method", ["lp", *SEARCHES])
def test_constraints_hold_and_a_seed_repeats(method):
    options = {"degrees": [2, 4, 7], "max_mean_degree": 2.6, "budget": 400, "seed": 3}
    best = lo.optimize(delta=0.2, method=method, **options)
    assert set(best.distribution) <= {2, 4, 7}
    assert 2.5 < best.mean_degree <= 2.6 + 1e-9
    assert best == lo.optimize(delta=0.2, method=method, **options)


def test_the_papers_fine_tuning_prefers_degree_one():
    best = lo.optimize(delta=3, method="grid", degrees=[1, 2], grid_points=100)
    assert best.distribution[1] == pytest.approx(0.25, abs=0.01)
    assert best.threshold >= 0.779 and best.exact_threshold == 0


def test_a_callers_own_optimiser():
    class PureDegrees:
        def maximize(self, objective, space, *, starts, budget, seed):
            return lo.Solution(max(np.eye(len(space.degrees)), key=objective))

    best = lo.optimize(single_station=True, method=PureDegrees())
    assert (str(best.distribution), best.method) == ("x^3", "PureDegrees")
    assert best.threshold == pytest.approx(0.818469, abs=1e-6)


def test_a_search_reports_progress():
    reports = []
    lo.optimize(delta=1, method="random", budget=500, progress=lambda *both: reports.append(both))
    shares = [share for share, _ in reports]
    assert shares == sorted(shares) and 0.5 < shares[-1] <= 1 and "1.47" in reports[-1][1]


@given(st.lists(st.floats(-5, 5), min_size=4, max_size=4), st.floats(2, 9))
def test_a_projection_lands_in_the_space_and_stays(point, cap):
    space = lo.SearchSpace((2, 3, 5, 8), cap)
    weights = space.project(point)
    assert space.distribution(weights) in space
    assert space.project(weights) == pytest.approx(weights, abs=1e-9)


def test_table_1_is_never_below_the_paper():
    rows = lo.table1().rows
    assert [(r.delta, r.threshold) for r in rows] == [pytest.approx(t, rel=2e-6) for t in TABLE_1]
    shortfalls = [1 - row.paper_threshold / row.threshold for row in rows]
    assert max(shortfalls[:4]) == pytest.approx(0.008, abs=0.0005) and min(shortfalls[:4]) > 0
    assert shortfalls[4:] == [0, 0, 1, 1]


def test_table_1_draws_its_conclusions_from_its_rows():
    def row(delta, paper, paper_threshold, upper_bound=1.0):
        ours, paper = lo.DegreeDistribution("x^2"), lo.DegreeDistribution(paper)
        return lo.Table1Row(delta, ours, 1.0, upper_bound, paper, paper_threshold)

    rows = row(4, "x^3", 0.75), row(6, "x^2", 1.0), row(8, "x", 0.0, upper_bound=None)
    words = " ".join(str(lo.Table1(rows=rows)).split())
    assert re.search(r"delta 4 and 6 ours are proved", words)
    assert re.search(r"delta 4 the [^.]*25\.0% short", words)
    assert re.search(r"delta 6 the [^.]*as good", words)
    assert re.search(r"delta 8 the [^.]*degree 1", words)
    assert "degree 1" not in str(lo.Table1(rows=rows[:2]))


def test_the_table_of_degrees_is_in_every_view():
    best = lo.optimize(single_station=True, resolution=4)
    assert best.to_pandas()["table"].tolist() == ["2 2 3 8"] and "2 2 3 8" in best._repr_html_()
