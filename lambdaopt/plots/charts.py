"""What the plots of a result's `Chart` share: getting it, naming its curves, drawing a band."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from lambdaopt.common.checks import Floats
from lambdaopt.plots.style import literal, next_style, polynomial
from lambdaopt.results.chart import Chart, Formula, HasChart, Series
from lambdaopt.simulation.estimates import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKERS = 40


def chart_of(result: object) -> Chart:
    """What the result draws. Raises ValueError if it has no curves."""
    if not isinstance(result, HasChart):
        raise ValueError(f"a {type(result).__name__} has no curves against load")
    return result._chart()


def series_label(series: Series, chart: Chart, label: str | None) -> str:
    """The caller's `label` replaces the name of a lone curve, and goes before those of several."""
    own = _named_distribution(series)
    if label is None:
        return own
    if len(chart.series) == 1:
        return label
    return f"{label}: {own}"


def formula_label(formula: Formula, label: str | None) -> str:
    """The caller's `label` replaces the distribution."""
    if label is None:
        return f"{_named_distribution(formula)}: {formula.kind}"
    if formula.name:
        return f"{label} ({formula.name}): {formula.kind}"
    return f"{label}: {formula.kind}"


def _named_distribution(curve: Series | Formula) -> str:
    if curve.name:
        return f"{polynomial(curve.distribution)} ({curve.name})"
    return polynomial(curve.distribution)


def in_rising_load(points: Sequence[Point]) -> list[Point]:
    """A result keeps its points in the order asked for, which need not suit a line."""
    return sorted(points, key=lambda point: point.load)


def draw_line(ax: "Axes", x: Floats, y: Floats, label: str) -> dict[str, Any]:
    """Draw a curve in the next style of these axes, and return that style."""
    style = next_style(ax)
    ax.plot(x, y, label=literal(label), markevery=1 + len(x) // _MOST_MARKERS, **style)
    return style


def draw_interval(ax: "Axes", x: Floats, low: Floats, high: Floats, colour: str) -> None:
    """Draw a band along a curve, or a bar if the curve is a single point."""
    if x[0] == x[-1]:
        ax.vlines(x, low, high, color=colour)
    else:
        ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
