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
_changes = ExitStack()
_lock = threading.RLock()


def enter(show: Any) -> None:
    with _lock:
        if not running:
            _changes.callback(sys.setswitchinterval, sys.getswitchinterval())
            sys.setswitchinterval(SWITCH_INTERVAL)
            for name, (plain, stand_in) in notices.STAND_INS.items():
                _swap_builtin(name, plain, stand_in)
                _changes.callback(_swap_builtin, name, stand_in, plain)
            for number in FATAL:
                if signal.getsignal(number) == signal.SIG_DFL:  # a program's own handler stays
                    _swap_handler(number, signal.SIG_DFL, _die)
                    _changes.callback(_swap_handler, number, _die, signal.SIG_DFL)
            console.call_on_close(close_all)
        running.append(show)


def leave(show: Any) -> None:
    with _lock:
        if show in running:
            running.remove(show)
        if not running:
            _changes.close()


def undo_on_last_close(undo: Callable[..., object], *arguments: object) -> None:
    """Have a change to the process undone when the last show closes."""
    with _lock:
        _changes.callback(undo, *arguments)


@contextmanager
def defer_signals() -> Iterator[None]:
    """Put off signals, so that a second Ctrl-C cannot cut the handing back short."""
    caught: list[int] = []

    def put_off(number: int, frame: FrameType | None) -> None:
        caught.append(number)

    with ExitStack() as handlers:
        for number in (signal.SIGINT, *FATAL):
            if (handler := signal.getsignal(number)) is not None:
                _swap_handler(number, handler, put_off)
                handlers.callback(_swap_handler, number, put_off, handler)
        yield
    if caught:
        signal.raise_signal(caught[0])


def close_all() -> None:
    with ExitStack() as each:
        for show in running:
            each.callback(show.close)


@atexit.register
def _at_exit() -> None:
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


def _die(number: int, frame: FrameType | None) -> None:
    try:
        close_all()
    finally:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=running.clear)  # a forked worker must not hand the parent's controller back
