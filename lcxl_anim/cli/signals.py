"""A clean exit for a command that is stopped by a signal."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..runtime import process


@contextmanager
def exit_on_signals() -> Iterator[None]:
    """Turn a fatal signal into `SystemExit`, so that the terminal is restored and no file is left half written."""
    # A signal that is already handled or ignored, as under nohup, is left alone.
    numbers = [number for number in process.TERMINATION_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
