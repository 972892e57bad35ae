"""What a cell says, apart from the wrapping that programs and keyboards put round it."""

import unicodedata

_PADDING = " \t\n\xa0'\""
MISSING = frozenset(
    ["", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"]
) | {"unknown"}

# Characters of full width, the minus sign, and marks of no width.
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN_FORMS[0x2212] = ord("-")
_PLAIN_FORMS.update(dict.fromkeys((0x3000, 0x200B, 0x200E, 0x200F), ord(" ")))


def narrowed(cell: str) -> str:
    """Return the cell with ASCII in place of the characters that only look different."""
    return cell if cell.isascii() else cell.translate(_PLAIN_FORMS)


def unwrapped(cell: str) -> str:
    """Return the cell without padding, quotes, or the formula that keeps a number as text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).strip().strip("\u200b\u200e\u200f")
    return cell.removeprefix('="').strip(_PADDING)


def tidy(cell: str) -> str:
    """Return the cell in lower case with single spaces, and keep the marks of angles at its end.

    >>> tidy('="４７.5"'), tidy(" 47°  7' N")
    ('47.5', "47° 7' n")
    """
    cell = " ".join(narrowed(cell).lower().split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("' ") if cell.startswith("'") else cell
