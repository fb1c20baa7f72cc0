"""A Launch Control XL 3's DAW port."""

import math

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Floats
from ...art.palette import DRIVE, from_drive
from ..emulator import Emulator
from ..model import Model
from ..surface import Element
from .display import Display

ALWAYS_ANSWERED = (30, 63, 69, 70, 71, 72, 73)  # the feature controls that reply without being asked to
IN_FLASH = (100, 111, 112, 113, 120, 121)


class Xl3Emulator(Emulator):
    reply_delay = 0.068

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.daw_mode = False
        self.display = Display()
        self.features = dict.fromkeys(ALWAYS_ANSWERED + IN_FLASH, 0) | {30: 6, 111: 127, 112: 127}
        self.positions = [0] * 128  # by CC
        self.lost_bitmaps = 0
        self._answers_all = False
        self._drive = bytearray(3 * 128)  # by CC
        self._busy_until = -math.inf
        self._rgb = model.header + b"\x01\x53"
        self._ccs = [led.number for led in model.surface.leds]

    @property
    def leds(self) -> Floats:
        return from_drive(np.array(self._drive).reshape(128, 3)[self._ccs] * self._shows_host_output(), 127)

    @property
    def screen(self) -> NDArray[np.bool_]:
        return self.display.render(self.now) & self._shows_host_output()

    def operate(self, element: Element, value: int) -> list[bytes]:
        if element.kind == "button":
            return [bytes([0xB6 if element.name == "shift" else 0xB0, element.number, value])]
        before, self.positions[element.number] = self.positions[element.number], value
        self.display.show_pop_up(element.number, value, self.now)
        if element.row is not None and self.features[(69, 72, 73)[element.row]]:
            return [bytes([0xBF, element.number + 64, min(max(64 + value - before, 0), 127)])]
        return [bytes([0xBF, element.number, value])]

    def observe(self, message: bytes) -> None:
        if message[:2] == b"\xb6\x1e":
            self.features[30] = message[2]

    def _shows_host_output(self) -> bool:
        return self.daw_mode and self.features[30] in (1, 2)

    def _identify(self, tail: bytes = bytes.fromhex("00 01 01 02 0C 1B")) -> None:
        super()._identify(tail)

    def _receive(self, message: bytes) -> None:
        if len(message) == 13 and message.startswith(self._rgb):  # nearly all of them
            self._drive[3 * message[8] : 3 * message[8] + 3] = message[9:12]
            return
        command, data = self._parse_sysex(message)
        if command == 0x02:
            if self.daw_mode and not data[0]:
                self.features[30] = 6
                self._reply(b"\xb6\x1e\x06")  # it falls back to Custom Mode 1, and says so
            self.daw_mode = data[0] == 127
            self._reply(message)
        elif command == 0x04:
            self.display.configure(data[0], data[1], self.now)
        elif command == 0x06:
            self.display.texts[data[0], data[1]] = data[2:]
        elif command == 0x09 and data[0] in (0x35, 0x36) and len(data) == 1217:
            self._bitmap(data[0], data[1:])
        elif message == b"\xf0\x00\x20\x29\x00\x42\x02\xf7":
            self._reply(message[:-1] + b"EMULATED000000\xf7")
        elif len(message) == 3:
            self._channel_message(*message)

    def _bitmap(self, target: int, data: bytes) -> None:
        if self.now < self._busy_until:
            self.lost_bitmaps += 1
            return
        self.display.bitmap = target, data
        self._busy_until = self.now + self.reply_delay
        self._reply(self.model.header + b"\x09\xf7", self.reply_delay)

    def _channel_message(self, status: int, number: int, value: int) -> None:
        if status == 0xB0:
            self._drive[3 * number : 3 * number + 3] = bytes(DRIVE[value] // 2)
        elif status == 0xBF:
            self.positions[number] = value
        elif (status, number) == (0x9F, 0x0B):
            self._answers_all = value > 0
            self._reply(bytes([status, number, value]))
        elif (status, number) == (0x9F, 0x0C) and self.daw_mode != (value > 0):
            self.daw_mode = value > 0
            self._reply(bytes([status, number, value]))
        elif status in (0xB6, 0xB7) and number in self.features and (self.daw_mode or self._answers_all):
            if status == 0xB6:
                self.features[number] = value
            if self._answers_all or number in ALWAYS_ANSWERED:
                self._reply(bytes([0xB6, number, self.features[number]]))
