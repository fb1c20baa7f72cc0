"""The red and green controllers, with their two buffers."""

from abc import abstractmethod

import numpy as np

from ...art.arrays import Floats
from ...art.palette import from_drive
from ..emulator import Emulator
from ..model import Model
from ..surface import Element

FLASH_PERIOD = 0.56  # seconds; the guides give none, so this one only looks plausible


class Buffers:
    """Two copies of each LED's red and green, and which of them shows and which is written."""

    def __init__(self, count: int, level: int = 0) -> None:
        self.copies = [bytearray([level * 0x11] * count) for _ in range(2)]
        self.displayed = self.updating = 0
        self.flashing_since: float | None = None
        self.duty_cycle = 1 / 5

    def write(self, led: int, velocity: int) -> None:
        self.copies[self.updating][led] = velocity & 0b110011
        if velocity & 0b1100:
            self.copies[1 - self.updating][led] = velocity & 0b110011 if velocity & 0b100 else 0

    def control(self, value: int, now: float) -> None:
        self.displayed, self.updating = value & 1, value >> 2 & 1
        self.flashing_since = now if value & 0b1000 else None
        if value & 0b10000:
            self.copies[self.updating][:] = self.copies[self.displayed]

    def get_visible(self, now: float) -> bytes:
        flips = 0 if self.flashing_since is None else int((now - self.flashing_since) / FLASH_PERIOD * 2)
        return bytes(self.copies[(self.displayed + flips) % 2])


class BufferedEmulator(Emulator):
    @property
    @abstractmethod
    def buffers(self) -> Buffers: ...

    @property
    def leds(self) -> Floats:
        buffers = self.buffers
        velocities = np.frombuffer(buffers.get_visible(self.now), np.uint8)
        drive = np.minimum([0, buffers.duty_cycle, 2 * buffers.duty_cycle, 1], 1)
        return from_drive(drive[np.stack([velocities & 3, velocities >> 4, velocities * 0], axis=1)], 1)

    def _apply_control(self, buffers: Buffers, value: int) -> Buffers:
        """The buffers after a value of CC 0."""
        if value == 0 or value >= 0x7D:
            return Buffers(len(self.model.surface.leds), max(value - 0x7C, 0))
        if 0x20 <= value <= 0x3D:
            buffers.control(value, self.now)
        return buffers


class LaunchpadEmulator(BufferedEmulator):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.is_drum_layout = False
        self._buffers, self._cursor = Buffers(80), 0

    @property
    def buffers(self) -> Buffers:
        return self._buffers

    def operate(self, element: Element, value: int) -> list[bytes]:
        if not element.is_note:
            return super().operate(element, value)
        led = self.model.surface.leds.index(element)
        return [bytes([0x90, next(key for key in range(128) if self._find_led(key) == led), value])]

    def _receive(self, message: bytes) -> None:
        status, key, value = message
        if status == 0x92:
            first, self._cursor = self._cursor, self._cursor + 2
            self._buffers.write(first, key)
            self._buffers.write(first + 1, value)
        elif status in (0x80, 0x90, 0xB0):
            self._cursor = 0
            if status == 0xB0:
                self._control_change(key, value)
            elif (led := self._find_led(key)) is not None:
                self._buffers.write(led, value if status == 0x90 else 0)

    def _control_change(self, number: int, value: int) -> None:
        if number == 0:
            self._buffers = self._apply_control(self._buffers, value)
            self.is_drum_layout = value == 2 if value <= 2 or value >= 0x7D else self.is_drum_layout
        elif number in (0x1E, 0x1F):
            self._buffers.duty_cycle = (value // 16 + (1 if number == 0x1E else 9)) / (value % 16 + 3)
        elif 0x68 <= number <= 0x6F:
            self._buffers.write(72 + number - 0x68, value)

    def _find_led(self, key: int) -> int | None:
        if not self.is_drum_layout:
            row, col = divmod(key, 16)
            return 8 * row + col if col < 8 else 64 + row
        if not 36 <= key < 108:
            return None
        half, within = divmod(key - 36, 32)
        return 64 + within if half == 2 else 8 * (7 - within // 4) + 4 * half + within % 4


class LaunchControlEmulator(BufferedEmulator):
    """Its user templates have the factory ones' notes and CCs."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        leds = model.surface.leds
        self.template = 0
        self.toggles: dict[tuple[int, int], bool] = {}  # by template and button
        self.templates = [Buffers(len(leds)) for _ in range(16)]
        self._addresses = {
            (True, 13 + n // 8 + 16 * (n % 8)) if led.kind == "knob" else (led.is_note, led.number): n
            for n, led in enumerate(leds)
        }

    @property
    def buffers(self) -> Buffers:
        return self.templates[self.template]

    @property
    def leds(self) -> Floats:
        leds = super().leds
        for led in self.model.surface.names.values():  # the side buttons that send notes are yellow, the arrows red
            leds[led] = leds[led].max() * np.array([1, self.model.surface.leds[led].is_note, 0])
        return leds

    def operate(self, element: Element, value: int) -> list[bytes]:
        return [bytes([(0x90 if element.is_note else 0xB0) + self.template, element.number, value])]

    def observe(self, message: bytes) -> None:
        command, data = self._parse_sysex(message)
        if command == 0x77 and len(data) == 1 and data[0] < 16:
            self.template = data[0]

    def _receive(self, message: bytes) -> None:
        command, data = self._parse_sysex(message)
        kind, channel = divmod(message[0], 16)
        pairs = zip(data[1::2], data[2::2], strict=False)
        if command == 0x77:
            self.observe(message)
            self._reply(message)
        elif command == 0x78:
            for led, velocity in pairs:
                self.templates[data[0]].write(led, velocity)
        elif command == 0x7B:
            self.toggles.update({(data[0], button): value > 0 for button, value in pairs})
        elif kind == 0xB and message[1] == 0:
            self.templates[channel] = self._apply_control(self.templates[channel], message[2])
        elif kind in (0x8, 0x9, 0xB) and channel == self.template:
            self.buffers.write(self._addresses[kind != 0xB, message[1]], message[2] * (kind != 0x8))
