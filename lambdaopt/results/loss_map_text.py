"""A map of losses as text."""

import math
from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common import text
from lambdaopt.model.printing import printed
from lambdaopt.results.run_text import describe_setting, ending_sentence, setting_sentences
from lambdaopt.simulation.estimates import Point

if TYPE_CHECKING:
    from lambdaopt.results.loss_map import LossMap


def loss_map_text(found: "LossMap") -> str:
    """The setting, and how the loss rate is spread over the area."""
    return text.blocks(
        describe_setting(found, f"{printed(found.distribution)} with "),
        text.paragraph(_summary(found)),
        text.paragraph(_ending(found)),
    )


def loss_map_remarks(found: "LossMap") -> tuple[str, ...]:
    """What stands beside a map's table in a notebook."""
    setting = setting_sentences(found, f"Simulated: {printed(found.distribution)} with ")
    return (*setting, _summary(found), _ending(found))


def describe_plr(point: Point) -> str:
    """A loss rate with its interval, such as "0.0143 (0.0139 to 0.0147)"."""
    return f"{point.plr:.3g} ({text.interval(point.plr_low, point.plr_high, '.3g')})"


def _summary(found: "LossMap") -> str:
    if found.devices:
        preposition, place = "at", "device"
        rates = np.array([each.lost / each.users for each in found.devices if each.users > 0])
    else:
        preposition, place = "in", "cell"
        rates = found.plr[~np.isnan(found.plr)]
    median, worst = np.percentile(rates, [50, 95]) if len(rates) else (math.nan, math.nan)
    return (
        f"With {found.overall.users} users per frame the PLR is {describe_plr(found.overall)} "
        f"overall, {median:.3g} {preposition} the median {place}, and over {worst:.3g} "
        f"{preposition} the worst 5% of the {place}s."
    )


def _ending(found: "LossMap") -> str:
    return ending_sentence(found, f"{found.overall.frames:,} frames")
