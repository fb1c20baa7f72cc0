"""What a Windows console needs that other terminals do not."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

CLOSE_EVENTS = (2, 5, 6)  # The console's window is closed, the user logs off, or the machine shuts down.
# These two have the names that the Windows API gives them.
STD_OUTPUT_HANDLE = -11
ENABLE_VIRTUAL_TERMINAL_PROCESSING = 4


@cache
def call_on_close(job: Callable[[], None]) -> object:
    """Run `job` when a Windows console closes, which ends the process before Python's own handlers can run.

    Windows gives the job five seconds. The handler is returned so that the cache keeps it alive. It is never removed,
    because Windows holds a lock while it calls a handler.
    """
    handler = None
    if sys.platform == "win32":

        def handle_event(event: int) -> bool:
            if event in CLOSE_EVENTS:
                job()
            return False  # Pass the event on to the next handler, because Ctrl-C is Python's to handle.

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(handle_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    return handler


def allow_escape_codes() -> None:
    """Make a Windows console interpret ANSI escape codes."""
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        handle = kernel.GetStdHandle(STD_OUTPUT_HANDLE)
        mode = ctypes.c_ulong()
        if kernel.GetConsoleMode(handle, ctypes.byref(mode)):
            kernel.SetConsoleMode(handle, mode.value | ENABLE_VIRTUAL_TERMINAL_PROCESSING)
