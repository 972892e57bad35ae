"""The reasons for the gaps in a table, each under a letter."""

import re
import string
from collections.abc import Iterator

_NUMBER = re.compile(r"(?<![\w.^])(\d+(?:\.\d+)?(?:e[+-]?\d+)?)(?![\w^])")


class Footnotes:
    """Reasons that differ only in their numbers share a letter, and a note with their range.

    >>> notes = Footnotes()
    >>> [notes.mark(each) for each in ("0.3 are lost", "not met", "0.05 are lost")]
    ['a', 'b', 'a']
    >>> list(notes)
    [('a', '0.05 to 0.3 are lost'), ('b', 'not met')]
    """

    def __init__(self) -> None:
        # For the words around the numbers, the numbers of each reason that has those words.
        self._numbers: dict[tuple[str, ...], list[list[str]]] = {}

    def mark(self, reason: str) -> str:
        """Enter a reason, and give its letter."""
        pieces = _NUMBER.split(reason)
        words = tuple(pieces[::2])
        self._numbers.setdefault(words, []).append(pieces[1::2])
        return _letters(list(self._numbers).index(words))

    def __iter__(self) -> Iterator[tuple[str, str]]:
        """Each letter with its note."""
        for index, (words, numbers) in enumerate(self._numbers.items()):
            ranges = [_range(each) for each in zip(*numbers, strict=True)]
            yield _letters(index), "".join(map("".join, zip(words, [*ranges, ""], strict=True)))


def _range(numbers: tuple[str, ...]) -> str:
    least, most = min(numbers, key=float), max(numbers, key=float)
    return least if least == most else f"{least} to {most}"


def _letters(index: int) -> str:
    """From a to z, then from aa to zz."""
    repeats, letter = divmod(index, len(string.ascii_lowercase))
    return string.ascii_lowercase[letter] * (repeats + 1)
