"""What a show has to say. Nothing is written from the frame path, as a terminal can block."""

import builtins
import io
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import Any

from .. import checks
from .failure import Failure

PRINT_BURST, PRINT_INTERVAL = 8, 2.0  # lines that sketches may print at once, and seconds until they earn another


class Notices:
    def __init__(self) -> None:
        self.errors: deque[Failure] = deque(maxlen=100)
        self.unsolved: dict[str, Failure] = {}  # by name, until that layer or file works again
        self.latest = ""
        self.held = False  # while a preview has the terminal
        self._unsaid: deque[tuple[str, str]] = deque(maxlen=50)
        self._printed, self._allowance, self._left_out = "", float(PRINT_BURST), 0

    def say(self, text: str, stream: str = "stderr") -> None:
        self.latest = checks.printable(text)
        self._unsaid.append((self.latest, stream))

    def fail(self, failure: Failure, is_news: bool = True) -> None:
        """Report an error, unless it is the one that already stands."""
        standing = self.unsolved.pop(failure.name, None)
        self.unsolved[failure.name] = failure
        if is_news and (standing is None or standing.text != failure.text):
            self.errors.append(failure)
            self._unsaid.append((checks.printable(failure.text), "stderr"))

    def solve(self, name: str) -> None:
        self.unsolved.pop(name, None)

    def relay(self, text: str) -> None:
        """Pass on what a sketch prints, without repeats and within the allowance."""
        if text == self._printed:
            return
        if self._allowance < 1:
            self._left_out += 1
            return
        lines = text[:2000].expandtabs().splitlines()
        self._printed, self._allowance = text, self._allowance - max(len(lines), 1)
        self.say("\n".join(lines[:20]) + (f"  ({self._left_out} prints left out)" if self._left_out else ""), "stdout")
        self._left_out = 0

    def flush(self, elapsed: float = 0) -> None:
        self._allowance = min(self._allowance + elapsed / PRINT_INTERVAL, PRINT_BURST)
        while self._unsaid and not self.held:
            with suppress(IndexError, OSError, ValueError, AttributeError):  # the stream may be closed or missing
                text, name = self._unsaid.popleft()
                stream = getattr(sys, name)  # looked up late: IPython swaps in one that writes above its prompt
                encoding = getattr(stream, "encoding", None) or "utf-8"
                stream.write(text.encode(encoding, "replace").decode(encoding) + "\n")
                stream.flush()


class Relay(io.TextIOBase):
    """A stream whose lines become notices, for while a preview has the terminal."""

    def __init__(self, notices: Notices) -> None:
        self._notices, self._open = notices, ""

    def write(self, text: str) -> int:
        lines, _, self._open = (self._open + text).rpartition("\n")
        if lines:
            self._notices.relay(lines)
        return len(text)


drawing = threading.local()  # `notices` is set on a thread while it runs sketches
plain_print = builtins.print


def sketch_aware_print(*values: object, **options: Any) -> None:
    """Stands in for `print` while a show runs."""
    notices: Notices | None = getattr(drawing, "notices", None)
    if notices is None or options.get("file") not in (None, sys.stdout, sys.stderr):
        plain_print(*values, **options)
    else:
        notices.relay((" " if options.get("sep") is None else options["sep"]).join(map(str, values)))
