"""Errors that say which file they are about, or which package is missing."""

import contextlib
import importlib
from collections.abc import Iterator
from types import ModuleType

from lambdaopt.common.errors import RunError


class EmptyError(ValueError):
    """A file holds nothing to read, which is no fault if another file does."""


class MissingColumnError(ValueError):
    """A table lacks a column that is needed."""


@contextlib.contextmanager
def about(place: object) -> Iterator[None]:
    """Put the name of a file, or of a part of one, before the message of any ValueError."""
    try:
        yield
    except ValueError as error:
        kind = MissingColumnError if isinstance(error, MissingColumnError) else ValueError
        raise kind(f"{place}: {error}") from None


def geo_module(name: str) -> ModuleType:
    """Import a package of the `geo` extra, or say how to install it."""
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise RunError(
            f'this needs {package}; in the lambdaopt folder, run pip install ".[geo]"'
        ) from None
