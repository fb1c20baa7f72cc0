"""One RtMidi client, wrapped so that nothing that goes wrong in it can crash or hang the process."""

import ctypes
from collections import deque
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, Literal, TypeVar

from ..runtime.stderr import hide_native_stderr
from . import binding, thread

T = TypeVar("T")
Direction = Literal["input", "output"]
QUEUE_SIZE = 8192  # The messages that an input holds. When its queue is full, RtMidi drops the newest.


class Client:
    """An RtMidi input or output, which raises all its errors as `ConnectionError`.

    Only `send` and `receive` run on the caller's thread. Everything else is passed to the MIDI thread.
    """

    def __init__(self, module: Any, api: str, direction: Direction, name: str) -> None:
        self.api = api
        self.direction = direction
        self.repeats_gaps = api == "CoreMIDI" and module.__name__ == "rtmidi"  # See `zero_repeated_gaps`.
        errors: deque[str] = deque(maxlen=1)
        self._errors = errors
        # On Windows and macOS, python-rtmidi's own guess at the encoding garbles names outside ASCII.
        self._name_options = {"encoding": "utf-8"} if module.__name__ == "rtmidi" else {}

        def create() -> Any:
            api_id = binding.get_apis(module)[api]
            raw = module.MidiIn(api_id, name, QUEUE_SIZE) if direction == "input" else module.MidiOut(api_id, name)
            # The bindings' own callbacks raise. On RtMidi's thread, as after an overrun, that aborts the process.
            raw.set_error_callback(lambda kind, text, data: errors.append(text))
            if direction == "input":
                # Each message has the time since the one before, so ignoring any would lose time.
                raw.ignore_types(False, False, False)
            return raw

        self._raw = self._call_on_midi_thread(create, quietly=True)

    def get_port_names(self, quietly: bool = False) -> list[str]:
        """Return the names of the ports that it could open, in the order of their indices."""
        names = self._call_on_midi_thread(lambda: self._raw.get_ports(**self._name_options), quietly)
        return [name or "" for name in names]

    def open(self, index: int) -> None:
        self._call_on_midi_thread(lambda: self._raw.open_port(index, self.direction), quietly=True)

    def open_virtual(self, name: str) -> None:
        self._call_on_midi_thread(lambda: self._raw.open_virtual_port(name), quietly=True)

    def send(self, messages: list[bytes]) -> None:
        try:
            for message in messages:
                self._raw.send_message(message)
        except Exception as error:  # Each binding and API has its own exceptions.
            raise ConnectionError(str(error)) from None
        if self._errors:
            raise ConnectionError(self._errors.pop())

    def receive(self) -> list[tuple[list[int], float]]:
        """Return the chunks of bytes that have arrived, each with the seconds since the one before."""
        chunks: list[tuple[list[int], float]] = []
        while len(chunks) < QUEUE_SIZE:
            chunk = self._raw.get_message()
            if not chunk:
                break
            chunks.append(chunk)
        return chunks

    def release(self, delay: float = 0) -> None:
        """Close the client and free it, now or after `delay` seconds. It must not be used again."""
        if delay:
            thread.call_later(delay, self._free)
        else:
            thread.call(self._free)

    def _free(self) -> None:
        try:
            self._call_checked(self._raw.close_port, quietly=True)
        except ConnectionError:
            # After an unplugging, WinMM's close fails halfway, and freeing the client would use memory that the close
            # has freed. So leak it, with a reference that not even Python's exit lets go of.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._raw))
        else:
            with hide_native_stderr():
                self._raw.delete()

    def _call_on_midi_thread(self, job: Callable[[], T], quietly: bool = False) -> T:
        return thread.call(lambda: self._call_checked(job, quietly))

    def _call_checked(self, job: Callable[[], T], quietly: bool) -> T:
        """Call `job`, and raise `ConnectionError` if it raises or if RtMidi reports an error meanwhile."""
        self._errors.clear()
        try:
            with hide_native_stderr() if quietly else nullcontext():
                result = job()
        except Exception as error:
            raise ConnectionError(str(error)) from None
        if self._errors:
            raise ConnectionError(self._errors.pop())
        return result
