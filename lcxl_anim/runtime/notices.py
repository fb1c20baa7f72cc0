"""What a show has to say. Nothing is written from the frame path, as a terminal can block."""

import builtins
import io
import math
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import Any

from ..util.wording import make_printable
from . import notebook
from .failure import Failure

PRINT_BURST, PRINT_INTERVAL = 8, 2.0  # lines that sketches may print at once, and seconds until they earn another


class Destination:
    """Where a show was made, or a sketch played. What they say goes back there, each within its own allowance."""

    def __init__(self) -> None:
        self.write = notebook.get_cell_writer() or _write_to_stream
        self.last_print, self.dropped_prints = "", 0
        self.refilled_at = -math.inf  # when it will have its whole allowance again


class Notices:
    def __init__(self) -> None:
        self.errors: deque[Failure] = deque(maxlen=100)
        self.unresolved: dict[tuple[str, str], Failure] = {}  # by layer or file and by part, until that works again
        self.latest = ""
        self.held = False  # while a preview has the terminal
        self._destination, self._elapsed = Destination(), 0.0
        self._said_once: set[str] = set()
        self._pending: deque[tuple[str, str, Destination]] = deque(maxlen=50)

    def say(self, text: str, destination: Destination | None = None, stream: str = "stderr") -> None:
        self.latest = make_printable(text)
        self._pending.append((self.latest, stream, destination or self._destination))

    def say_once(self, text: str, destination: Destination | None = None) -> None:
        if text not in self._said_once:
            self._said_once.add(text)
            self.say(text, destination)

    def fail(
        self,
        failure: Failure,
        key: tuple[str, str] | None = None,
        destination: Destination | None = None,
        is_news: bool = True,
    ) -> None:
        """Report an error, unless it is the one that already stands. A part's `key` is its layer and its label."""
        key = key or (failure.name, failure.name)
        previous = self.unresolved.pop(key, None)
        self.unresolved[key] = failure
        if is_news and (previous is None or previous.text != failure.text):
            self.errors.append(failure)
            self._pending.append((make_printable(failure.text), "stderr", destination or self._destination))

    def resolve(self, owner: str, part: str | None = None) -> None:
        for key in list(self.unresolved):
            if key[0] == owner and part in (None, key[1]):
                self.unresolved.pop(key, None)

    def relay(self, text: str, destination: Destination | None = None) -> None:
        """Pass on what a sketch prints, without repeats and within the allowance."""
        destination = destination or self._destination
        if text == destination.last_print:
            return
        if destination.refilled_at > self._elapsed + (PRINT_BURST - 1) * PRINT_INTERVAL:
            destination.dropped_prints += 1
            return
        lines = text[:2000].expandtabs().splitlines()
        dropped_prints = f"  ({destination.dropped_prints} prints left out)" if destination.dropped_prints else ""
        destination.refilled_at = max(destination.refilled_at, self._elapsed) + max(len(lines), 1) * PRINT_INTERVAL
        destination.last_print, destination.dropped_prints = text, 0
        self.say("\n".join(lines[:20]) + dropped_prints, destination, "stdout")

    def flush(self, elapsed: float = 0) -> None:
        self._elapsed += elapsed
        while self._pending and not self.held:
            with suppress(IndexError, OSError, ValueError, AttributeError):  # the stream may be closed or missing
                text, stream, destination = self._pending.popleft()
                destination.write(text + "\n", stream)


def _write_to_stream(text: str, name: str) -> None:
    stream = getattr(sys, name)  # looked up late: IPython swaps in one that writes above its prompt
    encoding = getattr(stream, "encoding", None) or "utf-8"
    stream.write(text.encode(encoding, "replace").decode(encoding))
    stream.flush()


class Relay(io.TextIOBase):
    """A stream whose lines become notices, for while a preview has the terminal."""

    def __init__(self, notices: Notices) -> None:
        self._notices, self._partial_line = notices, ""

    def write(self, text: str) -> int:
        lines, _, self._partial_line = (self._partial_line + text).rpartition("\n")
        if lines:
            self._notices.relay(lines)
        return len(text)


drawing = threading.local()  # `notices` and `origin` are set on a thread while it runs sketches
original_print, original_input = builtins.print, builtins.input


def sketch_aware_print(*values: object, **options: Any) -> None:
    """Stands in for `print` while a show runs."""
    notices: Notices | None = getattr(drawing, "notices", None)
    if notices is None or options.get("file") not in (None, sys.stdout, sys.stderr):
        original_print(*values, **options)
    else:
        text = (" " if options.get("sep") is None else options["sep"]).join(map(str, values))
        notices.relay(text, getattr(drawing, "destination", None))


def sketch_aware_input(prompt: object = "") -> str:
    """Stands in for `input`, which in a sketch would take the lines that are typed at the prompt."""
    _refuse_in_a_sketch("input()")
    return original_input(prompt)


def sketch_aware_breakpoint(*arguments: Any, **options: Any) -> Any:
    _refuse_in_a_sketch("breakpoint()")
    return sys.breakpointhook(*arguments, **options)


def _refuse_in_a_sketch(call: str) -> None:
    if getattr(drawing, "notices", None):
        raise RuntimeError(f"a sketch cannot wait for {call}: use f.param or f.events, or try it with render")


# For each built-in: what it must be, to be replaced while a show runs, and by what.
BUILTIN_REPLACEMENTS = {
    "print": (original_print, sketch_aware_print),
    "input": (original_input, sketch_aware_input),
    "breakpoint": (builtins.breakpoint, sketch_aware_breakpoint),
}
