"""The paper's Table 1 beside the proved optima."""

from lambdaopt.results.table1 import Table1, Table1Row
from lambdaopt.tasks.optimize import optimize
from lambdaopt.tasks.threshold import threshold

# As printed in Jakovetić, Bajović, Vukobratović and Crnojević, arXiv:1407.1109, Table 1.
_PAPER = {
    0.1: "0.54x^2+0.26x^3+0.01x^4+0.01x^6+0.18x^8",
    0.3: "0.62x^2+0.2x^3+0.09x^7+0.09x^8",
    0.5: "0.68x^2+0.17x^3+0.15x^8",
    1.0: "0.91x^2+0.09x^8",
    2.0: "x^2",
    3.0: "x^2",
    5.0: "0.01x+0.99x^2",
    7.0: "0.1x+0.9x^2",
}


def table1() -> Table1:
    """Solve for the optimum at each δ of the paper's Table 1, and score the paper's columns.

    Returns
    -------
    Table1
        One row for each δ, with both distributions and their threshold estimates.

    Raises
    ------
    RunError
        If the solver fails.

    Examples
    --------
    >>> all(row.threshold >= row.paper_threshold for row in table1().rows)
    True
    """
    rows = []
    for delta, printed in _PAPER.items():
        ours = optimize(delta=delta)
        paper = threshold(printed, delta=delta)
        rows.append(
            Table1Row(
                delta=delta,
                distribution=ours.distribution,
                threshold=ours.threshold,
                upper_bound=ours.upper_bound,
                paper_distribution=paper.distribution,
                paper_threshold=paper.threshold,
            )
        )
    return Table1(rows=tuple(rows))
