"""Breaking user code that does not come back."""

import ctypes
import threading
from collections.abc import Callable
from dataclasses import dataclass
from sys import _current_frames as _frames_of_threads
from typing import TypeVar

from ..runtime.failure import is_users
from ..runtime.timing import Abandoned

T = TypeVar("T")
TICK = 0.1  # seconds between calls of `watch`
IMPORTING = 0.05  # what a tick counts while a library is imported: on a slow machine that takes seconds, but only once


class TooSlow(BaseException):
    """Not an Exception, so that a sketch's own `except Exception` lets it through."""

    def __str__(self) -> str:
        return "it ran too long and was stopped; is there an endless loop, or a sleep?"


@dataclass
class _Call:
    thread: int
    on_stuck: Callable[[], None] | None
    ticks: float = 0
    abandoned: bool = False


class Guard:
    """Patience is counted in ticks and not in seconds, so a pause of the whole process blames no one."""

    def __init__(self, patience: int = 7, replace_thread: Callable[[], None] = lambda: None) -> None:
        """`replace_thread` carries the work on in a new thread, when a call has had to be abandoned."""
        self._patience, self._replace_thread, self._lock = patience, replace_thread, threading.RLock()
        self._calls: dict[int, _Call] = {}

    def run(self, job: Callable[[], T], on_stuck: Callable[[], None] | None = None) -> T:
        """Call `job`. If it takes too long, TooSlow is raised inside it; if even that fails, `on_stuck` is called."""
        call = _Call(threading.get_ident(), on_stuck)
        try:
            try:
                self._calls[call.thread] = call
                return job()
            finally:
                self._leave(call)
        finally:
            self._leave(call)  # again, in case TooSlow landed in the first
            if call.abandoned:
                raise Abandoned

    def watch(self, now: float) -> float:
        with self._lock:
            for call in list(self._calls.values()):
                call.ticks += IMPORTING if _is_importing(call.thread) else 1
                if call.ticks > self._patience + 1 and call.on_stuck and not call.abandoned:
                    call.abandoned = True  # it is blocked outside Python, or it swallows the exception
                    call.on_stuck()
                    self._replace_thread()
                if call.ticks >= self._patience:
                    _raise_in(call.thread, TooSlow)
        return now + TICK

    def _leave(self, call: _Call) -> None:
        with self._lock:
            if self._calls.pop(call.thread, None) and call.ticks >= self._patience:
                _raise_in(call.thread, None)


def _is_importing(thread: int) -> bool:
    """Whether the guarded call is loading a library. A module of the user's own is guarded like the rest."""
    frame, innermost_module = _frames_of_threads().get(thread), ""
    while frame and frame.f_code is not Guard.run.__code__:
        if frame.f_code.co_name == "<module>":
            innermost_module = innermost_module or frame.f_code.co_filename
        elif frame.f_code.co_filename.startswith("<frozen importlib"):
            return not innermost_module or not is_users(innermost_module)
        frame = frame.f_back
    return False


def _raise_in(thread: int, error: type[BaseException] | None) -> None:
    """Have a thread raise `error` at its next line of Python. None takes that back."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), error and ctypes.py_object(error))
