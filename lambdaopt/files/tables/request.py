"""What a reader of lists or of logs tells the formats, and the account that they keep for it."""

import collections
import dataclasses
import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.common.text import counted
from lambdaopt.files.tables.table import Route, Row


@dataclasses.dataclass
class Budget:
    """The limits on all files of one option together, and how much of them is used.

    Attributes
    ----------
    max_bytes
        The limit on the files' size, unpacked.
    max_count
        The limit on each kind of thing that is counted, such as rows or receptions.
    max_record
        The most characters in one row of a table, or in one JSON record.
    advice
        What to do about too much input.
    """

    max_bytes: int
    max_count: int
    max_record: int
    advice: str
    used: collections.Counter[str] = dataclasses.field(default_factory=collections.Counter)

    def check_size(self, size: int) -> None:
        """Refuse so many more bytes if they would pass the limit."""
        if self.used["bytes"] + size > self.max_bytes:
            limit = f"{self.max_bytes / 10**6:g} MB"
            if self.max_bytes >= 10**9:
                limit = f"{self.max_bytes / 10**9:g} GB"
            raise ValueError(f"the input is over the limit of {limit}, unpacked; {self.advice}")

    def use_size(self, size: int) -> None:
        """Count so many more bytes as read."""
        self.check_size(size)
        self.used["bytes"] += size

    def check(self, count: int, what: str) -> None:
        """Refuse so many more things of one kind if they would pass the limit."""
        if self.used[what] + count > self.max_count:
            raise ValueError(f"there are over {self.max_count:,} {what}, the limit; {self.advice}")

    def use(self, count: int, what: str) -> None:
        """Count so many more things of one kind as read."""
        self.check(count, what)
        self.used[what] += count

    def too_long(self, what: str) -> ValueError:
        """Return the error for a row or record that is over the limit."""
        limit = f"{self.max_record / 10**6:g} MB"
        return ValueError(f"{what} is over the limit of {limit}; check its line ends and quotes")


class Notes:
    """Remarks for the user, each made once, and counts of what was skipped."""

    def __init__(self) -> None:
        self._remarks: dict[str, None] = {}
        self._skipped: collections.Counter[tuple[str, str]] = collections.Counter()

    def remark(self, sentence: str) -> None:
        self._remarks[sentence] = None

    def skip(self, noun: str, why: str, count: int = 1) -> None:
        """Count things that were left out, as in ``skip("line", "with no JSON")``."""
        if count:
            self._skipped[noun, why] += count

    def lines(self) -> list[str]:
        """Return one sentence on all that was skipped, and then the remarks."""
        parts = [f"{counted(count, noun)} {why}" for (noun, why), count in self._skipped.items()]
        if not parts:
            return list(self._remarks)
        return [f"Skipped {'; '.join(parts)}.", *self._remarks]


def _any_row(row: Sequence[str]) -> bool:
    return True


@dataclasses.dataclass(frozen=True)
class Heading:
    """A header that was found among the first rows of a grid of cells.

    Attributes
    ----------
    number
        The number of its row. The data comes after that row, even if there are no titles.
    titles
        Its cells, which are all empty if the grid has no header.
    is_data
        Whether a row holds what the reader is looking for.
    last_column
        The last column that `is_data` looks at.
    """

    number: int
    titles: Sequence[str]
    is_data: Callable[[Sequence[str]], bool] = _any_row
    last_column: int = -1


@dataclasses.dataclass(frozen=True)
class Request:
    """What the formats need to know of the reader that they serve.

    Attributes
    ----------
    budget, notes
        The limits, and the remarks that concern no single table.
    encoding
        The user's encoding, for text that is not Unicode.
    given_names, telling_text
        What must show in the text, in lower case, if its code page is guessed rightly: all column
        names that the user gave, or else this pattern.
    header_finders
        Ways to find the header among the first rows, the surest first.
    find_late_header
        A way to find it among all rows, if those fail. The whole table is then held in memory.
    is_log
        A log is written as things happen. Its end may be cut off and a few of its lines damaged,
        where any other file must be whole.
    route_of
        Which JSON objects are records, and where their rows are. With it JSON is streamed. Without
        it, the document is held in memory, and each of its lists is a table.
    json_mark
        Something that shows a text to hold JSON, however it starts.
    wants_outlines
        Whether plain text is searched for polygons, and not for columns.
    """

    budget: Budget
    notes: Notes = dataclasses.field(default_factory=Notes)
    encoding: str | None = None
    given_names: Sequence[str] = ()
    telling_text: re.Pattern[str] | None = None
    header_finders: Sequence[Callable[[Sequence[Row]], Heading | None]] = ()
    find_late_header: Callable[[Iterable[Row]], Heading | None] | None = None
    is_log: bool = False
    route_of: Callable[[Mapping[str, object]], Route | None] | None = None
    json_mark: re.Pattern[str] | None = None
    wants_outlines: bool = False

    def __post_init__(self) -> None:
        try:
            if self.encoding is not None:
                b"a\xff".decode(self.encoding, "replace")
        except (LookupError, TypeError, ValueError):
            raise ValueError(
                f"unknown encoding {shown(self.encoding)}; give one such as cp1251"
            ) from None

    def note_unused_encoding(self) -> None:
        """Tell a user who gave an encoding that a file had no need of it."""
        if self.encoding:
            self.notes.remark("--encoding is not used for a file in Unicode or plain ASCII.")
