"""A port whose notes and CCs become events."""

from collections.abc import Callable

from ..clock.base import PULSE
from ..controls import Event
from ..midi.ends import Input
from ..midi.ports import Port, Ports
from .named_port import NamedPort
from .notes_in import NotesIn


class MidiIn(NamedPort[Input]):
    direction = "input"

    def __init__(self, ports: Ports, text: str) -> None:
        super().__init__(ports, text)
        self.is_feedback: Callable[[bytes, float], bool] = lambda message, seconds: False
        self._notes, self._read_from = NotesIn(), self._ends

    def has_unread(self) -> bool:
        return any(map(Input.has_unread, self._ends))

    def poll(self, now: float) -> list[tuple[Event, float]]:
        """Return what has come in, each with the time of its arrival."""
        events = [(event, now) for event in self._notes.due(now)]
        if self._ends is not self._read_from:  # the port was lost, and with it the ends of its notes
            self._read_from = self._ends
            events += [(event, now) for event in self._notes.release()]
        for end in self._read_from:
            for message, seconds in end.read():
                self._hear(message, seconds, now)
                if message[0] != PULSE and not self.is_feedback(message, seconds):
                    events += [(event, seconds) for event in self._notes.hear(message, now)]
        return events

    def _hear(self, message: bytes, seconds: float, now: float) -> None:
        """For a port that has more to it than notes."""

    def _open(self, port: Port | None) -> list[Input]:
        return [self._ports.open_input(port)] if port else self._ports.virtual_inputs()
