"""Giving each logged note once, however many calls make it."""

import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_PACKAGE = "lambdaopt"


class _FirstTimeOnly(logging.Filter):
    """Drops the notes of this package and thread that it has let through before."""

    def __init__(self) -> None:
        super().__init__()
        self._thread = threading.get_ident()
        self._seen: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_ours = record.name.partition(".")[0] == _PACKAGE and record.thread == self._thread
        if not is_ours:
            return True
        message = record.getMessage()
        is_new = message not in self._seen
        self._seen.add(message)
        return is_new


@contextmanager
def notes_once() -> Iterator[None]:
    """Within the block, no handler gets the same note twice from this thread."""
    # The filters go on the handlers, because a logger's filter never sees its children's records.
    handlers = {*logging.getLogger(_PACKAGE).handlers, *logging.getLogger().handlers}
    if logging.lastResort is not None:
        handlers.add(logging.lastResort)
    with ExitStack() as stack:
        for handler in handlers:
            first_time_only = _FirstTimeOnly()
            handler.addFilter(first_time_only)
            stack.callback(handler.removeFilter, first_time_only)
        yield
