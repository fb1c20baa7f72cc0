"""A show's messages to the user: notices, errors, and whatever sketches print.

They are queued, and `flush` writes them later. A terminal can block, so the frame path must not write to it.
"""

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

PRINT_BURST = 8  # The lines that sketches may print at once.
PRINT_INTERVAL = 2.0  # The seconds that it takes to earn one more line.
MAX_PRINT_LENGTH = 2000  # The most characters that are shown of one print.
MAX_PRINT_LINES = 20  # The most lines that are shown of one print.
MAX_ERRORS = 100  # The most errors that `show.errors` keeps.
NOTICE_SECONDS = 10  # How long the previews show a notice.
MAX_PENDING = 50  # The most messages that wait to be written. Past that, the oldest is dropped.


class Destination:
    """The notebook cell or terminal in which a show was made, or a sketch was played.

    Their messages are written back there. Each destination has its own allowance of printed lines.
    """

    def __init__(self) -> None:
        self.write = notebook.get_cell_writer() or _write_to_stream
        self.last_print = ""
        self.dropped_prints = 0
        self.refilled_at = -math.inf  # When it will have its whole allowance again.


class Notices:
    """The queue of one show's messages, and its record of errors."""

    def __init__(self) -> None:
        self.errors: deque[Failure] = deque(maxlen=MAX_ERRORS)
        # The errors of code that has not worked since. The key is the layer or file, and the part.
        self.unresolved: dict[tuple[str, str], Failure] = {}
        self.latest = ""  # The notice that the previews show.
        self.is_held = False  # True while a preview has the terminal, so that nothing may be written.
        self._destination = Destination()
        self._elapsed = 0.0  # The seconds that `flush` has counted. This is the clock for the allowances.
        self._latest_at = 0.0  # The value of `_elapsed` when the latest notice was given.
        self._said_once: set[str] = set()
        self._pending: deque[tuple[str, str, Destination]] = deque(maxlen=MAX_PENDING)

    def say(self, text: str, destination: Destination | None = None, stream: str = "stderr") -> None:
        """Queue a notice. By default it goes to where the show was made."""
        self.latest = make_printable(text)
        self._latest_at = self._elapsed
        self._pending.append((self.latest, stream, destination or self._destination))

    def withdraw(self, text: str) -> None:
        """Take a notice out of the previews, because it no longer applies."""
        if self.latest == make_printable(text):
            self.latest = ""

    def say_once(self, text: str, destination: Destination | None = None) -> None:
        if text not in self._said_once:
            self._said_once.add(text)
            self.say(text, destination)

    def fail(
        self,
        failure: Failure,
        key: tuple[str, str] | None = None,
        destination: Destination | None = None,
        should_report: bool = True,
    ) -> None:
        """Record an error as unresolved, and report it unless it repeats the previous one or `should_report` is false.

        For an error in a part, `key` is the layer's name and the part's label.
        """
        key = key or (failure.name, failure.name)
        previous = self.unresolved.get(key)
        is_new = previous is None or previous.text != failure.text
        if is_new and should_report:
            self.unresolved.pop(key, None)  # The previews show the last entry. Code that fails again keeps its place.
        self.unresolved[key] = failure
        if is_new and should_report:
            self.errors.append(failure)
            self._pending.append((make_printable(failure.text), "stderr", destination or self._destination))

    def resolve(self, owner: str, part: str | None = None) -> None:
        """Forget the unresolved errors of a layer or a file, or only those of one part in it."""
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
        lines = text[:MAX_PRINT_LENGTH].expandtabs().splitlines()
        shown = "\n".join(lines[:MAX_PRINT_LINES])
        if destination.dropped_prints:
            shown += f"  ({destination.dropped_prints} prints left out)"
        cost = max(len(lines), 1) * PRINT_INTERVAL
        destination.refilled_at = max(destination.refilled_at, self._elapsed) + cost
        destination.last_print = text
        destination.dropped_prints = 0
        self.say(shown, destination, "stdout")

    def flush(self, elapsed: float = 0) -> None:
        """Write the queued messages, unless they are being held. `elapsed` is the seconds since the last call."""
        self._elapsed += elapsed
        if self._elapsed > self._latest_at + NOTICE_SECONDS:
            self.latest = ""
        while self._pending and not self.is_held:
            with suppress(IndexError, OSError, ValueError, AttributeError):  # The stream may be closed or missing.
                text, stream, destination = self._pending.popleft()
                destination.write(text + "\n", stream)


def _write_to_stream(text: str, name: str) -> None:
    stream = getattr(sys, name)  # Look it up each time, because IPython swaps in one that writes above its prompt.
    encoding = getattr(stream, "encoding", None) or "utf-8"
    stream.write(text.encode(encoding, "replace").decode(encoding))
    stream.flush()


class Relay(io.TextIOBase):
    """A stream that turns its lines into notices. It is used while a preview has the terminal."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._partial_line = ""

    def write(self, text: str) -> int:
        lines, _, self._partial_line = (self._partial_line + text).rpartition("\n")
        if lines:
            self._notices.relay(lines)
        return len(text)


drawing = threading.local()  # Its `notices` and `destination` are set on a thread while that runs sketches.
original_print = builtins.print
original_input = builtins.input


def sketch_aware_print(*values: object, **options: Any) -> None:
    """Replace `print` while a show runs, so that what sketches print becomes notices."""
    notices: Notices | None = getattr(drawing, "notices", None)
    if notices is None or options.get("file") not in (None, sys.stdout, sys.stderr):
        original_print(*values, **options)
    else:
        separator = " " if options.get("sep") is None else options["sep"]
        text = separator.join(map(str, values))
        notices.relay(text, getattr(drawing, "destination", None))


def sketch_aware_input(prompt: object = "") -> str:
    """Replace `input`, which in a sketch would take the lines that are typed at the prompt."""
    _refuse_in_a_sketch("input()")
    return original_input(prompt)


def sketch_aware_breakpoint(*arguments: Any, **options: Any) -> Any:
    _refuse_in_a_sketch("breakpoint()")
    return sys.breakpointhook(*arguments, **options)


def _refuse_in_a_sketch(call: str) -> None:
    if getattr(drawing, "notices", None):
        raise RuntimeError(f"a sketch cannot wait for {call}: use f.param or f.events, or try it with render")


# For each built-in, the original and its replacement while a show runs. It is replaced only if it is the original.
BUILTIN_REPLACEMENTS = {
    "print": (original_print, sketch_aware_print),
    "input": (original_input, sketch_aware_input),
    "breakpoint": (builtins.breakpoint, sketch_aware_breakpoint),
}
