"""The figure of `retries`: the loss rate from both starts, the attempts and the delay."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lambdaopt.common.records import column
from lambdaopt.plots.charts import draw_interval, draw_line
from lambdaopt.plots.curves import plot_plr
from lambdaopt.plots.style import finish, once
from lambdaopt.results.retry_curve import RetryCurve
from lambdaopt.results.retry_points import RetryPoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOAD = "Load of new packets (per station per slot)"


def draw_retries(result: RetryCurve, figure: "Figure") -> None:
    """Fill an empty figure with the three panels."""
    points = sorted(result.points, key=lambda point: point.load)
    figure.set_size_inches(11, 5.2)
    panels = figure.subplot_mosaic([["loss", "attempts"], ["loss", "delay"]], width_ratios=[3, 2])

    losses = plot_plr(result, panels["loss"])
    for point in points:
        if not point.recovers:
            label = once(losses, f"not recovered after {result.episode_frames // 2:,} frames")
            losses.axvline(point.load, color="0.4", linewidth=0.8, linestyle=":", label=label)
    finish(losses, _LOAD, "Packet loss rate after all attempts")
    losses.set_title(f"Attempts R = {result.attempts}, back-off W = {result.backoff:,}")

    _draw_mean(panels["attempts"], points, "mean_attempts", "Mean attempts")
    _draw_mean(panels["delay"], points, "mean_delay", "Mean delay (frames)")
    panels["attempts"].set(title="From the quiet start", xlabel="")


def _draw_mean(ax: "Axes", points: Sequence[RetryPoint], name: str, title: str) -> None:
    load = column(points, "load")
    style = draw_line(ax, load, column(points, name), label="")
    low, high = column(points, f"{name}_low"), column(points, f"{name}_high")
    draw_interval(ax, load, low, high, style["color"])
    finish(ax, _LOAD, title)
