"""Learning of a Ctrl-C that the code being run has caught."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def noticing_ctrl_c() -> Iterator[threading.Event]:
    """Give an event that Ctrl-C sets. Ctrl-C then does whatever it did outside the block."""
    pressed = threading.Event()
    previous = signal.getsignal(signal.SIGINT)
    # Only the main thread gets signals, and a handler that is no function cannot be called.
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield pressed
        return

    def notice(number: int, frame: FrameType | None) -> None:
        pressed.set()
        previous(number, frame)

    signal.signal(signal.SIGINT, notice)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)
