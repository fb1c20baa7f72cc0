"""The MIDI channel messages that a show sends."""

import math
from typing import NamedTuple

NOTE_OFF = 0x80
NOTE_ON = 0x90
CONTROL_CHANGE = 0xB0
SYSTEM_RESET = 0xFF


class ControlChange(NamedTuple):
    """A CC message. The channel is counted from 0."""

    channel: int
    number: int
    value: int

    @property
    def key(self) -> tuple[int, int]:
        """The channel and the number, which together say which controller is meant."""
        return self.channel, self.number

    def encode(self) -> bytes:
        return bytes([CONTROL_CHANGE + self.channel, self.number, self.value])


class RawMessage(NamedTuple):
    """A whole MIDI message from `f.send`, which is sent as it is."""

    data: bytes


def to_velocity(level: float) -> int:
    """Turn a level in 0..1 into a velocity. Only a level of 0 gives 0, because that velocity ends a note."""
    return min(max(round(127 * level), math.ceil(min(level, 1))), 127)
