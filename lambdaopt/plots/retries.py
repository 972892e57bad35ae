"""The figure of `retries`: the loss rate from both starts, the attempts and the delay."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column
from lambdaopt.model.network import summary_of
from lambdaopt.plots.charts import draw_interval, draw_line
from lambdaopt.plots.curves import plot_plr
from lambdaopt.plots.style import finish, once
from lambdaopt.results.retry_curve import RetryCurve
from lambdaopt.results.retry_points import RetryPoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOAD = "Load of new packets (per station per slot)"
_USERS = "New packets per frame"


def draw_retries(result: RetryCurve, figure: "Figure") -> None:
    """Fill an empty figure with the three panels."""
    points = sorted(result.points, key=lambda point: point.load)
    # `plot_plr` draws a real network against its users.
    in_users = summary_of(result.network).placement.is_deployment
    places = column(points, "users" if in_users else "load")
    xlabel = _USERS if in_users else _LOAD
    figure.set_size_inches(11, 5.2)
    panels = figure.subplot_mosaic([["loss", "attempts"], ["loss", "delay"]], width_ratios=[3, 2])

    losses = plot_plr(result, panels["loss"])
    frames = text.counted(result._rule.frames_to_recover, "frame")
    for place, point in zip(places, points, strict=True):
        if not point.recovers:
            label = once(losses, f"not recovered after {frames}")
            losses.axvline(place, color="0.4", linewidth=0.8, linestyle=":", label=label)
    finish(losses, xlabel, "Packet loss rate after all attempts")
    losses.set_title(f"Attempts R = {result.attempts}, back-off W = {result.backoff:,}")

    _draw_mean(panels["attempts"], places, points, "mean_attempts")
    finish(panels["attempts"], "", "Mean attempts").set_title("From the quiet start")
    _draw_mean(panels["delay"], places, points, "mean_delay")
    finish(panels["delay"], xlabel, "Mean delay (frames)")


def _draw_mean(ax: "Axes", places: Floats, points: Sequence[RetryPoint], name: str) -> None:
    style = draw_line(ax, places, column(points, name), label="")
    low, high = column(points, f"{name}_low"), column(points, f"{name}_high")
    draw_interval(ax, places, low, high, style["color"])
