"""A command: a function of what was typed, with its options under the headings of its help."""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer
from typer.core import TyperCommand

from lambdaopt.cli import options
from lambdaopt.cli.declaring import SWITCH, Option
from lambdaopt.cli.given_options import GivenOptions, read_options

if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter

Sections: TypeAlias = Mapping[str, Sequence[Option]]


@dataclasses.dataclass(frozen=True)
class Command:
    """The docstring of `function` is the command's help, and `sections` lists its options."""

    function: Callable[[GivenOptions], None]
    sections: Sections

    def add_to(self, app: typer.Typer, name: str) -> None:
        """Let Typer cut the command line into each option's texts, which are then read here."""
        declared = [option for section in self.sections.values() for option in section]

        def call(**parsed: bool | str | list[str] | None) -> None:
            self.function(read_options(declared, _texts(parsed)))

        # Typer learns a command's options from its signature.
        parameters = [
            _parameter(option, heading)
            for heading, section in self.sections.items()
            for option in section
        ]
        call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        call.__annotations__ = {}
        words = inspect.getdoc(self.function) or ""
        summary = words.partition("\n")[0]
        app.command(name, help=words, short_help=summary, cls=_CommandWithHeadings)(call)


def command(sections: Sections) -> Callable[[Callable[[GivenOptions], None]], Command]:
    """Make the decorated function a command with these options."""
    return lambda function: Command(function, sections)


def _texts(parsed: Mapping[str, bool | str | list[str] | None]) -> dict[str, list[str]]:
    """The texts of each option that was typed. A switch has none."""
    texts = {}
    for name, value in parsed.items():
        if isinstance(value, str):
            texts[name] = [value]
        elif value is True:
            texts[name] = []
        elif value:
            texts[name] = list(value)
    return texts


def _parameter(option: Option, heading: str) -> inspect.Parameter:
    words = option.help
    if option.default is not None:
        words += f"  [default: {option.default}]"
    default: object = inspect.Parameter.empty if option.required else None

    annotation: object
    if option.is_positional:
        argument = typer.Argument(metavar=option.metavar, help=words, rich_help_panel=heading)
        if option.kind.adds_up:
            annotation = Annotated[list[str] | None, argument]
        else:
            annotation = Annotated[str | None, argument]
    elif option.kind is SWITCH:
        annotation = Annotated[bool, typer.Option(option.flag, help=words, rich_help_panel=heading)]
        default = False
    else:
        # Any option may come more than once, so that a repeat is seen and not dropped in silence.
        flag = typer.Option(
            option.flag, metavar=option.metavar, help=words, rich_help_panel=heading
        )
        annotation = Annotated[list[str] | None, flag]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


class _CommandWithHeadings(TyperCommand):
    """Typer has headings only in its boxed help, which depends on the terminal."""

    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        sections = defaultdict(list)
        for parameter in self.get_params(ctx):
            usage, words = parameter.get_help_record(ctx) or ("", "")
            if parameter.param_type_name == "argument":
                usage = usage.split()[0]  # Typer follows the name with its Python type.
            heading = getattr(parameter, "rich_help_panel", None) or options.OUTPUT
            sections[heading].append((usage, words))
        for heading, entries in sections.items():
            with formatter.section(heading):
                formatter.write_dl(entries)
