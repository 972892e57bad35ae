"""Opening a user's file, within the limits."""

import contextlib
import importlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lambdaopt.common.errors import RunError

MAX_BYTES = 200 * 10**6
MAX_STATIONS = 1_000_000

FilePath = str | os.PathLike[str]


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
