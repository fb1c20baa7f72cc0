"""The screen of an emulated XL 3. Bitmaps are exact, but text is drawn in this package's font, not the device's."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...art import draw
from .protocol import SYMBOLS

TEXT_TIMEOUT = 1.0  # The seconds for which a temporary text stays up.

# These are display targets. Those of the faders and the encoders are their CCs.
_CONTROLS = range(5, 37)
_STATIONARY = 0x35
_TEMPORARY = 0x36

# These describe a display's configuration byte.
_ARRANGEMENT_BITS = 0x1F  # All clear cancels the display, and all set triggers it.
_POP_UP_ON_CHANGE = 0x40
_DEFAULT_CONTROL_CONFIG = 0x64

_FIELD_COUNTS = {1: 2, 2: 3, 3: 9, 4: 1}  # How many text fields each arrangement has.
_SYMBOLS = {code: symbol for symbol, code in SYMBOLS.items()}
_COLUMNS = np.arange(128)


class _TemporaryText(NamedTuple):
    target: int
    until: float
    value: int = 0  # The value of the control that brought it up.


class Display:
    """The texts and the bitmap that an emulated XL 3 holds, and which of them is on its screen."""

    def __init__(self) -> None:
        self.bitmap: tuple[int, bytes] | None = None  # A target and its data. The firmware holds only one bitmap.
        self.configs = dict.fromkeys(_CONTROLS, _DEFAULT_CONTROL_CONFIG) | {_STATIONARY: 0, _TEMPORARY: 0}
        self.texts: dict[tuple[int, int], bytes] = {}  # The keys are targets and field indices.
        self._is_stationary_up = False
        self._temporary = _TemporaryText(0, -math.inf)

    def configure(self, target: int, config: int, now: float) -> None:
        """Set a target's arrangement, or cancel or trigger its display."""
        if config & _ARRANGEMENT_BITS not in (0, _ARRANGEMENT_BITS):
            self.configs[target] = config if target in self.configs else 0
            return
        if self.bitmap and self.bitmap[0] == target:
            self.bitmap = None
        if target == _STATIONARY:
            self._is_stationary_up = config > 0
        elif config:
            self._temporary = _TemporaryText(target, now + TEXT_TIMEOUT)
        elif self._temporary.target == target:
            self._temporary = _TemporaryText(target, -math.inf)

    def show_pop_up(self, target: int, value: int, now: float) -> None:
        """Bring up the display of a control that has moved, unless its pop-up is turned off."""
        if self.configs[target] & _POP_UP_ON_CHANGE:
            self._temporary = _TemporaryText(target, now + TEXT_TIMEOUT, value)

    def get_fields(self, now: float) -> list[str] | None:
        """Return the fields of the text on the screen, or None if it shows a bitmap or nothing."""
        target, until, value = self._temporary
        if now >= until:
            if self.bitmap or not self._is_stationary_up:
                return None
            target = _STATIONARY
        arrangement = self.configs.get(target, 0) & _ARRANGEMENT_BITS
        texts = [self.texts.get((target, field), b"") for field in range(_FIELD_COUNTS.get(arrangement, 0))]
        fields = [text[:20].decode().translate(_SYMBOLS) for text in texts]
        if arrangement == 4:  # This one shows the control's own value under the name.
            fields.append(str(value))
        return fields

    def render(self, now: float) -> NDArray[np.bool_]:
        """Return the pixels of the screen."""
        fields = self.get_fields(now)
        bitmap = self.bitmap
        if fields is None and bitmap:
            return _unpack(bitmap[1])
        canvas = np.zeros((64, 128), np.float32)
        if fields and len(fields) == 9:  # This is a title above two rows of four names.
            draw.text(canvas, fields[0], y=4, size=9)
            for index, name in enumerate(fields[1:]):
                row, col = divmod(index, 4)
                top = 26 + 18 * row
                left = 32 * col
                draw.text(canvas[top : top + 9, left : left + 31], name, size=5)
        elif fields:
            draw.text(canvas, "\n".join(fields), size=10, fit=True)
        return canvas > 0


def _unpack(data: bytes) -> NDArray[np.bool_]:
    """Return a bitmap's pixels. It has 19 bytes to a row and seven pixels to a byte, with the leftmost in bit 6."""
    rows = np.frombuffer(data, np.uint8).reshape(64, 19)
    masks = 0x40 >> (_COLUMNS % 7)
    return (rows[:, _COLUMNS // 7] & masks) > 0
