"""The time, and threads that keep it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress


class Timer:
    now = staticmethod(time.perf_counter)
    sleep = staticmethod(time.sleep)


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
                    delay = self._step(Timer.now()) - Timer.now()
                except Abandoned:
                    raise
                except BaseException as error:  # a fault of ours must not end the show either
                    self._on_error(error)
                    delay = 0.05
                if delay > 0.03:
                    self._stopping.wait(delay)
                elif delay > 0:
                    Timer.sleep(delay)  # on Windows an Event waits in steps of 16 ms, and sleep does not
