"""What an option is, and the kinds of value that options take."""

import dataclasses
from collections.abc import Callable

from lambdaopt.cli import values


@dataclasses.dataclass(frozen=True)
class Kind:
    """How an option's text becomes a value.

    `read` gets the flag and the text. `split` cuts the VALUES of ``--sweep NAME=VALUES`` into such
    texts, and is None if the option cannot be swept. If `is_single`, a comma or colon in the text
    means that the user wanted a sweep. If `adds_up`, each use of the option adds to a list: one
    item, or with `is_one_list` all that it holds.
    """

    read: Callable[[str, str], object]
    split: Callable[[str, str], list[str]] | None = None
    is_single: bool = False
    adds_up: bool = False
    is_one_list: bool = False


NUMBER = Kind(values.number, values.expanded, is_single=True)
WHOLE = Kind(values.whole, values.expanded, is_single=True)
QUANTITY = Kind(values.quantity, values.expanded, is_single=True)  # perhaps with a unit
WORD = Kind(values.word, values.listed, is_single=True)
NUMBERS = Kind(values.numbers, values.expanded)  # a sweep takes them one at a time
SET_OF_NUMBERS = Kind(values.numbers)
NAME = Kind(values.word, values.listed)  # may hold a comma, if it is not swept
NAMES = Kind(values.word, values.listed, adds_up=True)
STATIONS = Kind(values.names, values.names, adds_up=True, is_one_list=True)
GROUPS = Kind(values.names, adds_up=True)
TEXT = Kind(values.word)
TEXTS = Kind(values.word, adds_up=True)
SWITCH = Kind(values.word)  # takes no text, and gives True


@dataclasses.dataclass(frozen=True)
class Option:
    """One option, or with no dashes in its `flag` a positional argument.

    `default` is only shown in the help. An option that was not typed is left out of the library
    call, so the library applies its own default. The keyword of ``--max-rounds`` is
    ``max_rounds``, unless `renamed` gives another.
    """

    flag: str
    kind: Kind
    metavar: str
    help: str
    default: object = None
    renamed: str | None = None
    required: bool = False

    @property
    def name(self) -> str:
        """The flag as a Python name."""
        return self.flag.removeprefix("--").replace("-", "_")

    @property
    def keyword(self) -> str:
        return self.renamed or self.name

    @property
    def is_positional(self) -> bool:
        return not self.flag.startswith("--")
