"""From bytes to text, piece by piece."""

import codecs
import contextlib
import io
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator

from lambdaopt.files.errors import EmptyError
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.source import Source

_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or locked spreadsheet; save it as CSV",
    b"PK\x03\x04": "an archive deep within others; unpack it",
    b"\x1f\x8b": "compressed twice; unpack it once",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"PAR1": "a Parquet file; export it as CSV",
    b"%PDF": "a PDF file; copy its table into a CSV file",
}
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=['\"]([\w-]+)")
_USUAL = "cp1252"
_COMMON = ("utf-8", "mac_roman", "cp850", "cp1251", "cp932", "gb18030", "cp949", "cp950")
_SAMPLE = 20_000
# Python's "surrogateescape" turns each byte that is not UTF-8 into one of these.
_ESCAPED_BYTES = re.compile("[\udc80-\udcff]+")


class Text:
    """A source as pieces of text with plain line ends. They can be gone through once.

    Nothing needs deciding while the bytes are ASCII. The first others decide: they are UTF-8 if
    they can be, or else in the encoding that the user or the file gives, or else in a guessed one.

    Attributes
    ----------
    head
        The first piece, by which the format is told.
    guessed_encoding
        The encoding, if it was only a guess.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.guessed_encoding: str | None = None
        self._rest = self._pieces()
        self.head = next(self._rest)
        while not self.head.strip():
            following = next(self._rest, None)
            if following is None:
                raise EmptyError("the file is empty; give one with data")
            self.head += following
            if len(self.head) > source.request.budget.max_record:
                raise source.request.budget.too_long("the blank space at its start")

    def __iter__(self) -> Iterator[str]:
        return itertools.chain([self.head], self._rest)

    def _pieces(self) -> Iterator[str]:
        line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        has_returns = False
        for index, piece in enumerate(self._decoded()):
            if index == 0:
                _check_no_control_codes(piece[:_SAMPLE].rstrip("\x1a\0"))
            # Joined files have byte order marks inside, and a crash can leave zeros at the end.
            for stray in "\ufeff\x1a\0":
                if stray in piece:
                    piece = piece.replace(stray, "")
            if not piece.isascii():
                piece = unicodedata.normalize("NFC", piece)
            has_returns = has_returns or "\r" in piece
            yield line_ends.decode(piece.replace("\r\r\n", "\n")) if has_returns else piece
        yield line_ends.decode("", final=True)

    def _decoded(self) -> Iterator[str]:
        request = self.source.request
        _check_is_text(self.source.head)
        encoding = _wide_encoding(self.source.head)
        decode = _decoder(encoding) if encoding else None
        if encoding and request.encoding and not _is_same(request.encoding, encoding[:6]):
            request.note_unused_encoding()
        for block in self.source.blocks():
            if decode is None and not block.isascii():
                decode = self._choose_decoder(block)
                block = block.removeprefix(codecs.BOM_UTF8)
            yield decode(block, False) if decode else block.decode("ascii")
        if decode:
            yield decode(b"", True)
        elif not _is_same(request.encoding, "utf-8"):
            request.note_unused_encoding()

    def _choose_decoder(self, block: bytes) -> Callable[[bytes, bool], str]:
        request = self.source.request
        if _is_utf8(block):
            if not _is_same(request.encoding, "utf-8"):
                request.note_unused_encoding()
            return _mixed_decoder()
        stated = request.encoding or _declared_encoding(self.source.head)
        if stated:
            return _decoder(stated)
        self.guessed_encoding = _likeliest(block[:_SAMPLE], request)
        if self.guessed_encoding == _USUAL:
            return _mixed_decoder()
        return _decoder(self.guessed_encoding)


def _decoder(encoding: str) -> Callable[[bytes, bool], str]:
    return codecs.getincrementaldecoder(encoding)("replace").decode


def _mixed_decoder() -> Callable[[bytes, bool], str]:
    """Return a decoder of UTF-8 that takes any other bytes for Windows-1252.

    Joined files may hold both, and names in any other code page at least stay distinct.
    """
    as_utf8 = codecs.getincrementaldecoder("utf-8")("surrogateescape")

    def as_usual(escaped: re.Match[str]) -> str:
        return escaped[0].encode(errors="surrogateescape").decode(_USUAL, "backslashreplace")

    def decode(block: bytes, final: bool) -> str:
        text = as_utf8.decode(block, final)
        return text if text.isascii() else _ESCAPED_BYTES.sub(as_usual, text)

    return decode


def _is_same(given: str | None, encoding: str) -> bool:
    return given is not None and codecs.lookup(given).name.startswith(encoding)


def _is_utf8(block: bytes) -> bool:
    try:
        # The block may end within a character.
        text = codecs.getincrementaldecoder("utf-8")().decode(block)
    except UnicodeDecodeError:
        return False
    return not text.isascii()


def _check_is_text(start: bytes) -> None:
    for mark, kind in _NOT_TEXT.items():
        if start.startswith(mark):
            raise ValueError(f"it is {kind}")
    if start[257:263] in (b"ustar\0", b"ustar "):
        raise ValueError("it is a tar archive; unpack it")


def _check_no_control_codes(start: str) -> None:
    """Exports of fixed width pad their texts with NULs, but hold no other control codes."""
    if "\0" in start and re.search(r"[\x01-\x08]|^\0", start):
        raise ValueError("it is not a text file, nor a format that is known; save it as CSV")


def _wide_encoding(start: bytes) -> str | None:
    """Return UTF-16 or UTF-32, if a mark or the zeros in every other byte show either."""
    for marks, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(marks):
            return encoding
    start = start[:2000]
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def _declared_encoding(start: bytes) -> str | None:
    declaration = _DECLARATION.match(start[:200])
    if declaration and not declaration[1].lower().startswith(b"utf"):
        with contextlib.suppress(LookupError, ValueError):
            b"a\xff".decode(declaration[1].decode(), "replace")
            return declaration[1].decode()
    return None


def _likeliest(sample: bytes, request: Request) -> str:
    """Code pages agree on digits, so only a few titles and signs need the right one."""
    names = [name.lower() for name in request.given_names if not name.isascii()]
    telling = request.telling_text
    if not names and telling is None:
        return _USUAL
    for encoding in _candidates(sample, try_all=bool(names)):
        text = unicodedata.normalize("NFC", sample.decode(encoding, "replace")).lower()
        if names and all(name in text for name in names):
            return encoding
        if not names and telling and telling.search(text):
            return encoding
    return _USUAL


def _candidates(sample: bytes, try_all: bool) -> Iterator[str]:
    yield _USUAL
    from charset_normalizer import constant, from_bytes

    whole_lines = sample.rpartition(b"\n")[0] if len(sample) == _SAMPLE else sample
    for match in from_bytes(whole_lines):
        yield match.encoding
    # A few short words are too little to detect a code page by.
    yield from constant.IANA_SUPPORTED if try_all else _COMMON
