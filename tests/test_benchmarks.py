"""The benchmarks run. What they measure is never asserted, since a test's machine is busy."""

import math
import shutil

import pytest

from benchmarks.__main__ import all_parts
from benchmarks.timing import Bench


@pytest.mark.skipif(not shutil.which("cc"), reason="the baseline needs a C compiler")
@pytest.mark.parametrize("name", all_parts())
def test_a_part_reports_finite_figures(name):
    bench = Bench(quick=True, other=None)
    all_parts()[name](bench)
    assert bench.rows
    assert all(0 <= row["value"] < math.inf for row in bench.rows)
