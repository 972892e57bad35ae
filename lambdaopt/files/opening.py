"""Opening a user's file, within the limits."""

import codecs
import contextlib
import importlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lambdaopt.common.errors import RunError

MAX_BYTES = 200 * 10**6
MAX_STATIONS = 1_000_000

FilePath = str | os.PathLike[str]

_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or locked spreadsheet; save it as CSV",
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\x1f\x8b": "compressed twice; unpack it once",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"SQLite format": "a database; export it as CSV",
    b"PAR1": "a Parquet file; export it as CSV",
    b"%PDF": "a PDF file; copy its table into a CSV file",
}


def read_bytes(file: Path) -> bytes:
    try:
        check_size(size := file.stat().st_size)
        with file.open("rb") as opened:
            # A pipe has no size to ask for.
            data = opened.read(size or MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from error
    check_size(len(data))
    return data


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the start of a file shows either. An error if it is not text."""
    for mark, kind in _NOT_TEXT.items():
        if data.startswith(mark):
            raise ValueError(f"it is {kind}")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise ValueError("it is a tar archive; unpack it")
    for marks, encoding in _MARKS.items():
        if data.startswith(marks):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def check_text(start: str) -> None:
    """Exports of fixed width pad their texts with NULs, but hold no other control codes."""
    if "\0" in start and re.search(r"[\x01-\x08]|^\0", start):
        raise ValueError("it is not a text file, nor a format that is known; save it as CSV")


def check_size(size: int, what: str = "it") -> None:
    if size > MAX_BYTES:
        raise ValueError(f"{what} is over the limit of {MAX_BYTES // 10**6} MB; keep one region")


def check_count(count: int, what: str) -> None:
    if count > MAX_STATIONS:
        raise ValueError(f"there are over {MAX_STATIONS:,} {what}, the limit; keep one region")


@contextlib.contextmanager
def about(place: object) -> Iterator[None]:
    """Says in an error which file, or which part of one, it is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def geo_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise RunError(
            f'this needs {package}; in the lambdaopt folder, run pip install ".[geo]"'
        ) from None
