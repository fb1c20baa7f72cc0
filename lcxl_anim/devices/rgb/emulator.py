"""An RGB Launchpad."""

import numpy as np

from ...art.arrays import Floats
from ...art.palette import DRIVE, from_drive
from ..emulator import Emulator
from .protocol import RgbModel


class RgbEmulator(Emulator):
    model: RgbModel

    def __init__(self, model: RgbModel) -> None:
        super().__init__(model)
        self.taken_over = False
        self._drive = np.zeros((128, 3), np.uint8)  # by LED number
        self._numbers = [led.number for led in model.surface.leds]

    @property
    def leds(self) -> Floats:
        return from_drive(self._drive[self._numbers] * self.taken_over, self.model.max_level)

    def _receive(self, message: bytes) -> None:
        command, data = self._parse_sysex(message)
        is_mk3 = self.model.led_command == 0x03
        if (command, *data) == self.model.take_over_commands[-1]:
            self.taken_over = True
        elif (command, *data) in self.model.hand_back_commands:
            self.taken_over = False
        elif command == 0x03 and is_mk3:
            self._light_specs(data)
        elif command == 0x0B and not is_mk3:
            self._light(np.frombuffer(data, np.uint8).reshape(-1, 4))
        elif command == 0x0F and self.model.max_leds < len(self._numbers) and data[0] == 0:
            self._drive[:99] = np.frombuffer(data, np.uint8, 300, 1).reshape(100, 3)[:99]
        elif command == 0x0E and data == b"\0":
            self._drive[:] = 0

    def _light(self, entries: np.typing.NDArray[np.uint8]) -> None:
        if len(entries) <= self.model.max_leds:
            self._drive[entries[:, 0]] = np.minimum(entries[:, 1:], self.model.max_level)

    def _light_specs(self, data: bytes) -> None:
        if set(data[::5]) == {3}:  # all RGB, as frames are
            self._light(np.frombuffer(data, np.uint8).reshape(-1, 5)[:, 1:])
            return
        while data and data[0] in (0, 3):
            self._drive[data[1]] = list(data[2:5]) if data[0] else DRIVE[data[2]] // 2
            data = data[5 if data[0] else 3 :]
