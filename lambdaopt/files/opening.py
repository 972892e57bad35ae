"""Opening a user's file: its limits and its encoding."""

import codecs
import importlib
import os
import re
from pathlib import Path
from typing import Any

from lambdaopt.common.errors import RunError

MAX_BYTES = 200 * 10**6
MAX_STATIONS = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WRAPPING = re.compile(r"^(?:```\w*|//.*|# [^,;\t|\n]*)$", re.MULTILINE)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it",
    b"SQLite format": "a database; export it as CSV or GeoJSON",
}


def read_text(path: str | os.PathLike[str]) -> str:
    """The file as text, with plain line ends, and no byte-order mark, comment or code fence."""
    file = Path(path)
    try:
        if file.stat().st_size > MAX_BYTES:
            raise _too_big(file)
        with file.open("rb") as opened:
            # A pipe has no size to ask for.
            data = opened.read(file.stat().st_size or MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {file}: {error.strerror}") from error
    if len(data) > MAX_BYTES:
        raise _too_big(file)
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise ValueError(f"{file} is {kind}")
    text = _decoded(data).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError(f"{file} is not a text file; save it as CSV or GeoJSON")
    if not text.strip():
        raise ValueError(f"{file} is empty")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Blanking a line keeps the numbers of the others.
    return _WRAPPING.sub("", text)


def _too_big(file: Path) -> ValueError:
    return ValueError(f"{file} is over the limit of {MAX_BYTES // 10**6} MB; keep one region of it")


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    even, odd = data[:2000:2], data[1:2000:2]
    if max(even.count(0), odd.count(0)) > len(even) / 2:
        return data.decode("utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Only digits and headers are used, and the legacy code pages agree on those.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def check_count(count: int, what: str) -> None:
    if count > MAX_STATIONS:
        raise ValueError(f"there are over {MAX_STATIONS:,} {what}, the limit; keep one region")


def geo_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise RunError(
            f'this needs {name}; in the lambdaopt folder, run pip install ".[geo]"'
        ) from None
