"""What every emulator does: take wire bytes at the device's own pace, and show what the device would."""

import math
from abc import ABC, abstractmethod
from collections import deque

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Floats
from .model import Model
from .surface import Element


class Emulator(ABC):
    """The device's side of a protocol. It shares no encoding with the driver, so each checks the other."""

    def __init__(self, model: Model) -> None:
        self.model, self.rate = model, model.rate
        self.now = -math.inf
        self._free_at = -math.inf
        self._inbox: deque[tuple[float, list[bytes]]] = deque()
        self._replies: list[tuple[float, bytes]] = []

    @property
    @abstractmethod
    def leds(self) -> Floats:
        """What the LEDs show, as `(n, 3)` screen colours."""

    @property
    def screen(self) -> NDArray[np.bool_] | None:
        return None

    @abstractmethod
    def _receive(self, message: bytes) -> None: ...

    def feed(self, messages: list[bytes], now: float) -> None:
        self._inbox.append((now, messages))

    def advance(self, now: float) -> list[bytes]:
        """Run until `now`, and return what the device has sent."""
        while self._inbox and (start := max(self._inbox[0][0], self._free_at)) <= now + 1e-9:
            self.now, (_, messages) = start, self._inbox.popleft()
            if self.model.paced and messages:  # what comes too fast waits its turn, as in the system's USB queue
                self._inbox.appendleft((start, messages[1:]))
                messages, self._free_at = messages[:1], start + 1 / self.rate
            for message in messages:
                if message == b"\xf0\x7e\x7f\x06\x01\xf7":
                    self._identify()
                    continue
                try:
                    self._receive(message)
                except (LookupError, ValueError):
                    continue  # hardware ignores what it cannot use
        self.now = now
        if not self._replies:
            return []
        due = [reply for at, reply in sorted(self._replies, key=lambda reply: reply[0]) if at <= now]
        self._replies = [reply for reply in self._replies if reply[0] > now]
        return due

    def operate(self, element: Element, value: int) -> list[bytes]:
        """What the device sends when the player sets a control to 0..127."""
        return [bytes([0x90 if element.is_note else 0xB0, element.number, value])]

    def observe(self, message: bytes) -> None:  # noqa: B027
        """Follow a change that the real device reports, so as to stay its mirror."""

    def _reply(self, message: bytes, delay: float = 0) -> None:
        self._replies.append((self.now + delay, message))

    def _identify(self, tail: bytes = bytes(6)) -> None:
        if self.model.identities:
            self._reply(b"\xf0\x7e\x00\x06\x02\x00\x20\x29" + self.model.identities[0] + tail + b"\xf7")

    def _parse_sysex(self, message: bytes) -> tuple[int | None, bytes]:
        """The command byte and the data of a SysEx that is meant for this model."""
        is_ours = message.startswith(self.model.header) and message[-1] == 0xF7 and len(message) > 7
        return (message[6], message[7:-1]) if is_ours else (None, b"")
