"""Reading keys from the terminal as they are pressed, without waiting for Enter."""

import os
import re
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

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
            if key in _WINDOWS_PREFIXES and _has_second_character():
                key = _WINDOWS_ARROWS.get(msvcrt.getwch(), "")
            return [key]

        yield read

    def _has_second_character() -> bool:
        """Tell a special key's prefix from the letter "à", which has the same code.

        `kbhit` does not see a special key's second character. But that waits in the one place into which a character
        can be pushed back, so pushing one back fails.
        """
        try:
            msvcrt.ungetwch("x")
        except OSError:
            return True
        msvcrt.getwch()
        return False

    @contextmanager
    def ignore_stray_keys() -> Iterator[None]:
        yield  # Windows has no key that suspends or kills a program, other than Ctrl-C and Ctrl-Break.

else:
    import select
    import termios
    import tty

    @contextmanager
    def keyboard() -> Iterator[KeyReader]:
        """Yield a function that reads keys. With no terminal to read, as in a background job, it never gets any."""

        def read(seconds: float) -> list[str]:
            readable, _, _ = select.select([_STDIN], [], [], seconds)
            if not readable:
                return []
            with suppress(OSError):
                if data := os.read(_STDIN, 1024):
                    return parse_keys(data.decode(errors="ignore"))
            return _read_nothing(seconds)  # The terminal has gone.

        with _change_terminal(lambda: tty.setcbreak(_STDIN)) as is_changed:
            yield read if is_changed else _read_nothing

    @contextmanager
    def ignore_stray_keys() -> Iterator[None]:
        """Disable the keys that would freeze or kill a show: Ctrl-S, Ctrl-Z, Ctrl-Y and Ctrl-Backslash.

        People press the first two to save and to undo, when they think that their editor has the focus.
        """

        def disable_flow_control() -> None:
            settings = termios.tcgetattr(_STDIN)
            settings[0] &= ~termios.IXON  # These are the input flags.
            termios.tcsetattr(_STDIN, termios.TCSANOW, settings)

        with ExitStack() as stack:
            for number in (signal.SIGTSTP, signal.SIGQUIT):
                # Unlike SIG_IGN, a handler that does nothing is not inherited by the programs that we start.
                stack.callback(signal.signal, number, signal.signal(number, lambda number, frame: None))
            stack.enter_context(_change_terminal(disable_flow_control))
            yield

    @contextmanager
    def _change_terminal(change: Callable[[], object]) -> Iterator[bool]:
        """Change the terminal's settings until the block ends. Yield False if we have no terminal to change."""
        if not _is_in_foreground():
            yield False
            return
        settings = termios.tcgetattr(_STDIN)
        previous_handler = signal.getsignal(signal.SIGCONT)

        def change_again(number: int, frame: FrameType | None) -> None:
            """Undo the shell's reset of the terminal, after `kill -STOP` and then `fg`."""
            if callable(previous_handler):
                previous_handler(number, frame)
            if _is_in_foreground():
                change()

        signal.signal(signal.SIGCONT, change_again)
        try:
            change()
            yield True
        finally:
            signal.signal(signal.SIGCONT, previous_handler)
            if _is_in_foreground():
                termios.tcsetattr(_STDIN, termios.TCSAFLUSH, settings)

    def _is_in_foreground() -> bool:
        try:
            return os.tcgetpgrp(_STDIN) == os.getpgrp()
        except OSError:
            return False
