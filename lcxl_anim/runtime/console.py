"""What a Windows console needs that other terminals do not."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

CLOSE_EVENTS = (2, 5, 6)  # its window is closed; the user logs off; the machine shuts down
STD_OUTPUT_HANDLE, ENABLE_VIRTUAL_TERMINAL_PROCESSING = -11, 4  # a handle, and a bit of its mode


@cache  # this also keeps the handler alive. It is never removed: Windows holds a lock while it calls one
def call_on_close(job: Callable[[], None]) -> object:
    """A console ends the process before Python's own handlers can run. The job has five seconds."""
    handler = None
    if sys.platform == "win32":

        def handle_event(event: int) -> bool:
            if event in CLOSE_EVENTS:
                job()
            return False  # for the next handler: Ctrl-C is Python's

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(handle_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    return handler


def allow_escape_codes() -> None:
    if sys.platform == "win32":
        kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        if kernel.GetConsoleMode(handle := kernel.GetStdHandle(STD_OUTPUT_HANDLE), ctypes.byref(mode)):
            kernel.SetConsoleMode(handle, mode.value | ENABLE_VIRTUAL_TERMINAL_PROCESSING)
