"""Hiding what C libraries print to standard error, without losing what Python prints there.

ALSA, JACK and PortAudio print pages of warnings whenever they look for devices. The only way to hide those is to point
file descriptor 2 somewhere else, and that affects every thread. So meanwhile, `sys.stderr` writes to a copy of it.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

STDERR = 2

_lock = threading.RLock()
_callers: set[object] = set()  # One for each block that is running.
_undo = ExitStack()


@contextmanager
def hide_native_stderr() -> Iterator[None]:
    """Hide what C libraries print during the block. Several threads may be inside such a block at once."""
    caller = object()
    with _lock:
        if not _callers:
            with suppress(OSError):  # A windowed program has no standard error.
                _hide()
        _callers.add(caller)
    try:
        yield
    finally:
        with _lock:
            _callers.remove(caller)
            if not _callers:
                _undo.close()


def _hide() -> None:
    copy = _get_spare_descriptor()
    os.dup2(STDERR, copy, inheritable=False)
    with suppress(AttributeError, OSError, ValueError):  # It may be missing, or be a notebook's or a preview's stream.
        if sys.stderr.fileno() == STDERR:
            _undo.enter_context(_write_python_errors_to(copy))
    _undo.callback(os.dup2, copy, STDERR)
    with open(os.devnull, "wb") as devnull:
        os.dup2(devnull.fileno(), STDERR)


@cache
def _get_spare_descriptor() -> int:
    """Return the descriptor for the copy. It is never closed, because another thread may keep the stream on it."""
    return os.dup(STDERR)


@contextmanager
def _write_python_errors_to(descriptor: int) -> Iterator[None]:
    original = sys.stderr
    stream = os.fdopen(descriptor, "w", buffering=1, encoding=original.encoding, errors=original.errors, closefd=False)
    sys.stderr = stream
    try:
        yield
    finally:
        if sys.stderr is stream:  # Otherwise, the program has put a stream of its own there since.
            sys.stderr = original
