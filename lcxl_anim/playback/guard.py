"""Interrupting users' code that runs for too long, such as an endless loop or a sleep."""

import ctypes
import inspect
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from sys import _current_frames as get_current_frames
from typing import TypeVar

from ..art import font
from ..runtime.failure import is_user_file
from ..runtime.timing import Abandoned
from .state import migrate_state

T = TypeVar("T")
TICK = 0.1  # The seconds between two calls of `Guard.watch`.
# Some work, such as importing a library, takes seconds on a slow machine, but only once. A tick counts this much in it.
ONE_OFF_SHARE = 0.05
_ONE_OFF_WORK = (inspect.unwrap(font.render_line).__code__, migrate_state.__code__)


class TooSlow(BaseException):
    """Raised inside code that has run for too long. It is no `Exception`, so `except Exception` lets it through."""

    def __str__(self) -> str:
        return "it ran too long and was stopped; is there an endless loop, or a sleep?"


@dataclass(eq=False, slots=True)
class _Call:
    """A guarded call that is in progress."""

    thread: int
    on_stuck: Callable[[], None] | None
    ticks: float = 0
    is_abandoned: bool = False


class Guard:
    """A watchdog for calls of users' code.

    Another thread calls `watch` once in each tick. Time is counted in ticks and not in seconds, so that a pause of the
    whole process is not blamed on a sketch.
    """

    def __init__(self, max_ticks: int = 7, replace_thread: Callable[[], None] = lambda: None) -> None:
        """`replace_thread` carries the work on in a new thread, when a call has had to be abandoned."""
        self._max_ticks = max_ticks
        self._replace_thread = replace_thread
        self._lock = threading.RLock()
        self._calls: dict[int, list[_Call]] = {}  # By thread, with the outermost call first.

    def run(self, job: Callable[[], T], on_stuck: Callable[[], None] | None = None) -> T:
        """Call `job`. If it takes too long, TooSlow is raised inside it; if even that fails, `on_stuck` is called.

        Calls may nest. The time counts against the innermost one that has been running all along.
        """
        call = _Call(threading.get_ident(), on_stuck)
        try:
            try:
                self._calls.setdefault(call.thread, []).append(call)
                return job()
            finally:
                self._leave(call)
        except BaseException:
            self._leave(call)  # Do it again, in case TooSlow was raised during the first attempt.
            raise
        finally:
            if call.is_abandoned:
                raise Abandoned

    def is_interrupting_outer_call(self) -> bool:
        """Return whether a TooSlow that has come out of a call on this thread is meant for an enclosing call."""
        return any(call.ticks >= self._max_ticks for call in self._calls.get(threading.get_ident(), ()))

    def watch(self, now: float) -> float:
        """Count one tick against each thread's guarded call, and return when to be called again."""
        with self._lock:
            for calls in list(self._calls.values()):
                seen_before = [call for call in calls if call.ticks]
                for call in calls:
                    call.ticks = call.ticks or 1
                if seen_before:
                    self._count_against(seen_before[-1], calls)
        return now + TICK

    def _count_against(self, call: _Call, calls: list[_Call]) -> None:
        call.ticks += ONE_OFF_SHARE if _is_doing_one_off_work(call.thread) else 1
        if call.ticks > self._max_ticks + 1 and call.on_stuck and not call.is_abandoned:
            for each in calls:  # The thread is blocked outside Python, or its code swallows the exception.
                each.is_abandoned = True
            call.on_stuck()
            self._replace_thread()
        if call.ticks >= self._max_ticks:
            _raise_in(call.thread, TooSlow)

    def _leave(self, call: _Call) -> None:
        with self._lock:
            if call in (calls := self._calls.get(call.thread, [])):
                del calls[calls.index(call) :]
                if call.ticks >= self._max_ticks:
                    _raise_in(call.thread, None)


def run_with_timeout(job: Callable[[], T], seconds: float | None) -> T:
    """Call `job` on a thread of its own. If it takes too long, even blocked in a sleep, raise TooSlow and leave it."""
    if seconds is None:
        return job()
    outcome: Future[T] = Future()

    def run() -> None:
        with suppress(TooSlow):
            try:
                outcome.set_result(job())
            except BaseException as error:
                outcome.set_exception(error)

    thread = threading.Thread(target=run, name="lcxl-anim load", daemon=True)
    thread.start()
    while seconds > 0 and not wait([outcome], TICK).done:
        seconds -= TICK * ONE_OFF_SHARE if _is_doing_one_off_work(thread.ident or 0) else TICK
    if not outcome.done():
        _raise_in(thread.ident or 0, TooSlow)
        raise TooSlow
    return outcome.result()


def _is_doing_one_off_work(thread: int) -> bool:
    """Return whether a thread is importing a library, rendering a font or migrating state.

    Importing one of the user's own modules does not count, because that is where an endless loop may be.
    """
    frame = get_current_frames().get(thread)
    innermost_module = ""
    while frame and frame.f_code is not Guard.run.__code__:
        if frame.f_code in _ONE_OFF_WORK:
            return True
        if frame.f_code.co_name == "<module>" and frame.f_code.co_filename != "<string>":
            innermost_module = innermost_module or frame.f_code.co_filename
        elif frame.f_code.co_filename.startswith("<frozen importlib"):
            return not innermost_module or not is_user_file(innermost_module)
        frame = frame.f_back
    return False


def _raise_in(thread: int, error: type[BaseException] | None) -> None:
    """Have a thread raise `error` at its next line of Python. Passing None cancels that."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), error and ctypes.py_object(error))
