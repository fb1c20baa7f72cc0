"""The changes that running shows make to the process, and the hooks that close the shows however the process ends."""

import atexit
import builtins
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType
from typing import Any

from . import console, notices

# A thread that wants the GIL back waits this many seconds for a busy one, and does so after each numpy call that
# releases it. At Python's default of 5 ms, a busy notebook cell halves the frame rate.
SWITCH_INTERVAL = 0.0001
# The signals that ask the process to end, and that by default end it with no clean-up.
TERMINATION_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]

running: list[Any] = []  # The shows that are open.
loading = threading.local()  # Its `file` is set on a thread while that loads a sketch file.
exit_jobs: list[Callable[[], None]] = []  # These run when Python exits, after the shows have closed.
_undo_stack = ExitStack()
_lock = threading.RLock()


def register_show(show: Any) -> None:
    """Register a show that has opened. The first one prepares the process."""
    with _lock:
        if not running:
            _prepare_process()
        running.append(show)


def unregister_show(show: Any) -> None:
    """Unregister a show that has closed. The last one undoes the changes to the process."""
    with _lock:
        if show in running:
            running.remove(show)
        if not running:
            _undo_stack.close()


def undo_on_last_close(undo: Callable[..., object], *arguments: object) -> None:
    """Have a change to the process undone when the last show closes."""
    with _lock:
        _undo_stack.callback(undo, *arguments)


@contextmanager
def defer_signals() -> Iterator[None]:
    """Delay signals until the block ends, so that a second Ctrl-C cannot interrupt handing the controllers back."""
    caught: list[int] = []

    def record(number: int, frame: FrameType | None) -> None:
        caught.append(number)

    with ExitStack() as handlers:
        for number in (signal.SIGINT, *TERMINATION_SIGNALS):
            handler = signal.getsignal(number)
            if handler is not None:
                _swap_handler(number, handler, record)
                handlers.callback(_swap_handler, number, record, handler)
        yield
    if caught:
        signal.raise_signal(caught[0])


def close_all() -> None:
    """Close every show, the newest first, even if closing one of them raises."""
    with ExitStack() as stack:
        for show in running:
            stack.callback(show.close)


def close_shows_first_at_exit() -> None:
    """Have the shows closed before the exit hooks of the libraries that have been imported so far."""
    atexit.unregister(_clean_up_at_exit)
    atexit.register(_clean_up_at_exit)  # The last hook to be registered runs first.


@atexit.register
def _clean_up_at_exit() -> None:
    close_all()
    for job in exit_jobs:
        job()


def _prepare_process() -> None:
    """Make the changes that shows need, and record how to undo them."""
    _undo_stack.callback(sys.setswitchinterval, sys.getswitchinterval())
    sys.setswitchinterval(SWITCH_INTERVAL)
    for name, (original, replacement) in notices.BUILTIN_REPLACEMENTS.items():
        _swap_builtin(name, original, replacement)
        _undo_stack.callback(_swap_builtin, name, replacement, original)
    for number in TERMINATION_SIGNALS:
        if signal.getsignal(number) == signal.SIG_DFL:  # A program's own handler is left alone.
            _swap_handler(number, signal.SIG_DFL, _close_and_terminate)
            _undo_stack.callback(_swap_handler, number, _close_and_terminate, signal.SIG_DFL)
    console.call_on_close(close_all)


def _swap_builtin(name: str, old: object, new: object) -> None:
    if getattr(builtins, name) is old:  # One that a notebook kernel or a program has replaced is left alone.
        setattr(builtins, name, new)


def _swap_handler(number: int, old: Any, new: Any) -> None:
    with suppress(ValueError):  # Only the main thread may set a handler.
        if signal.getsignal(number) == old:
            signal.signal(number, new)


def _close_and_terminate(number: int, frame: FrameType | None) -> None:
    try:
        close_all()
    finally:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=running.clear)  # A forked worker must not hand the parent's controller back.
