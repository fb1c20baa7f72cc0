"""The emulator of the RGB Launchpads."""

import numpy as np

from ...art.arrays import Bytes, Floats
from ...art.palette import DRIVE, from_drive
from ..emulator import Emulator
from .protocol import RgbModel

# These are SysEx commands.
_SET_LEDS_MK3 = 0x03  # The X, the Mini MK3 and the Pro MK3 use this one.
_SET_LEDS_MK2 = 0x0B  # The MK2 and the Pro use this one.
_SET_ALL_LEDS = 0x0E  # This is its meaning on the MK2 and the Pro. On the others it changes the mode.
_SET_WHOLE_GRID = 0x0F  # Only the Pro has this one.

# In `_SET_LEDS_MK3`, each LED's entry starts with one of these types.
_PALETTE_ENTRY = 0
_RGB_ENTRY = 3


class RgbEmulator(Emulator):
    """An emulated RGB Launchpad. It shows the host's colours only while it is taken over."""

    model: RgbModel

    def __init__(self, model: RgbModel) -> None:
        super().__init__(model)
        self.is_taken_over = False
        self._drive = np.zeros((128, 3), np.uint8)  # The levels of red, green and blue for each LED number.
        self._numbers = [led.number for led in model.surface.leds]

    @property
    def leds(self) -> Floats:
        drive = self._drive[self._numbers]
        return from_drive(drive if self.is_taken_over else np.zeros_like(drive), self.model.max_level)

    def _receive(self, message: bytes) -> None:
        command, data = self._parse_sysex(message)
        is_mk3 = self.model.led_command == _SET_LEDS_MK3
        is_pro = self.model.max_leds_per_message < len(self._numbers)  # Only it has more LEDs than a message holds.
        if (command, *data) == self.model.take_over_commands[-1]:  # The last command completes the take-over.
            self.is_taken_over = True
        elif (command, *data) in self.model.hand_back_commands:
            self.is_taken_over = False
        elif command == _SET_LEDS_MK3 and is_mk3:
            self._set_typed_entries(data)
        elif command == _SET_LEDS_MK2 and not is_mk3:
            self._set_colors(np.frombuffer(data, np.uint8).reshape(-1, 4))
        elif command == _SET_WHOLE_GRID and is_pro and data[0] == 0:  # The 0 chooses the 10 x 10 grid.
            grid = np.frombuffer(data, np.uint8, count=300, offset=1).reshape(100, 3)
            self._drive[:99] = grid[:99]  # This command does not set the side light, which is number 99.
        elif command == _SET_ALL_LEDS and data == b"\0":
            self._drive[:] = 0

    def _set_colors(self, entries: Bytes) -> None:
        """Set LEDs from rows of a number, red, green and blue. A message with too many of them is ignored."""
        if len(entries) <= self.model.max_leds_per_message:
            self._drive[entries[:, 0]] = np.minimum(entries[:, 1:], self.model.max_level)

    def _set_typed_entries(self, data: bytes) -> None:
        if set(data[::5]) == {_RGB_ENTRY}:  # Frames have only RGB entries, so they take this quick path.
            self._set_colors(np.frombuffer(data, np.uint8).reshape(-1, 5)[:, 1:])
            return
        while data and data[0] in (_PALETTE_ENTRY, _RGB_ENTRY):
            if data[0] == _RGB_ENTRY:
                self._drive[data[1]] = list(data[2:5])
                data = data[5:]
            else:
                self._drive[data[1]] = DRIVE[data[2]] // 2  # The palette goes to 255, and these LEDs to 127.
                data = data[3:]
