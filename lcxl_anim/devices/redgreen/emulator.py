"""The emulators of the red and green controllers. They have their own copies of the protocol's numbers."""

from abc import abstractmethod

import numpy as np

from ...art.arrays import Floats
from ...art.palette import from_drive
from ...midi.messages import CONTROL_CHANGE, NOTE_OFF, NOTE_ON
from ..emulator import Emulator
from ..model import Model
from ..surface import Element

FLASH_PERIOD = 0.56  # In seconds. Novation's guides give no figure, so this one is only chosen to look plausible.

# These are the bits of a velocity.
_COLOR_BITS = 0b110011
_COPY_BIT = 0b000100  # Write the colour to the other buffer too.
_CLEAR_BIT = 0b001000  # Clear the LED in the other buffer, unless the colour is copied.

# These are values of CC 0.
_RESET = 0x00
_XY_LAYOUT = 0x01
_DRUM_LAYOUT = 0x02
_BUFFER_COMMANDS = range(0x20, 0x3E)
_FIRST_TEST = 0x7D  # This value and the two after it reset the device, and light every LED at level 1, 2 or 3.

_RAPID_UPDATE = 0x92  # A Launchpad's status byte for setting the next two LEDs.

# These are the Launch Controls' SysEx commands.
_SELECT_TEMPLATE = 0x77
_SET_LEDS = 0x78
_SET_TOGGLE = 0x7B


class Buffers:
    """A device's two LED buffers. One is displayed and one is updated, and they may be the same one."""

    def __init__(self, count: int, level: int = 0) -> None:
        self.copies = [bytearray([level * 0x11] * count) for _ in range(2)]
        self.displayed = 0
        self.updating = 0
        self.flashing_since: float | None = None
        self.duty_cycle = 1 / 5

    def write(self, led: int, velocity: int) -> None:
        color = velocity & _COLOR_BITS
        self.copies[self.updating][led] = color
        if velocity & _COPY_BIT:
            self.copies[1 - self.updating][led] = color
        elif velocity & _CLEAR_BIT:
            self.copies[1 - self.updating][led] = 0

    def apply_command(self, value: int, now: float) -> None:
        """Apply a buffer command. Its bits choose the two buffers, turn flashing on, and ask for a copy."""
        self.displayed = value & 1
        self.updating = value >> 2 & 1
        self.flashing_since = now if value & 0b1000 else None
        if value & 0b10000:
            self.copies[self.updating][:] = self.copies[self.displayed]

    def get_visible(self, now: float) -> bytes:
        flips = 0 if self.flashing_since is None else int((now - self.flashing_since) / FLASH_PERIOD * 2)
        return bytes(self.copies[(self.displayed + flips) % 2])


class BufferedEmulator(Emulator):
    """What the emulators of the Launchpads and the Launch Controls share."""

    @property
    @abstractmethod
    def buffers(self) -> Buffers:
        """The pair of buffers that the LEDs show."""

    @property
    def leds(self) -> Floats:
        buffers = self.buffers
        velocities = np.frombuffer(buffers.get_visible(self.now), np.uint8)
        levels = np.stack([velocities & 3, velocities >> 4, velocities * 0], axis=1)  # Red, green, and no blue.
        drive_of_level = np.minimum([0, buffers.duty_cycle, 2 * buffers.duty_cycle, 1], 1)
        return from_drive(drive_of_level[levels], 1)

    def _apply_control(self, buffers: Buffers, value: int) -> Buffers:
        """Apply a value of CC 0, and return the buffers to use from then on. A reset makes new ones."""
        if value == _RESET:
            return Buffers(len(self.model.surface.leds))
        if value >= _FIRST_TEST:
            return Buffers(len(self.model.surface.leds), level=value - _FIRST_TEST + 1)
        if value in _BUFFER_COMMANDS:
            buffers.apply_command(value, self.now)
        return buffers


class LaunchpadEmulator(BufferedEmulator):
    """An emulated Launchpad, S or Mini. LEDs 0-63 are the grid, 64-71 the right column, and 72-79 the top row."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.is_drum_layout = False
        self._buffers = Buffers(80)
        self._cursor = 0  # The LED at which the next rapid update starts.

    @property
    def buffers(self) -> Buffers:
        return self._buffers

    def operate(self, element: Element, value: int) -> list[bytes]:
        if not element.is_note:
            return super().operate(element, value)
        led = self.model.surface.leds.index(element)
        note = next(note for note in range(128) if self._find_led(note) == led)
        return [bytes([NOTE_ON, note, value])]

    def _receive(self, message: bytes) -> None:
        status, number, value = message
        if status == _RAPID_UPDATE:  # Both of its data bytes are velocities.
            led = self._cursor
            self._cursor += 2
            self._buffers.write(led, message[1])
            self._buffers.write(led + 1, message[2])
        elif status == CONTROL_CHANGE:
            self._cursor = 0
            self._receive_cc(number, value)
        elif status in (NOTE_OFF, NOTE_ON):
            self._cursor = 0
            self._receive_note(number, value if status == NOTE_ON else 0)

    def _receive_note(self, note: int, velocity: int) -> None:
        led = self._find_led(note)
        if led is not None:
            self._buffers.write(led, velocity)

    def _receive_cc(self, number: int, value: int) -> None:
        if number == 0:
            self._buffers = self._apply_control(self._buffers, value)
            if value in (_RESET, _XY_LAYOUT, _DRUM_LAYOUT) or value >= _FIRST_TEST:
                self.is_drum_layout = value == _DRUM_LAYOUT
        elif number in (0x1E, 0x1F):  # These set the duty cycle.
            numerator = value // 16 + (1 if number == 0x1E else 9)
            denominator = value % 16 + 3
            self._buffers.duty_cycle = numerator / denominator
        elif 0x68 <= number <= 0x6F:  # These are the top row.
            self._buffers.write(72 + number - 0x68, value)

    def _find_led(self, note: int) -> int | None:
        """Return the LED that a note addresses in the current layout, if any."""
        if not self.is_drum_layout:
            row, col = divmod(note, 16)
            return 8 * row + col if col < 8 else 64 + row
        if not 36 <= note < 108:
            return None
        # The drum layout counts up the left half of the grid, then up the right half, then down the right column.
        block, offset = divmod(note - 36, 32)
        if block == 2:
            return 64 + offset
        row = 7 - offset // 4
        col = 4 * block + offset % 4
        return 8 * row + col


class LaunchControlEmulator(BufferedEmulator):
    """An emulated Launch Control XL or Launch Control. Its user templates have the factory ones' notes and CCs."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        leds = model.surface.leds
        self.template = 0
        self.toggles: dict[tuple[int, int], bool] = {}  # The keys are templates and button indices.
        self.templates = [Buffers(len(leds)) for _ in range(16)]
        self._led_indices: dict[tuple[bool, int], int] = {}  # The keys are like an element's `is_note` and `number`.
        for index, led in enumerate(leds):
            if led.kind == "knob":  # A knob sends a CC, but its LED responds to a note.
                row, col = divmod(index, 8)
                self._led_indices[True, 13 + row + 16 * col] = index
            else:
                self._led_indices[led.is_note, led.number] = index

    @property
    def buffers(self) -> Buffers:
        return self.templates[self.template]

    @property
    def leds(self) -> Floats:
        leds = super().leds
        surface = self.model.surface
        for index in surface.names.values():
            # The side buttons that send notes are yellow, and the arrows are red.
            color = [1, 1, 0] if surface.leds[index].is_note else [1, 0, 0]
            leds[index] = leds[index].max() * np.array(color)
        return leds

    def operate(self, element: Element, value: int) -> list[bytes]:
        status = NOTE_ON if element.is_note else CONTROL_CHANGE
        return [bytes([status + self.template, element.number, value])]

    def observe(self, message: bytes) -> None:
        command, data = self._parse_sysex(message)
        if command == _SELECT_TEMPLATE and len(data) == 1 and data[0] < 16:
            self.template = data[0]

    def _receive(self, message: bytes) -> None:
        command, data = self._parse_sysex(message)
        kind = message[0] & 0xF0
        channel = message[0] % 16
        pairs = zip(data[1::2], data[2::2], strict=False)  # They follow the template, which is `data[0]`.
        if command == _SELECT_TEMPLATE:
            self.observe(message)
            self._reply(message)
        elif command == _SET_LEDS:
            for led, velocity in pairs:
                self.templates[data[0]].write(led, velocity)
        elif command == _SET_TOGGLE:
            self.toggles.update({(data[0], button): value > 0 for button, value in pairs})
        elif kind == CONTROL_CHANGE and message[1] == 0:
            self.templates[channel] = self._apply_control(self.templates[channel], message[2])
        elif kind in (NOTE_OFF, NOTE_ON, CONTROL_CHANGE) and channel == self.template:
            is_note = kind != CONTROL_CHANGE
            number, value = message[1], message[2]
            self.buffers.write(self._led_indices[is_note, number], 0 if kind == NOTE_OFF else value)
