"""The driver that sends frames to the RGB Launchpads, and decodes their buttons."""

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Bytes, Floats
from ...art.palette import to_drive
from ..driver import Driver
from ..events import Event
from .protocol import Command, RgbModel

SIDE_LIGHT = 99  # The number of the LED on the side of the Launchpad Pro.
SET_WHOLE_GRID = b"\x0f\x00"  # The Pro's SysEx command that takes a colour for each LED number, 0-99.


class RgbDriver(Driver):
    """The driver of the RGB Launchpads. It sends a frame as one SysEx that holds the changed LEDs."""

    model: RgbModel

    def __init__(self, model: RgbModel) -> None:
        super().__init__(model)
        self._numbers = np.array([led.number for led in model.surface.leds])
        self._entries = np.array([[*model.entry_prefix, number, 0, 0, 0] for number in self._numbers], np.uint8)
        self._colors = self._entries[:, -3:]  # This is a view, so writing to it fills in the entries.
        self._message_start = model.header + bytes([model.led_command])

    def start(self) -> None:
        self._change_mode(self.model.take_over_commands)
        self.forget()

    def stop(self, now: float) -> None:
        self.forget()
        self.queued += self.flush(np.zeros_like(self.shown))
        self._change_mode(self.model.hand_back_commands)

    def quantize(self, leds: Floats) -> Bytes:
        return to_drive(leds, self.model.max_level)

    def encode(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        self._colors[...] = levels
        if len(leds) > self.model.max_leds_per_message:
            return self._encode_whole_grid(levels, leds)
        entries = self._entries if len(leds) == len(levels) else self._entries.take(leds, axis=0)
        return [self._message_start + entries.tobytes() + b"\xf7"]

    def decode(self, message: bytes, now: float) -> Event | None:
        return self._decode_channel_message(message)

    def _encode_whole_grid(self, levels: Bytes, leds: NDArray[np.intp]) -> list[bytes]:
        """Return a frame as a whole 10 x 10 grid, followed by the side light if that has changed.

        Only the Pro needs this, as it has more LEDs than its usual message holds. On Novation's firmware the
        side light needs a message of its own. The light-show firmware also takes it from the grid's last entry.
        """
        grid = np.zeros((100, 3), np.uint8)
        grid[self._numbers] = levels
        messages = [self.model.header + SET_WHOLE_GRID + grid.tobytes() + b"\xf7"]
        side_light = leds[self._numbers[leds] == SIDE_LIGHT]
        if len(side_light):
            messages.append(self._message_start + self._entries[side_light].tobytes() + b"\xf7")
        return messages

    def _change_mode(self, commands: tuple[Command, ...]) -> None:
        for command in commands:
            self.queued += [self.model.sysex(*command), self.model.mode_change_delay]
