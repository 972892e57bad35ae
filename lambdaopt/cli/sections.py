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
        arguments, records = [], {}
        for each in self.get_params(ctx):
            usage, words = each.get_help_record(ctx) or ("", "")
            if each.param_type_name == "argument":
                # Typer follows an argument's name with its Python type.
                arguments.append((usage.split()[0], words))
            else:
                records[each.name] = usage, words
        sections = {"Arguments": arguments}
        for heading, names in _SECTIONS.items() if len(records) > _MOST_IN_ONE_LIST else ():
            sections[heading] = [records.pop(name) for name in names.split() if name in records]
        for heading, members in (sections | {"Options": [*records.values()]}).items():
            if members:
                with formatter.section(heading):
                    formatter.write_dl(members)
