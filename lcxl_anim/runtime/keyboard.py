"""Keys from the terminal, as they are struck."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

KeyReader = Callable[[float], list[str]]  # waits up to some seconds. A key is a character, or an arrow's name

_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_WINDOWS_ARROWS = {"H": "up", "P": "down", "M": "right", "K": "left"}
_KEY = re.compile(r"\x1b[\[O][0-?]*[ -/]*([@-~])|\x1b.?|(.)", re.DOTALL)
POLL_INTERVAL = 0.004  # seconds between looks at a Windows console


def parse_keys(text: str) -> list[str]:
    """Other escape sequences are dropped whole, or their letters would count as keys."""
    return [plain or _ARROWS[last] for last, plain in _KEY.findall(text) if plain or last in _ARROWS]


def _read_nothing(seconds: float) -> list[str]:
    time.sleep(seconds)
    return []


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def keyboard() -> Iterator[KeyReader]:
        def read(seconds: float) -> list[str]:
            deadline = time.perf_counter() + seconds
            while not msvcrt.kbhit():
                if (left := deadline - time.perf_counter()) <= 0:
                    return []
                time.sleep(min(left, POLL_INTERVAL))
            key = msvcrt.getwch()
            return [_WINDOWS_ARROWS.get(msvcrt.getwch(), "") if key in "\x00\xe0" else key]

        yield read

else:
    import select
    import termios
    import tty

    @contextmanager
    def keyboard() -> Iterator[KeyReader]:
        """With no terminal to read, as in a job in the background, no key ever comes."""
        settings = None
        with suppress(OSError, termios.error):
            settings = termios.tcgetattr(0) if os.tcgetpgrp(0) == os.getpgrp() else None
        if settings is None:
            yield _read_nothing
            return

        def read(seconds: float) -> list[str]:
            if not select.select([0], [], [], seconds)[0]:
                return []
            with suppress(OSError):
                if data := os.read(0, 1024):
                    return parse_keys(data.decode(errors="ignore"))
            return _read_nothing(seconds)  # the terminal has gone

        try:
            tty.setcbreak(0)
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSAFLUSH, settings)
