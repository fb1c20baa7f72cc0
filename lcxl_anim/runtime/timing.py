"""The source of time, and threads that wake at exact times."""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

# macOS may wake a thread late by a quarter of its sleep. So there, each sleep takes only this share of the time left.
SLEEP_SHARE = 0.75 if sys.platform == "darwin" else 1
MAX_UNSPLIT_SLEEP = 0.001  # Up to this many seconds, waking late by a quarter does not matter.
# A longer sleep waits on an event, so that `stop` can cut it short. A shorter one uses `time.sleep`, because on Windows
# a wait on an event is only accurate to 16 ms.
MIN_INTERRUPTIBLE_SLEEP = 0.03
RETRY_DELAY = 0.05  # The seconds from a step that raises to the next step.
STOP_TIMEOUT = 3  # The seconds for which `stop` waits for the thread to end.


class Timer:
    """The system's clocks, in one place so that tests can replace them with virtual time."""

    now = staticmethod(time.perf_counter)
    sleep = staticmethod(time.sleep)
    wall = staticmethod(time.time)  # Unlike `now`, it keeps running while the machine is suspended.


class Abandoned(BaseException):
    """Ends a thread that was stuck and has been given up on, if it ever continues."""


class Ticker:
    """A thread that repeatedly calls `step(now)`, and sleeps until the time that the call returns."""

    def __init__(self, name: str, step: Callable[[float], float], on_error: Callable[[BaseException], None]) -> None:
        self._name = f"lcxl-anim {name}"
        self._step = step
        self._on_error = on_error
        self._stopping = threading.Event()
        self.start()

    def start(self) -> None:
        """Start the thread. Calling this again replaces a thread that is stuck."""
        self._thread = threading.Thread(target=self._run, name=self._name, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread is not threading.current_thread():
            self._thread.join(STOP_TIMEOUT)

    def _run(self) -> None:
        with suppress(Abandoned):
            while not self._stopping.is_set():
                try:
                    wake = self._step(Timer.now())
                except Abandoned:
                    raise
                except BaseException as error:  # Even a bug in this package must not end the show.
                    self._on_error(error)
                    wake = Timer.now() + RETRY_DELAY
                self._sleep_until(wake)

    def _sleep_until(self, wake: float) -> None:
        while (delay := wake - Timer.now()) > 0:
            seconds = delay * SLEEP_SHARE if delay > MAX_UNSPLIT_SLEEP else delay
            if seconds > MIN_INTERRUPTIBLE_SLEEP:
                self._stopping.wait(seconds)
            else:
                Timer.sleep(seconds)
            was_last_sleep = seconds == delay
            if was_last_sleep or self._stopping.is_set():
                return
