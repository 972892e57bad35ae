"""From bytes to text."""

import codecs
import contextlib
import logging
import re
import unicodedata
from collections.abc import Iterator

from lambdaopt.common.checks import shown
from lambdaopt.files.choice import Choice
from lambdaopt.files.opening import check_text, wide_encoding
from lambdaopt.files.positions.titles import AXES

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=['\"]([\w-]+)")
# What shows that a code page is the right one: a degree sign, or a title that we know.
_TELLING = re.compile(
    "|".join(
        [
            r"\d ?°(?=[\x00-\x7f])",
            *(word for words in AXES.values() for word in words if not word.isascii()),
        ]
    )
)
_USUAL = "cp1252"
_COMMON = ("utf-8", "mac_roman", "cp850", "cp1251", "cp932", "gb18030", "cp949", "cp950")
_START = 20_000

logger = logging.getLogger(__name__)


def decoded(data: bytes, choice: Choice) -> tuple[str, str | None]:
    """The text with plain line ends, and its encoding if that was only a guess."""
    encoding = _evident(data) or choice.encoding or _declared(data)
    guessed = None
    if choice.encoding and codecs.lookup(choice.encoding).name != encoding != choice.encoding:
        note_unicode(choice)
    if not encoding:
        encoding = guessed = _likeliest(data[:_START], choice)
    if encoding not in ("utf-16", "utf-32"):
        data = data.removeprefix(codecs.BOM_UTF8)
    text = data.decode(encoding, "replace").replace("\ufeff", "").rstrip("\x1a\0")
    check_text(text[:_START])
    text = text.replace("\0", "")
    if not text.strip():
        raise ValueError("the file is empty")
    text = text if text.isascii() else unicodedata.normalize("NFC", text)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guessed


def note_unicode(choice: Choice) -> None:
    if choice.encoding:
        logger.info("--encoding is not used for a file that is in Unicode or plain ASCII")


def checked_encoding(name: str | None) -> str | None:
    try:
        if name is not None:
            b"a\xff".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"unknown encoding {shown(name)}; give one such as cp1251") from None
    return name


def _evident(data: bytes) -> str | None:
    """An encoding that the bytes leave no doubt of, which therefore also wins over --encoding."""
    if encoding := wide_encoding(data):
        return encoding
    with contextlib.suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    return None


def _declared(data: bytes) -> str | None:
    with contextlib.suppress(ValueError):
        if (found := _DECLARED.match(data[:200])) and not found[1].lower().startswith(b"utf"):
            return checked_encoding(found[1].decode())
    return None


def _likeliest(start: bytes, choice: Choice) -> str:
    """Code pages agree on digits, so only the titles and the degree sign need the right one."""
    names = [name.lower() for name in choice.given.values() if not name.isascii()]
    for encoding in _candidates(start, every=bool(names)):
        text = unicodedata.normalize("NFC", start.decode(encoding, "replace")).lower()
        if all(name in text for name in names) if names else _TELLING.search(text):
            return encoding
    return _USUAL


def _candidates(start: bytes, every: bool) -> Iterator[str]:
    yield _USUAL
    from charset_normalizer import constant, from_bytes

    whole_lines = start.rpartition(b"\n")[0] if len(start) == _START else start
    yield from (match.encoding for match in from_bytes(whole_lines))
    # A few short words are too little to detect a code page by.
    yield from constant.IANA_SUPPORTED if every else _COMMON
