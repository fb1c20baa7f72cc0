"""Hearing that a Windows console is about to end the process, which it does before Python's own handlers can run."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

ENDINGS = (2, 5, 6)  # its window is closed; the user logs off; the machine shuts down


@cache  # this also keeps the handler alive. It is never removed: Windows holds a lock while it calls one
def before_it_ends(job: Callable[[], None]) -> object:
    """The job has five seconds."""
    handler = None
    if sys.platform == "win32":

        def hear(event: int) -> bool:
            if event in ENDINGS:
                job()
            return False  # for the next handler: Ctrl-C is Python's

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(hear)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    return handler
