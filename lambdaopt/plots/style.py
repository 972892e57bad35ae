"""What all figures share: lines that differ without colour, and labels that stay plain text."""

from typing import TYPE_CHECKING, Any

from lambdaopt.common.libraries import survive_mplbackend
from lambdaopt.model.distribution import DegreeDistribution

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart under colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^v<>PX"
_DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# The start of a curve's group id, which tells it from guides such as a target's line.
_CURVE = "lambdaopt-curve"
_MOST_TERMS = 5
_ZERO_WIDTH_SPACE = "\u200b"


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The caller's axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    survive_mplbackend()
    from matplotlib import pyplot

    _, new_axes = pyplot.subplots(layout="constrained")
    return new_axes


def next_style(ax: "Axes") -> dict[str, Any]:
    """The keywords of `ax.plot` for the next curve, counting the curves of earlier calls."""
    index = sum(_is_curve(line) for line in ax.lines)
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markersize": 4,
        "markerfacecolor": "white",
        "linewidth": 1.4,
        "gid": f"{_CURVE}-{index}",
    }


def skip_style(ax: "Axes") -> None:
    """Use up the next style on an empty curve."""
    ax.plot([], [], **next_style(ax))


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
    pairs = zip(*ax.get_legend_handles_labels(), strict=True)
    ordered = sorted(pairs, key=lambda pair: not _is_curve(pair[0]))
    return [handle for handle, _ in ordered], [label for _, label in ordered]


def finish(ax: "Axes", xlabel: str, ylabel: str) -> "Axes":
    """Add the axes' labels, a grid and the legend."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(True, color="0.9")
    ax.set_axisbelow(True)
    handles, labels = legend_entries(ax)
    if handles:
        ax.legend(handles, labels, fontsize="small", handlelength=3)
    return ax


def _is_curve(artist: "Artist") -> bool:
    return str(artist.get_gid()).startswith(_CURVE)


def _term(degree: int, weight: float) -> str:
    factor = "" if weight == 1 else f"{weight:.3g}"
    power = "" if degree == 1 else str(degree).translate(_SUPERSCRIPTS)
    return f"{factor}x{power}"
