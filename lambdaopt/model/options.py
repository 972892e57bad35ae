"""A plain description of an option, from which the command line is built."""

from typing import Any, NamedTuple


class Option(NamedTuple):
    name: str
    metavar: str
    words: str
    kind: Any = float | None
    default: Any = None
    shown: Any = None  # the default that the library applies, for the help
