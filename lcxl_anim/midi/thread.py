"""The MIDI thread, on which all clients are created, scanned, opened and released. It lasts as long as the process.

CoreMIDI updates its list of ports only through the thread that created the process's first client.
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
    """A thread that runs jobs in turn. An executor would have shut down by the time that shows are closed at exit."""

    def __init__(self) -> None:
        self.jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        threading.Thread(target=self._run, name="lcxl-anim midi", daemon=True).start()

    def _run(self) -> None:
        while True:
            job, future = self.jobs.get()
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)
            del job, future


_workers: dict[int, _Worker] = {}  # By process id, because a forked process does not inherit the thread.
_deferred_jobs: list[Callable[[], object]] = []
_lock = threading.RLock()


def call(job: Callable[[], T]) -> T:
    """Run a job on the MIDI thread, and wait for its result."""
    future: Future[T] = Future()
    with _lock:
        if os.getpid() not in _workers:
            _workers[os.getpid()] = _Worker()
        _workers[os.getpid()].jobs.put((job, future))
    return future.result()


def call_later(seconds: float, job: Callable[[], object]) -> None:
    """Run a job on the MIDI thread after some seconds, or at exit if that is sooner. Do not wait for it."""
    _deferred_jobs.append(job)
    timer = threading.Timer(seconds, _run_deferred, [job])
    timer.name = "lcxl-anim release"
    timer.daemon = True
    with suppress(RuntimeError):  # No thread can start while Python is exiting.
        timer.start()


def finish() -> None:
    """Run all the deferred jobs at once, because the process is ending."""
    for job in list(_deferred_jobs):
        _run_deferred(job)


def _run_deferred(job: Callable[[], object]) -> None:
    with suppress(ValueError):  # The job has been run already.
        _deferred_jobs.remove(job)
        call(job)


process.exit_jobs.append(finish)
