"""The emulator of the XL 3 and the LC 3. It has its own copies of the protocol's numbers."""

import math

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import Floats
from ...art.palette import DRIVE, from_drive
from ..emulator import Emulator
from ..model import Model
from ..surface import Element
from .display import Display

# These are status bytes.
_BUTTON = 0xB0
_FEATURE = 0xB6
_QUERY = 0xB7
_POSITION = 0xBF
_SWITCH = 0x9F  # This is a note on channel 16. The next two are the notes that it takes.
_FEATURE_REPLIES_NOTE = 0x0B
_DAW_MODE_NOTE = 0x0C

# These are SysEx commands.
_SET_DAW_MODE = 0x02
_CONFIGURE_DISPLAY = 0x04
_SET_TEXT = 0x06
_SET_BITMAP = 0x09

# These are the CCs of feature controls.
_MODE = 30
_RELATIVE_ROWS = (69, 72, 73)
_LED_BRIGHTNESS = 111
_SCREEN_BRIGHTNESS = 112
_ALWAYS_ANSWERED = (30, 63, 69, 70, 71, 72, 73)  # These reply even while the others' replies are turned off.
_STORED_IN_FLASH = (100, 111, 112, 113, 120, 121)

_DAW_MODES = (1, 2)
_CUSTOM_MODE_1 = 6
_BITMAP_TARGETS = (0x35, 0x36)
_SERIAL_REQUEST = bytes.fromhex("F0 00 20 29 00 42 02 F7")
_IDENTITY_TAIL = bytes.fromhex("00 01 01 02 0C 1B")  # This says that it is the DAW port, with firmware 1.2.1563.


class Xl3Emulator(Emulator):
    """The DAW port of an emulated Launch Control XL 3 or Launch Control 3."""

    reply_delay = 0.068  # The seconds that it takes to acknowledge a bitmap. Another that comes meanwhile is lost.

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.is_in_daw_mode = False
        self.display = Display()
        self.features = dict.fromkeys(_ALWAYS_ANSWERED + _STORED_IN_FLASH, 0)
        self.features |= {_MODE: _CUSTOM_MODE_1, _LED_BRIGHTNESS: 127, _SCREEN_BRIGHTNESS: 127}
        self.positions = [0] * 128  # The position of each encoder and fader, at the index of its CC.
        self.lost_bitmaps = 0
        self._has_feature_replies = False
        self._drive = bytearray(3 * 128)  # The levels of red, green and blue for each CC.
        self._busy_until = -math.inf
        self._rgb_message_start = model.header + b"\x01\x53"
        self._led_ccs = [led.number for led in model.surface.leds]

    @property
    def leds(self) -> Floats:
        drive = np.array(self._drive).reshape(128, 3)[self._led_ccs]
        return from_drive(drive if self._is_host_visible() else np.zeros_like(drive), 127)

    @property
    def screen(self) -> NDArray[np.bool_]:
        pixels = self.display.render(self.now)
        return pixels if self._is_host_visible() else np.zeros_like(pixels)

    def operate(self, element: Element, value: int) -> list[bytes]:
        cc = element.number
        if element.kind == "button":
            return [bytes([_FEATURE if element.name == "shift" else _BUTTON, cc, value])]
        steps = value - self.positions[cc]
        self.positions[cc] = value
        self.display.show_pop_up(cc, value, self.now)
        is_relative = element.row is not None and self.features[_RELATIVE_ROWS[element.row]]
        if is_relative:
            return [bytes([_POSITION, cc + 64, min(max(64 + steps, 0), 127)])]
        return [bytes([_POSITION, cc, value])]

    def observe(self, message: bytes) -> None:
        if message[:2] == bytes([_FEATURE, _MODE]):
            self.features[_MODE] = message[2]

    def _is_host_visible(self) -> bool:
        """Return whether the device is in a mode that shows the host's colours and pictures."""
        return self.is_in_daw_mode and self.features[_MODE] in _DAW_MODES

    def _identify(self, tail: bytes = _IDENTITY_TAIL) -> None:
        super()._identify(tail)

    def _receive(self, message: bytes) -> None:
        if len(message) == 13 and message.startswith(self._rgb_message_start):  # Nearly every message is one of these.
            start = 3 * message[8]
            self._drive[start : start + 3] = message[9:12]
            return
        command, data = self._parse_sysex(message)
        if command == _SET_DAW_MODE:
            self._set_daw_mode(data[0])
            self._reply(message)
        elif command == _CONFIGURE_DISPLAY:
            self.display.configure(data[0], data[1], self.now)
        elif command == _SET_TEXT:
            self.display.texts[data[0], data[1]] = data[2:]
        elif command == _SET_BITMAP and data[0] in _BITMAP_TARGETS and len(data) == 1 + 64 * 19:
            self._receive_bitmap(data[0], data[1:])
        elif message == _SERIAL_REQUEST:
            self._reply(message[:-1] + b"EMULATED000000\xf7")
        elif len(message) == 3:
            self._receive_channel_message(*message)

    def _set_daw_mode(self, value: int) -> None:
        if self.is_in_daw_mode and value == 0:  # The device falls back to Custom Mode 1, and reports that.
            self.features[_MODE] = _CUSTOM_MODE_1
            self._reply(bytes([_FEATURE, _MODE, _CUSTOM_MODE_1]))
        self.is_in_daw_mode = value == 127

    def _receive_bitmap(self, target: int, data: bytes) -> None:
        if self.now < self._busy_until:
            self.lost_bitmaps += 1
            return
        self.display.bitmap = target, data
        self._busy_until = self.now + self.reply_delay
        self._reply(self.model.sysex(_SET_BITMAP), self.reply_delay)

    def _receive_channel_message(self, status: int, number: int, value: int) -> None:
        if status == _BUTTON:  # The value is a palette colour for an LED.
            self._drive[3 * number : 3 * number + 3] = bytes(DRIVE[value] // 2)
        elif status == _POSITION:
            self.positions[number] = value
        elif status == _SWITCH:
            self._receive_switch(number, value)
        elif (
            status in (_FEATURE, _QUERY)
            and number in self.features
            and (self.is_in_daw_mode or self._has_feature_replies)
        ):
            if status == _FEATURE:
                self.features[number] = value
            if self._has_feature_replies or number in _ALWAYS_ANSWERED:
                self._reply(bytes([_FEATURE, number, self.features[number]]))

    def _receive_switch(self, note: int, velocity: int) -> None:
        is_on = velocity > 0
        if note == _FEATURE_REPLIES_NOTE:
            self._has_feature_replies = is_on
            self._reply(bytes([_SWITCH, note, velocity]))
        elif note == _DAW_MODE_NOTE and is_on != self.is_in_daw_mode:  # This one is echoed only if it changes the mode.
            self.is_in_daw_mode = is_on
            self._reply(bytes([_SWITCH, note, velocity]))
