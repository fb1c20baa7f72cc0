"""The base class of the emulators, which take MIDI bytes at the device's own pace and show what the device would."""

import math
from abc import ABC, abstractmethod
from collections import deque

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Floats
from ..midi.messages import CONTROL_CHANGE, NOTE_ON
from .model import Model
from .surface import Element

_IDENTITY_INQUIRY = bytes.fromhex("F0 7E 7F 06 01 F7")
_IDENTITY_REPLY_START = bytes.fromhex("F0 7E 00 06 02 00 20 29")


class Emulator(ABC):
    """The device's side of a protocol. It shares no encoding with the driver, so that each checks the other."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.rate = model.rate
        self.now = -math.inf
        self._ready_at = -math.inf  # The time at which a paced device can take its next message.
        self._inbox: deque[tuple[float, list[bytes]]] = deque()  # Batches of messages, with their times of arrival.
        self._replies: list[tuple[float, bytes]] = []  # Each has the time at which it is due.

    @property
    @abstractmethod
    def leds(self) -> Floats:
        """What the LEDs show, as an `(n, 3)` array of colours for a computer's display."""

    @property
    def screen(self) -> NDArray[np.bool_] | None:
        """The pixels of the device's screen, or None if it has no screen."""
        return None

    @abstractmethod
    def _receive(self, message: bytes) -> None:
        """Act on one message. A malformed one may raise LookupError or ValueError, and is then ignored."""

    def feed(self, messages: list[bytes], now: float) -> None:
        """Queue messages from the host. They take effect in `advance`."""
        self._inbox.append((now, messages))

    def advance(self, now: float) -> list[bytes]:
        """Run until `now`, and return the messages that the device has sent."""
        self._process_inbox(now)
        self.now = now
        if not self._replies:
            return []
        due = [message for due_at, message in sorted(self._replies, key=lambda reply: reply[0]) if due_at <= now]
        self._replies = [(due_at, message) for due_at, message in self._replies if due_at > now]
        return due

    def operate(self, element: Element, value: int) -> list[bytes]:
        """Return what the device sends when the player sets a control to a value in 0-127."""
        status = NOTE_ON if element.is_note else CONTROL_CHANGE
        return [bytes([status, element.number, value])]

    def observe(self, message: bytes) -> None:  # noqa: B027
        """Follow a change that the real device reports, so that the emulator goes on mirroring it."""

    def _process_inbox(self, now: float) -> None:
        while self._inbox:
            arrived_at, messages = self._inbox[0]
            start = max(arrived_at, self._ready_at)
            if start > now + 1e-9:
                return
            self._inbox.popleft()
            self.now = start
            if self.model.is_paced and messages:
                # Messages that come too fast wait their turn, as they do in the system's USB queue.
                self._inbox.appendleft((start, messages[1:]))
                messages = messages[:1]
                self._ready_at = start + 1 / self.rate
            for message in messages:
                if message == _IDENTITY_INQUIRY:
                    self._identify()
                    continue
                try:
                    self._receive(message)
                except (LookupError, ValueError):
                    continue  # Hardware ignores what it cannot use.

    def _reply(self, message: bytes, delay: float = 0) -> None:
        self._replies.append((self.now + delay, message))

    def _identify(self, tail: bytes = bytes(6)) -> None:
        """Answer an identity inquiry, if the model does. `tail` follows the family code, and ends in the version."""
        if self.model.identities:
            self._reply(_IDENTITY_REPLY_START + self.model.identities[0] + tail + b"\xf7")

    def _parse_sysex(self, message: bytes) -> tuple[int | None, bytes]:
        """Return the command byte and the data of a SysEx for this model. For other messages the command is None."""
        if message.startswith(self.model.header) and message[-1] == 0xF7 and len(message) > 7:
            return message[6], message[7:-1]
        return None, b""
