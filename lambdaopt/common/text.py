"""Plain ASCII layout for results, so that they read the same in any terminal, pipe or locale."""

import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 80


def number(value: float | None, spec: str = ".4g") -> str:
    """Format a number, or give a dash for a missing one."""
    return "-" if value is None else format(value, spec)


def interval(low: float | None, high: float | None, spec: str = ".4g") -> str:
    """Format an interval, in words where the data does not give an end."""
    if low is None and high is None:
        return "too few frames"
    if low is None:
        return f"at most {high:{spec}}"
    if high is None:
        return f"at least {low:{spec}}"
    return f"{low:{spec}} to {high:{spec}}"


def counted(count: int, noun: str) -> str:
    """Give a count with its noun, such as "1 slot" or "2,000 slots"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def paragraph(words: str) -> str:
    """Wrap text at spaces only, so that options and distributions can be copied whole."""
    return textwrap.fill(words, WIDTH, break_long_words=False, break_on_hyphens=False)


def table(rows: Iterable[Sequence[object]]) -> str:
    """Lay out rows of cells in left-aligned columns."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(len(cell) for cell in column) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def blocks(*parts: str | None) -> str:
    """Join the parts that are not empty, with a blank line between them."""
    return "\n\n".join(part for part in parts if part)
