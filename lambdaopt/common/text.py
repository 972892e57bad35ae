"""Plain ASCII layout for results, so that they read the same in any terminal, pipe or locale."""

import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 80


def number(value: float | None, spec: str = ".4g") -> str:
    return "-" if value is None else format(value, spec)


def interval(low: float | None, high: float | None, spec: str = ".4g") -> str:
    """An interval, in words where the data does not give an end."""
    if low is None:
        return "too few frames" if high is None else f"at most {high:{spec}}"
    return f"at least {low:{spec}}" if high is None else f"{low:{spec}} to {high:{spec}}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def paragraph(words: str) -> str:
    return textwrap.fill(words, WIDTH, break_long_words=False, break_on_hyphens=False)


def table(rows: Iterable[Sequence[object]]) -> str:
    """Rows of cells in left-aligned columns."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def blocks(*parts: str | None) -> str:
    """The parts that are not empty, with a blank line between them."""
    return "\n\n".join(part for part in parts if part)
