"""What all figures share: lines that differ without colour, and labels that stay plain text."""

import re
import weakref
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lambdaopt.common.libraries import survive_mplbackend
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import spelled_out
from lambdaopt.plots.legends import place_legend
from lambdaopt.results.swept_point import label_text

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

Style: TypeAlias = dict[str, Any]
"""The keywords of `ax.plot` for one curve."""

WITH_UNIT = re.compile(r"([+-]?[\d.]+(?:e[+-]?\d+)?) ?(km|m|db)", re.IGNORECASE)

# Okabe and Ito's colours, which stay apart under colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^v<>PX"
_DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_SYMBOLS = {"delta": "δ", "erasure": "ε", "multipacket": "K", "target_plr": "target"}
# The start of a curve's group id, which tells it from guides such as a target's line.
_CURVE = "lambdaopt-curve"
# The end of that id, if the legend names the curve by a key for its colour and one for its dashes.
_KEYED = "-keyed"
_MOST_TERMS = 5
_MOST_NAMED_IN_FULL = 6  # of curves that differ in two things
_MOST_NAMED = 30
_NAMED_ALONG_A_SCALE = 8
_ZERO_WIDTH_SPACE = "\u200b"

# The keys of each axes' legend. They are lines that are on no axes.
_keys: "weakref.WeakKeyDictionary[Axes, dict[str, Artist]]" = weakref.WeakKeyDictionary()


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The caller's axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    survive_mplbackend()
    from matplotlib import pyplot

    _, new_axes = pyplot.subplots(layout="constrained")
    return new_axes


def next_style(ax: "Axes") -> Style:
    """The style of the next curve, counting the curves of earlier calls."""
    return _style(_curves_on(ax))


def curve_styles(
    ax: "Axes", names: Sequence[tuple[str, ...]], label: str | None = None, joined: bool = True
) -> list[Style]:
    """A style with a label for each of the next curves.

    A curve's name has a word for each thing that varies. The first decides the colour and the
    marker, and the others the dashes, or the marker if the points are not `joined` by lines.
    The caller's `label` goes before each name.
    """
    start = _curves_on(ax)
    firsts = list(dict.fromkeys(name[:1] for name in names))
    others = list(dict.fromkeys(name[1:] for name in names))
    is_crossed = 1 < len(firsts) < len(names) and len(others) > 1
    if not is_crossed:
        firsts = list(names)
    colours = _colours(start, len(firsts), may_repeat=not is_crossed)

    styles: list[Style] = []
    for index, name in enumerate(names):
        first = firsts.index(name[:1]) if is_crossed else index
        style: Style = _style(start + first) | {
            "color": colours[first],
            "label": _label(label, name),
        }
        style["gid"] = f"{_CURVE}-{start + index}"
        if is_crossed:
            style |= _second_look(others.index(name[1:]), joined)
        elif not _is_named(index, len(names)):
            style["label"] = None
        styles.append(style if joined else style | {"linestyle": "", "markersize": 6})

    if is_crossed and len(names) > _MOST_NAMED_IN_FULL:
        for name, style in zip(names, styles, strict=True):
            style["gid"] += _KEYED
            if _is_named(firsts.index(name[:1]), len(firsts)):
                plain = {"linestyle": "-"} if joined else {"marker": "s"}
                _add_key(ax, style | plain | {"label": _label(label, name[:1])})
        for name, style in zip(names, styles, strict=True):
            plain = {"color": "0.3", "marker": ""} if joined else {"color": "0.3"}
            if _is_named(others.index(name[1:]), len(others)):
                _add_key(ax, style | plain | {"label": _label(None, name[1:])})
    return styles


def value_name(keyword: str, value: object) -> str:
    """What a legend calls a swept value. A word speaks for itself, and a number needs its name."""
    if keyword == "distribution":
        value = spelled_out(value)
    if isinstance(value, DegreeDistribution):
        return polynomial(value)
    if keyword == "without":
        return f"without {label_text(value)}"
    if isinstance(value, str) and not WITH_UNIT.fullmatch(value):
        return value
    words = f"{value:.12g}" if isinstance(value, float) else label_text(value)
    return f"{_SYMBOLS.get(keyword, keyword.replace('_', ' '))} = {words}"


def polynomial(distribution: DegreeDistribution) -> str:
    """A distribution as a label, such as "0.5x + 0.5x²". A long one loses its middle terms."""
    terms = [_term(degree, weight) for degree, weight in distribution.items()]
    if len(terms) > _MOST_TERMS:
        terms = [*terms[:3], "…", terms[-1]]
    return " + ".join(terms)


def literal(label: str) -> str:
    """Text that matplotlib neither reads as mathematics nor hides from the legend."""
    escaped = label.replace("$", r"\$")
    if escaped.startswith("_"):
        return _ZERO_WIDTH_SPACE + escaped
    return escaped


def once(ax: "Axes", label: str) -> str | None:
    """The label, or None if the legend has it already."""
    _, labels = ax.get_legend_handles_labels()
    return None if label in labels else label


def legend_entries(ax: "Axes") -> tuple[list["Artist"], list[str]]:
    """Handles and labels, the curves before the guides."""
    pairs = list(zip(*ax.get_legend_handles_labels(), strict=True))
    named = [pair for pair in pairs if not str(pair[0].get_gid()).endswith(_KEYED)]
    if len(named) < len(pairs):
        named += [(key, label) for label, key in _keys.get(ax, {}).items()]
    ordered = sorted(named, key=lambda pair: not _is_curve(pair[0]))
    return [handle for handle, _ in ordered], [label for _, label in ordered]


def finish(ax: "Axes", xlabel: str, ylabel: str) -> "Axes":
    """Add the axes' labels, a grid, and a legend that covers no curve."""
    _fit(ax.set_xlabel(xlabel), ax.bbox.width)
    _fit(ax.set_ylabel(ylabel), ax.bbox.height)
    ax.grid(True, color="0.9")
    ax.set_axisbelow(True)
    handles, labels = legend_entries(ax)
    if handles:
        place_legend(ax, handles, labels)
    return ax


def share_legend(figure: "Figure", panels: Sequence["Axes"]) -> None:
    """Put one legend below panels in which each curve has the same style."""
    handles: dict[str, Artist] = {}
    for ax in panels:
        for handle, label in zip(*legend_entries(ax), strict=True):
            handles.setdefault(label, handle)
        legend = ax.get_legend()
        if legend is not None:
            legend.remove()
    if handles:
        figure.legend(
            handles.values(), list(handles), loc="outside lower center", ncols=3, handlelength=3
        )


def _style(index: int) -> Style:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markersize": 4,
        "markerfacecolor": "white",
        "linewidth": 1.4,
        "gid": f"{_CURVE}-{index}",
    }


def _colours(start: int, count: int, may_repeat: bool) -> list[Any]:
    """Colours that stay apart, or for many curves colours that run along a scale."""
    if count <= len(_COLOURS) * (2 if may_repeat else 1):
        return [_style(start + index)["color"] for index in range(count)]
    from matplotlib import colormaps

    return [colormaps["viridis"](0.9 * index / (count - 1)) for index in range(count)]


def _second_look(index: int, joined: bool) -> Style:
    """What tells curves of one colour apart."""
    if not joined:
        return {"marker": _MARKERS[index % len(_MARKERS)]}
    if index < len(_DASHES):
        return {"linestyle": _DASHES[index]}
    return {"linestyle": (0, (1.5, index - len(_DASHES) + 1))}


def _is_named(index: int, count: int) -> bool:
    """Of more curves than a legend can hold, some name the scale that their colours run along."""
    return count <= _MOST_NAMED or index in np.linspace(0, count - 1, _NAMED_ALONG_A_SCALE).round()


def _label(label: str | None, name: Sequence[str]) -> str | None:
    words = ": ".join(part for part in (label, ", ".join(filter(None, name))) if part)
    return literal(words) or None


def _add_key(ax: "Axes", style: Style) -> None:
    from matplotlib.lines import Line2D

    if style["label"] is not None:
        _keys.setdefault(ax, {})[style["label"]] = Line2D([], [], **style)


def _fit(label: "Text", room: float) -> None:
    """Break an axis's label that is longer than the axis: before its unit, or near its middle."""
    words = label.get_text()
    spaces = [index for index, character in enumerate(words) if character == " "]
    if not spaces or max(label.get_window_extent().size) <= room:
        return
    middle = min(spaces, key=lambda index: abs(index - len(words) / 2))
    unit = words.find(" (")
    place = unit if len(words) / 4 < unit < 3 * len(words) / 4 else middle
    label.set_text(f"{words[:place]}\n{words[place + 1 :]}")


def _curves_on(ax: "Axes") -> int:
    return sum(_is_curve(line) for line in ax.lines)


def _is_curve(artist: "Artist") -> bool:
    return str(artist.get_gid()).startswith(_CURVE)


def _term(degree: int, weight: float) -> str:
    factor = "" if weight == 1 else f"{weight:.3g}"
    power = "" if degree == 1 else str(degree).translate(_SUPERSCRIPTS)
    return f"{factor}x{power}"
