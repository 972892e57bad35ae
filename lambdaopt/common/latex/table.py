"""The table itself: comments for whoever writes the caption, the rows, and notes on gaps."""

import functools
import logging
import math
import numbers
import textwrap
from collections.abc import Collection, Iterable, Sequence

from lambdaopt.common.checks import is_number
from lambdaopt.common.columns import Row, interval_in, reason_in
from lambdaopt.common.footnotes import Footnotes
from lambdaopt.common.latex import rounding
from lambdaopt.common.latex.heads import heads_of
from lambdaopt.common.latex.words import beyond_latin, escaped, one_line

_MISSING = "--"
# A tabular does not break across pages, so a longer table comes in parts.
_ROWS_OF_A_PAGE = 40
# A note is no wider than a narrow table.
_NOTE_WIDTH = 52
_COMMENT_WIDTH = 98
_ALL_DIGITS = 12

logger = logging.getLogger(__name__)


@functools.singledispatch
def latex_of(value: object) -> str:
    """A value that is no number, as LaTeX. A type may register its own."""
    return escaped(str(value))


def latex_table(
    rows: Sequence[Row],
    columns: Sequence[str],
    comments: Iterable[str],
    targets: Sequence[float],
    given: Collection[str] = (),
) -> str:
    """A tabular of these columns.

    `targets` are the loss rates that all rows are for. The values of the `given` columns are the
    user's, and are not rounded.
    """
    header = heads_of(columns, rows, targets)
    alignment = "".join("r" if _holds_counts(rows, name) else "l" for name in columns) or "l"
    parts = max(1, math.ceil(len(rows) / _ROWS_OF_A_PAGE))
    size = math.ceil(len(rows) / parts)
    tabulars = []
    for part in range(parts):
        notes = Footnotes()
        own_rows = rows[part * size : (part + 1) * size]
        cells = [[_cell(row, name, name in given, notes) for name in columns] for row in own_rows]
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", _line(header), r"\midrule"]
        lines += _body(cells, leading=columns.index("load") if "load" in columns else 0)
        lines += [r"\bottomrule", *_note_lines(notes, len(columns)), r"\end{tabular}"]
        tabulars.append("\n".join(lines))
    table = "\n\n".join(tabulars)

    unusual = beyond_latin(table)
    if unusual:
        logger.info(
            "the table holds characters that pdfLaTeX lacks by default (%s); load a package for "
            "their language, or use LuaLaTeX with a font that has them",
            unusual[:10],
        )
    return f"{_commented(comments, table)}\n{table}\n"


def _holds_counts(rows: Sequence[Row], name: str) -> bool:
    """Counts line up on the right. Other numbers mostly start with "0.", so on the left."""
    values = [row[name] for row in rows if row.get(name) is not None]
    has_intervals = any(low != high for low, high in (interval_in(row, name) for row in rows))
    return not has_intervals and all(is_number(value) and value % 1 == 0 for value in values)


def _cell(row: Row, name: str, is_given: bool, notes: Footnotes) -> str:
    """One value. The reason for a missing one gets a letter, which is entered in `notes`."""
    value = row.get(name)
    reason = reason_in(row, name)
    if reason is not None:
        # What follows a semicolon is advice, which is not for print.
        mark = notes.mark(reason.partition("; ")[0])
        return rf"{_MISSING}\textsuperscript{{{mark}}}"
    if value is None or (is_number(value) and math.isnan(value)):
        return _MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) and value == str(row.get("distribution")):
        return latex_of(row["distribution"])  # A baseline such as x^3 has no other name.
    if not is_number(value):
        return latex_of(value)
    amount = int(value) if isinstance(value, numbers.Integral) else float(value)
    if is_given:
        return f"${rounding.number(amount, _ALL_DIGITS)}$"
    if name == "gain" and "mean_degree" in row:  # A design's gain, which is a share.
        return rf"${100 * amount:+z.1f}\%$"
    return f"${rounding.with_interval(amount, *interval_in(row, name))}$"


def _body(rows: Sequence[list[str]], leading: int) -> list[str]:
    """The rows. The `leading` cells name a curve, and stand only in its first row."""
    names = [cells[:leading] for cells in rows]
    continues = [index > 0 and names[index - 1] == name for index, name in enumerate(names)]
    # The two sides of an uneven interval would touch those of the next row.
    gap = "[2pt]" if any("^{+" in cell for cells in rows for cell in cells) else ""
    lines: list[str] = []
    for cells, continued in zip(rows, continues, strict=True):
        if lines and not continued and any(continues):
            lines.append(r"\addlinespace")
        lines.append(_line([""] * leading + cells[leading:] if continued else cells) + gap)
    return lines


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _note_lines(notes: Footnotes, columns: int) -> list[str]:
    lines = []
    for mark, reason in notes:
        start = rf"\textsuperscript{{{mark}}}"
        for words in textwrap.wrap(one_line(reason), _NOTE_WIDTH, break_on_hyphens=False):
            note = rf"\footnotesize {start}\,{escaped(words)}"
            lines.append(rf"\multicolumn{{{columns}}}{{l}}{{{note}}} \\")
            start = rf"\phantom{{\textsuperscript{{{mark}}}}}"
    return lines


def _commented(comments: Iterable[str], table: str) -> str:
    sentences = ["Needs the package booktabs.", *comments]
    if r"\pm" in table or "^{+" in table or "{<}" in table:
        sentences.append("What follows a value is its 95% interval, and < its upper end.")
    lines = [line for each in sentences for line in textwrap.wrap(one_line(each), _COMMENT_WIDTH)]
    return "\n".join(f"% {line}" for line in lines)
