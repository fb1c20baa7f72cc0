"""The port that notes and CCs come in on."""

from collections.abc import Callable

from ..clock.base import PULSE
from .handles import Input, TimedMessage
from .messages import SYSTEM_RESET
from .named_port import NamedPort
from .ports import Port, Ports


class MidiIn(NamedPort[Input]):
    """An input for notes and CCs. It leaves out clock pulses, and the show's own messages if those loop back."""

    direction = "input"

    def __init__(self, ports: Ports, text: str) -> None:
        super().__init__(ports, text)
        self.is_feedback: Callable[[bytes, float], bool] = lambda message, seconds: False
        self._polled_handles = self._handles

    def has_unread(self) -> bool:
        return any(map(Input.has_unread, self._handles))

    def poll(self, now: float) -> list[TimedMessage]:
        """Return the messages that have come in, other than clock pulses, each with the time of its arrival."""
        messages = []
        if self._handles is not self._polled_handles:
            # The port was lost with its note-offs. A reset ends the held notes.
            self._polled_handles = self._handles
            messages.append((bytes([SYSTEM_RESET]), now))
        for handle in self._polled_handles:
            for message, seconds in handle.read():
                self._on_message(message, seconds, now)
                if message[0] != PULSE and not self.is_feedback(message, seconds):
                    messages.append((message, seconds))
        return messages

    def _on_message(self, message: bytes, seconds: float, now: float) -> None:
        """Let a subclass see every message, including those that `poll` leaves out."""

    def _open(self, port: Port | None) -> list[Input]:
        return [self._ports.open_input(port)] if port else self._ports.open_virtual_inputs()
