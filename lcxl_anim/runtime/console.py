"""What a Windows console needs that other terminals do not."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

ENDINGS = (2, 5, 6)  # its window is closed; the user logs off; the machine shuts down
STANDARD_OUTPUT, ESCAPE_CODES = -11, 4  # a handle, and a bit of its mode


@cache  # this also keeps the handler alive. It is never removed: Windows holds a lock while it calls one
def call_on_close(job: Callable[[], None]) -> object:
    """A console ends the process before Python's own handlers can run. The job has five seconds."""
    handler = None
    if sys.platform == "win32":

        def hear(event: int) -> bool:
            if event in ENDINGS:
                job()
            return False  # for the next handler: Ctrl-C is Python's

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(hear)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    return handler


def allow_escape_codes() -> None:
    if sys.platform == "win32":
        kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        if kernel.GetConsoleMode(handle := kernel.GetStdHandle(STANDARD_OUTPUT), ctypes.byref(mode)):
            kernel.SetConsoleMode(handle, mode.value | ESCAPE_CODES)
