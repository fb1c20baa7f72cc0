"""Reading keys from the terminal as they are pressed, without waiting for Enter."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# A function that waits up to some seconds for keys. A key is a character, or the name of an arrow.
KeyReader = Callable[[float], list[str]]

POLL_INTERVAL = 0.004  # The seconds between checks for a key on a Windows console.
_STDIN = 0
_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}  # By the last character of the escape sequence.
_WINDOWS_ARROWS = {"H": "up", "P": "down", "M": "right", "K": "left"}
_WINDOWS_PREFIXES = "\x00\xe0"  # A special key comes as one of these, followed by a second character.
# This matches an escape sequence and captures its last character, or any other escape, or captures a plain character.
_KEY = re.compile(r"\x1b[\[O][0-?]*[ -/]*([@-~])|\x1b.?|(.)", re.DOTALL)


def parse_keys(text: str) -> list[str]:
    """Split input into keys. Escape sequences other than arrows are dropped, so that their letters are not keys."""
    return [plain or _ARROWS[last] for last, plain in _KEY.findall(text) if plain or last in _ARROWS]


def _read_nothing(seconds: float) -> list[str]:
    time.sleep(seconds)
    return []


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def keyboard() -> Iterator[KeyReader]:
        """Yield a function that reads keys from the console."""

        def read(seconds: float) -> list[str]:
            deadline = time.perf_counter() + seconds
            while not msvcrt.kbhit():
                remaining = deadline - time.perf_counter()
                if remaining <= 0:
                    return []
                time.sleep(min(remaining, POLL_INTERVAL))
            key = msvcrt.getwch()
            if key in _WINDOWS_PREFIXES:
                key = _WINDOWS_ARROWS.get(msvcrt.getwch(), "")
            return [key]

        yield read

else:
    import select
    import termios
    import tty

    @contextmanager
    def keyboard() -> Iterator[KeyReader]:
        """Yield a function that reads keys. With no terminal to read, as in a background job, it never gets any."""
        settings = None
        with suppress(OSError, termios.error):
            is_foreground = os.tcgetpgrp(_STDIN) == os.getpgrp()
            if is_foreground:
                settings = termios.tcgetattr(_STDIN)
        if settings is None:
            yield _read_nothing
            return

        def read(seconds: float) -> list[str]:
            readable, _, _ = select.select([_STDIN], [], [], seconds)
            if not readable:
                return []
            with suppress(OSError):
                if data := os.read(_STDIN, 1024):
                    return parse_keys(data.decode(errors="ignore"))
            return _read_nothing(seconds)  # The terminal has gone.

        try:
            tty.setcbreak(_STDIN)
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(_STDIN, termios.TCSAFLUSH, settings)
