"""A frame is one SysEx that holds the changed LEDs."""

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Bytes, Floats
from ...art.palette import to_drive
from ..driver import Driver
from ..events import Event
from .protocol import RgbModel

SIDE_LIGHT = 99


class RgbDriver(Driver):
    model: RgbModel

    def __init__(self, model: RgbModel) -> None:
        super().__init__(model)
        self._numbers = np.array([led.number for led in model.surface.leds])
        self._entries = np.array([[*model.entry_prefix, number, 0, 0, 0] for number in self._numbers], np.uint8)
        self._colors, self._head = self._entries[:, -3:], model.header + bytes([model.led_command])

    def start(self) -> None:
        self._change_mode(self.model.take_over_commands)
        self.forget()

    def stop(self, now: float) -> None:
        self.forget()
        self.queued += self.flush(np.zeros_like(self.shown))
        self._change_mode(self.model.hand_back_commands)

    def quantise(self, leds: Floats) -> Bytes:
        return to_drive(leds, self.model.max_level)

    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        self._colors[...] = levels
        if len(leds) <= self.model.max_leds:
            entries = self._entries if len(leds) == len(levels) else self._entries.take(leds, axis=0)
            return [self._head + entries.tobytes() + b"\xf7"]
        # Only the Pro has more LEDs than a message holds. It takes its whole 10 x 10 field at once instead.
        field = np.zeros((100, 3), np.uint8)
        field[self._numbers] = levels
        field[SIDE_LIGHT] = 0
        messages = [self.model.header + b"\x0f\x00" + field.tobytes() + b"\xf7"]
        if len(side := leds[self._numbers[leds] == SIDE_LIGHT]):
            messages.append(self._head + self._entries[side].tobytes() + b"\xf7")
        return messages

    def decode(self, message: bytes, now: float) -> Event | None:
        return self._decode_channel_message(message)

    def _change_mode(self, commands: tuple[tuple[int, ...], ...]) -> None:
        for command in commands:
            self.queued += [self.model.sysex(*command), self.model.mode_change_delay]
