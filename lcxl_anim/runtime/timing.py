"""The time, and threads that keep it."""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

# macOS may wake a thread late by a quarter of its sleep. So there, long sleeps are taken in shrinking parts.
SLEEP_SHARE = 0.75 if sys.platform == "darwin" else 1
MAX_UNSPLIT_SLEEP = 0.001  # seconds, of which a quarter does not matter
MIN_INTERRUPTIBLE_SLEEP = (
    0.03  # seconds from which a sleep may be cut short. On Windows that can be done only in steps of 16 ms
)


class Timer:
    now = staticmethod(time.perf_counter)
    sleep = staticmethod(time.sleep)
    wall = staticmethod(time.time)  # unlike `now`, it runs on while the machine sleeps


class Abandoned(BaseException):
    """Ends a thread that was given up for stuck, when it comes back after all."""


class Ticker:
    """A thread that calls `step(now)`, and sleeps until the time that it returns."""

    def __init__(self, name: str, step: Callable[[float], float], on_error: Callable[[BaseException], None]) -> None:
        self._name, self._step, self._on_error = f"lcxl-anim {name}", step, on_error
        self._stopping = threading.Event()
        self.start()

    def start(self) -> None:
        self._thread = threading.Thread(target=self._run, name=self._name, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread is not threading.current_thread():
            self._thread.join(3)

    def _run(self) -> None:
        with suppress(Abandoned):
            while not self._stopping.is_set():
                try:
                    wake = self._step(Timer.now())
                except Abandoned:
                    raise
                except BaseException as error:  # a fault of ours must not end the show either
                    self._on_error(error)
                    wake = Timer.now() + 0.05
                self._sleep_until(wake)

    def _sleep_until(self, wake: float) -> None:
        while (delay := wake - Timer.now()) > 0:
            seconds = delay * SLEEP_SHARE if delay > MAX_UNSPLIT_SLEEP else delay
            (self._stopping.wait if seconds > MIN_INTERRUPTIBLE_SLEEP else Timer.sleep)(seconds)
            if seconds == delay or self._stopping.is_set():
                return
