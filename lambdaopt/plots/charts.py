"""What the plots of `Chart`s share: the curves of a result or a sweep, their names, and bands."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from lambdaopt.common.checks import Floats
from lambdaopt.plots.style import Style, curve_styles, literal, next_style, polynomial, value_name
from lambdaopt.results.chart import Chart, Formula, HasChart, Series
from lambdaopt.results.sweep import Sweep
from lambdaopt.simulation.estimates import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Source: TypeAlias = Series | Formula

_MOST_MARKERS = 40


class NamedCurve(NamedTuple):
    """A curve with a style of its own. Its name has a word for each thing that varies."""

    source: Source
    name: tuple[str, ...]
    floor: Formula | None = None  # a prediction's error floor, which is drawn in the same colour
    asymptotic: Formula | None = None  # in a sweep, the line that goes with an exact one


class Curves(NamedTuple):
    """All that a result, or a sweep of results, draws against the load."""

    charts: list[Chart]
    named: list[NamedCurve]
    label: str | None  # what goes before every name

    def styled(self, ax: "Axes") -> list[tuple[NamedCurve, Style]]:
        """Each curve with its style and label. Call it before drawing any of them."""
        styles = curve_styles(ax, [curve.name for curve in self.named], self.label)
        return list(zip(self.named, styles, strict=True))


def curves_of(result: object, label: str | None = None) -> Curves:
    """What the result draws, under the caller's `label`. Raises ValueError if it has no curves."""
    if isinstance(result, Sweep):
        return _curves_of_sweep(result, label)
    if not isinstance(result, HasChart):
        raise ValueError(f"a {type(result).__name__} has no curves against load")
    chart = result._chart()
    named = [
        NamedCurve(source, (_full_name(source, chart, label),), floor)
        for source, floor in _with_floors(chart)
    ]
    return Curves([chart], named, None)


def _curves_of_sweep(study: Sweep, label: str | None) -> Curves:
    points = [
        (point.labels, point.result._chart())
        for point in study._points
        if isinstance(point.result, HasChart)
    ]
    if not points:
        raise ValueError(f"a sweep of {study.function} has no curves against load; use plot_sweep")
    sizes = dict(zip(study._swept, map(len, study.over.values()), strict=True))
    varying = [keyword for keyword, size in sizes.items() if size > 1] or study._swept

    named = []
    for labels, chart in points:
        swept = [value_name(keyword, labels[keyword]) for keyword in varying]
        exact = {each.name for each in chart.formulas if each.finite_frame and not each.is_floor}
        beside = {
            each.name: each
            for each in chart.formulas
            if each.name in exact and not each.finite_frame
        }
        found = [pair for pair in _with_floors(chart) if pair[0] is not beside.get(pair[0].name)]
        own = _distinguishing_words([source for source, _ in found])
        named += [
            NamedCurve(source, (*swept, *words), floor, beside.get(source.name))
            for (source, floor), words in zip(found, own, strict=True)
        ]
    # Where every curve is the same kind of prediction, the legend must still say which.
    kinds = {_short_kind(curve.source) for curve in named}
    if label is None and len(kinds) == 1:
        label = kinds.pop() or None
    return Curves([chart for _, chart in points], named, label)


def _with_floors(chart: Chart) -> list[tuple[Source, Formula | None]]:
    """The chart's curves. An error floor joins the first other line of its users, if any."""
    floors = {formula.name: formula for formula in chart.formulas if formula.is_floor}
    found: list[tuple[Source, Formula | None]] = [
        (formula, floors.pop(formula.name, None))
        for formula in chart.formulas
        if not formula.is_floor
    ]
    alone: list[Source] = [*floors.values(), *chart.series]
    return found + [(source, None) for source in alone]


def _distinguishing_words(sources: Sequence[Source]) -> list[tuple[str, ...]]:
    """For the curves of one point of a sweep: whose each is, and what kind, where those differ."""
    all_named = all(source.name for source in sources)
    owners = [source.name if all_named else _named_distribution(source) for source in sources]
    kinds = [_short_kind(source) for source in sources]
    differing = [words for words in (owners, kinds) if len(set(words)) > 1]
    return [tuple(words[index] for words in differing) for index in range(len(sources))]


def _short_kind(source: Source) -> str:
    """Such as "exact", without the frame's size, which a sweep may vary."""
    return source.kind.partition(" for ")[0] if isinstance(source, Formula) else ""


def _full_name(source: Source, chart: Chart, label: str | None) -> str:
    """The caller's `label` replaces the distribution, or goes before those of several curves."""
    own = _named_distribution(source)
    if isinstance(source, Formula):
        if label is not None:
            own = f"{label} ({source.name})" if source.name else label
        return f"{own}: {source.kind}"
    if label is None:
        return own
    return label if len(chart.series) == 1 else f"{label}: {own}"


def _named_distribution(source: Source) -> str:
    if source.name:
        return f"{polynomial(source.distribution)} ({source.name})"
    return polynomial(source.distribution)


def in_rising_load(points: Sequence[Point]) -> list[Point]:
    """A result keeps its points in the order asked for, which need not suit a line."""
    return sorted(points, key=lambda point: point.load)


def draw_curve(ax: "Axes", x: Floats, y: Floats, style: Style) -> None:
    """Draw a curve in its style, with no more markers than can be told apart."""
    ax.plot(x, y, markevery=1 + len(x) // _MOST_MARKERS, **style)


def draw_line(ax: "Axes", x: Floats, y: Floats, label: str) -> Style:
    """Draw a curve in the next style of these axes, and return that style."""
    style = next_style(ax) | {"label": literal(label)}
    draw_curve(ax, x, y, style)
    return style


def draw_interval(ax: "Axes", x: Floats, low: Floats, high: Floats, colour: str) -> None:
    """Draw a band along a curve, or a bar if the curve is a single point."""
    if x[0] == x[-1]:
        ax.vlines(x, low, high, color=colour)
    else:
        ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
