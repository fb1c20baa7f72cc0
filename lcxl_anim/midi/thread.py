"""The one thread on which MIDI clients are made, scanned, opened and released. It lasts as long as the process.

CoreMIDI brings its list of ports up to date only through the thread that made the process's first client.
"""

import os
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

from ..runtime import process

T = TypeVar("T")


class _Worker:
    """Not an executor, as those have shut down by the time that shows are closed at exit."""

    def __init__(self) -> None:
        self.jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        threading.Thread(target=self._run, name="lcxl-anim midi", daemon=True).start()

    def _run(self) -> None:
        while True:
            job, outcome = self.jobs.get()
            try:
                outcome.set_result(job())
            except BaseException as error:
                outcome.set_exception(error)
            del job, outcome


_workers: dict[int, _Worker] = {}  # by process: a fork leaves the thread behind
_deferred_jobs: list[Callable[[], object]] = []
_lock = threading.RLock()


def call(job: Callable[[], T]) -> T:
    """Do a job there, and wait for its result."""
    outcome: Future[T] = Future()
    with _lock:
        if os.getpid() not in _workers:
            _workers[os.getpid()] = _Worker()
        _workers[os.getpid()].jobs.put((job, outcome))
    return outcome.result()


def call_later(seconds: float, job: Callable[[], object]) -> None:
    """The same after a time, with no waiting."""
    _deferred_jobs.append(job)
    timer = threading.Timer(seconds, _run_deferred, [job])
    timer.name, timer.daemon = "lcxl-anim release", True
    with suppress(RuntimeError):  # no thread can start while Python exits
        timer.start()


def finish() -> None:
    """Do what was put off, as the process is ending."""
    for job in list(_deferred_jobs):
        _run_deferred(job)


def _run_deferred(job: Callable[[], object]) -> None:
    with suppress(ValueError):  # it has been done
        _deferred_jobs.remove(job)
        call(job)


process.exit_jobs.append(finish)
