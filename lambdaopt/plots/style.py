"""What all figures share: lines that differ without colour, and labels that stay plain text."""

from typing import TYPE_CHECKING, Any

from lambdaopt.common.libraries import survive_mplbackend
from lambdaopt.model.distribution import DegreeDistribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart under colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^v<>PX"
_DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_CURVE = "lambdaopt-curve"


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    survive_mplbackend()
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _is_curve(artist: Any) -> bool:
    return str(artist.get_gid()).startswith(_CURVE)


def next_style(ax: "Axes") -> dict[str, Any]:
    """The style of the next curve on these axes, counting those of earlier calls."""
    index = sum(map(_is_curve, ax.lines))
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markersize": 4,
        "markerfacecolor": "white",
        "linewidth": 1.4,
        "gid": f"{_CURVE}-{index}",
    }


def polynomial(distribution: DegreeDistribution) -> str:
    terms = [
        ("" if weight == 1 else f"{weight:.3g}")
        + "x"
        + str(degree).translate(_RAISED) * (degree > 1)
        for degree, weight in distribution.items()
    ]
    return " + ".join(terms if len(terms) <= 5 else [*terms[:3], "…", terms[-1]])


def literal(label: str) -> str:
    """Text that matplotlib neither reads as mathematics nor hides from the legend."""
    return ("\u200b" if label.startswith("_") else "") + label.replace("$", r"\$")


def once(ax: "Axes", label: str) -> str | None:
    return None if label in ax.get_legend_handles_labels()[1] else label


def legend_entries(ax: "Axes") -> tuple[list[Any], list[str]]:
    """Handles and labels, the curves before the guides."""
    pairs = zip(*ax.get_legend_handles_labels(), strict=True)
    ordered = sorted(pairs, key=lambda pair: not _is_curve(pair[0]))
    return [handle for handle, _ in ordered], [label for _, label in ordered]


def finish(ax: "Axes", xlabel: str, ylabel: str) -> "Axes":
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(True, color="0.9")
    ax.set_axisbelow(True)
    if (entries := legend_entries(ax))[0]:
        ax.legend(*entries, fontsize="small", handlelength=3)
    return ax
