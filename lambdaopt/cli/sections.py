"""A command's help, with its options under headings."""

from typing import Any

from typer.core import TyperCommand

from lambdaopt.cli.options import CHANNEL_OPTIONS
from lambdaopt.model.options import Option
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.scattered import Scattered
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.model.placements.sites import Layout

_MOST_IN_ONE_LIST = 8


def _names(*options: Option) -> str:
    return " ".join(option.name for option in options)


_SECTIONS = {
    "Goal": "target_plr at_plr grid_points steps load users verify",
    "Network (one of --delta, --radius and --single-station; fading needs none)": (
        f"{_names(*Scattered.options, *SingleStation.options)} slots boundary traffic"
    ),
    "Or a real network, from files": _names(*Layout.options, *Receptions.options),
    "Channel and decoder": f"decoder max_rounds {_names(*CHANNEL_OPTIONS)}",
    "Search": "max_degree degrees max_mean_degree evaluation method algorithm budget",
    "Run": "frames precision max_time seed workers scheduler store",
    "Output": "json csv plot map help",
}


class SectionedCommand(TyperCommand):
    """Typer has headings only in its boxed help, which depends on the terminal."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        left = {each.name: each for each in self.get_params(ctx)}
        if len(left) <= _MOST_IN_ONE_LIST:
            super().format_options(ctx, formatter)
            return
        arguments = [name for name, each in left.items() if each.param_type_name == "argument"]
        sections = {"Arguments": [left.pop(name) for name in arguments]}
        for heading, names in _SECTIONS.items():
            sections[heading] = [left.pop(name) for name in names.split() if name in left]
        for heading, members in (sections | {"Other options": [*left.values()]}).items():
            if members:
                with formatter.section(heading):
                    formatter.write_dl([each.get_help_record(ctx) for each in members])
