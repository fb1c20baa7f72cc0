"""Ending a command in good order."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..runtime import process


@contextmanager
def exit_on_signals() -> Iterator[None]:
    """Turn a request to end into an ordinary exit, so that the terminal is restored and no file is left half made."""
    ours = [number for number in process.FATAL if signal.getsignal(number) == signal.SIG_DFL]  # not under nohup
    for number in ours:
        signal.signal(number, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
