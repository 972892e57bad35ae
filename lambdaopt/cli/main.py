"""The program: its commands, its notes, and its exit status."""

import contextlib
import gc
import io
import logging
import os
import re
import sys
from collections.abc import Mapping, Sequence
from typing import Annotated

import typer

import lambdaopt as lo
from lambdaopt.cli import retries, runs, simulating, theory
from lambdaopt.cli.command import Command
from lambdaopt.common import text

DONE = 0
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

# A note quotes a command in backticks, or ends with one after a colon.
_COMMAND = re.compile(r"`[^`]*`|(?<=: )lambdaopt .*")


def _app(words: str, commands: Mapping[str, Command]) -> typer.Typer:
    # Plain help reads the same in a pipe, at 80 columns and in any locale.
    app = typer.Typer(
        help=words,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name, command in commands.items():
        command.add_to(app, name)
    return app


_COMMANDS = {
    "optimize": theory.optimize,
    "threshold": theory.threshold,
    "table1": theory.table1,
    "predict": theory.predict,
    "simulate": simulating.simulate,
    "verify": simulating.verify,
    "design": simulating.design,
    "rank-stations": simulating.rank_stations,
    "retries": retries.retries,
}
app = _app(
    "Degree distributions for cooperative slotted ALOHA: theory, search and simulation.\n\n"
    "Start with: lambdaopt optimize --delta 3",
    _COMMANDS,
)
_RUNS = {
    "list": runs.list_runs,
    "merge": runs.merge,
    "export": runs.export,
}
app.add_typer(_app("List, merge or export stored simulations.", _RUNS), name="runs")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"lambdaopt {lo.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """The version's callback does all the work."""


class _Notes(logging.Handler):
    """Prints each note at once, and once. An error that ended nothing waits for the result."""

    def __init__(self) -> None:
        super().__init__()
        self.errors: dict[str, None] = {}
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.ERROR:
            self.errors[message] = None
        elif message not in self._said:
            self._said.add(message)
            # Standard error is looked up each time, because a progress bar redirects it.
            print(_wrapped(f"note: {message}"), file=sys.stderr, flush=True)


def _wrapped(note: str) -> str:
    """The note as a paragraph, with each command on one line so that it can be pasted."""
    unbreakable = _COMMAND.sub(lambda command: command[0].replace(" ", "\0"), note)
    return text.paragraph(unbreakable).replace("\0", " ")


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    logger = logging.getLogger("lambdaopt")
    notes = _Notes()
    logger.addHandler(notes)
    logger.setLevel(logging.INFO)
    try:
        status = _status_of(arguments)
    finally:
        logger.removeHandler(notes)
    for message in notes.errors:
        status = _fail(message, status or FAILED)
    return status


def _status_of(arguments: Sequence[str]) -> int:
    try:
        return app(list(arguments), prog_name="lambdaopt", standalone_mode=False) or DONE
    except typer.TyperException as error:
        message = str(error.format_message())
        if message.startswith("Usage:"):
            print(message, file=sys.stderr)
            return BAD_INPUT
        return _fail(f"{message.rstrip('.')} (see --help)", BAD_INPUT)
    except ValueError as error:
        return _fail(str(error), BAD_INPUT)
    except (lo.RunError, OSError) as error:
        return _fail(str(error), FAILED)
    except MemoryError:
        return _fail("out of memory; use fewer --workers or a smaller network", FAILED)
    except KeyboardInterrupt:
        return INTERRUPTED


def _fail(message: str, status: int) -> int:
    print("error:", *message.splitlines(), file=sys.stderr)
    return status


def main() -> None:
    """Run the process's command line, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        # A message can quote the user's own text, which the locale may not be able to show.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Loading numba makes millions of lasting objects, and collecting among them, then and at
    # the exit, would take half a second.
    gc.set_threshold(50_000)
    status = run(sys.argv[1:])
    gc.freeze()
    if status == INTERRUPTED:
        with contextlib.suppress(OSError):
            print("interrupted", file=sys.stderr, flush=True)
            sys.stdout.flush()
        # A normal exit would wait for threads that are compiling or inside a huge frame.
        os._exit(status)
    sys.exit(status)
