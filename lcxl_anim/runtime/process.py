"""What running shows change in the process, and how they are closed however it ends."""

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

# A thread that wants the interpreter back waits this long for a busy one, and does so after each numpy call that
# lets go of it. At Python's default of 5 ms, a busy notebook cell halves the frame rate.
SWITCH_INTERVAL = 0.0001
FATAL = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]

running: list[Any] = []  # the shows that are open
loading = threading.local()  # `file` is set on a thread while it loads a sketch file
exit_jobs: list[Callable[[], None]] = []  # These run when Python exits, after the shows have closed.
_undo_stack = ExitStack()
_lock = threading.RLock()


def enter(show: Any) -> None:
    with _lock:
        if not running:
            _undo_stack.callback(sys.setswitchinterval, sys.getswitchinterval())
            sys.setswitchinterval(SWITCH_INTERVAL)
            for name, (original, replacement) in notices.BUILTIN_REPLACEMENTS.items():
                _swap_builtin(name, original, replacement)
                _undo_stack.callback(_swap_builtin, name, replacement, original)
            for number in FATAL:
                if signal.getsignal(number) == signal.SIG_DFL:  # a program's own handler stays
                    _swap_handler(number, signal.SIG_DFL, _close_and_terminate)
                    _undo_stack.callback(_swap_handler, number, _close_and_terminate, signal.SIG_DFL)
            console.call_on_close(close_all)
        running.append(show)


def leave(show: Any) -> None:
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
    """Put off signals, so that a second Ctrl-C cannot cut the handing back short."""
    caught: list[int] = []

    def record(number: int, frame: FrameType | None) -> None:
        caught.append(number)

    with ExitStack() as handlers:
        for number in (signal.SIGINT, *FATAL):
            if (handler := signal.getsignal(number)) is not None:
                _swap_handler(number, handler, record)
                handlers.callback(_swap_handler, number, record, handler)
        yield
    if caught:
        signal.raise_signal(caught[0])


def close_all() -> None:
    with ExitStack() as stack:
        for show in running:
            stack.callback(show.close)


@atexit.register
def _clean_up_at_exit() -> None:
    close_all()
    for job in exit_jobs:
        job()


def _swap_builtin(name: str, old: object, new: object) -> None:
    if getattr(builtins, name) is old:  # a kernel's own, or a program's, stays
        setattr(builtins, name, new)


def _swap_handler(number: int, old: Any, new: Any) -> None:
    with suppress(ValueError):  # only the main thread may
        if signal.getsignal(number) == old:
            signal.signal(number, new)


def _close_and_terminate(number: int, frame: FrameType | None) -> None:
    try:
        close_all()
    finally:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=running.clear)  # a forked worker must not hand the parent's controller back
