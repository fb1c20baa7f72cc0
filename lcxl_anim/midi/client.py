"""One RtMidi client, held so that nothing that goes wrong in it can end or stop the process."""

import ctypes
from collections import deque
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, Literal, TypeVar

from . import binding, thread

T = TypeVar("T")
Direction = Literal["input", "output"]
QUEUE_SIZE = 8192  # RtMidi drops the newest messages when its queue is full


class Client:
    """Errors are ConnectionErrors. Only `send` and `receive` run on the caller's own thread."""

    def __init__(self, module: Any, api: str, direction: Direction, name: str) -> None:
        self.api, self.direction = api, direction
        self._errors = errors = deque[str](maxlen=1)
        # python-rtmidi's own guess garbles names outside ASCII on Windows and macOS.
        self._decoding = {"encoding": "utf-8"} if module.__name__ == "rtmidi" else {}

        def make() -> Any:
            number = binding.apis(module)[api]
            raw = module.MidiIn(number, name, QUEUE_SIZE) if direction == "input" else module.MidiOut(number, name)
            # The bindings' own callbacks raise. On RtMidi's thread, as at an overrun, that aborts the process.
            raw.set_error_callback(lambda kind, text, data: errors.append(text))
            if direction == "input":
                raw.ignore_types(False, False, False)  # an ignored message would take its share of the time with it
            return raw

        self._raw = self._call_on_midi_thread(make, quietly=True)

    def names(self, quietly: bool = False) -> list[str]:
        """The ports that it could open, in the order of their indices."""
        return [
            name or "" for name in self._call_on_midi_thread(lambda: self._raw.get_ports(**self._decoding), quietly)
        ]

    def open(self, index: int) -> None:
        self._call_on_midi_thread(lambda: self._raw.open_port(index, self.direction), quietly=True)

    def open_virtual(self, name: str) -> None:
        self._call_on_midi_thread(lambda: self._raw.open_virtual_port(name), quietly=True)

    def send(self, messages: list[bytes]) -> None:
        try:
            for message in messages:
                self._raw.send_message(message)
        except Exception as error:  # each binding and API has its own
            raise ConnectionError(str(error)) from None
        if self._errors:
            raise ConnectionError(self._errors.pop())

    def receive(self) -> list[tuple[list[int], float]]:
        """The pieces that have come, each with the gap since the one before."""
        pieces: list[tuple[list[int], float]] = []
        while len(pieces) < QUEUE_SIZE and (piece := self._raw.get_message()):
            pieces.append(piece)
        return pieces

    def release(self, after: float = 0) -> None:
        """Close it and free it, now or some seconds later. It must not be used again."""
        if after:
            thread.call_later(after, self._free)
        else:
            thread.call(self._free)

    def _free(self) -> None:
        try:
            self._call_checked(self._raw.close_port, quietly=True)
        except ConnectionError:
            # After an unplugging, WinMM's close fails halfway. Freeing the client would use what that has freed.
            # So it gets a reference that not even Python's exit lets go of.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._raw))
        else:
            with binding.quietly():
                self._raw.delete()

    def _call_on_midi_thread(self, job: Callable[[], T], quietly: bool = False) -> T:
        return thread.call(lambda: self._call_checked(job, quietly))

    def _call_checked(self, job: Callable[[], T], quietly: bool) -> T:
        self._errors.clear()
        try:
            with binding.quietly() if quietly else nullcontext():
                result = job()
        except Exception as error:
            raise ConnectionError(str(error)) from None
        if self._errors:
            raise ConnectionError(self._errors.pop())
        return result
