"""What an emulated XL 3's screen shows. Bitmaps are exact; texts are in our font, not the device's."""

import math

import numpy as np
from numpy.typing import NDArray

from ...art import draw
from .protocol import SYMBOLS

TEXT_TIMEOUT = 1.0  # of a temporary text
_SYMBOLS = {code: symbol for symbol, code in SYMBOLS.items()}
_COLUMNS = np.arange(128)


class Display:
    def __init__(self) -> None:
        self.bitmap: tuple[int, bytes] | None = None  # a target and its data; the firmware holds only one
        self.configs = dict.fromkeys(range(5, 37), 0x64) | {0x35: 0, 0x36: 0}
        self.texts: dict[tuple[int, int], bytes] = {}  # by target and field
        self._stationary = False
        self._temporary = (0, -math.inf, 0)  # a target, until when, and a control's value

    def configure(self, target: int, config: int, now: float) -> None:
        if config & 0x1F not in (0, 0x1F):
            self.configs[target] = config if target in self.configs else 0
            return
        if self.bitmap and self.bitmap[0] == target:
            self.bitmap = None
        if target == 0x35:
            self._stationary = config > 0
        elif config or self._temporary[0] == target:
            self._temporary = (target, now + TEXT_TIMEOUT if config else -math.inf, 0)

    def show_pop_up(self, target: int, value: int, now: float) -> None:
        if self.configs[target] & 0x40:
            self._temporary = (target, now + TEXT_TIMEOUT, value)

    def words(self, now: float) -> list[str] | None:
        """The fields of the text that shows, or None when a bitmap or nothing does."""
        target, until, value = self._temporary
        if now >= until:
            if self.bitmap or not self._stationary:
                return None
            target = 0x35
        arrangement = self.configs.get(target, 0) & 0x1F
        count = {1: 2, 2: 3, 3: 9, 4: 1}.get(arrangement, 0)
        fields = [self.texts.get((target, field), b"")[:20].decode().translate(_SYMBOLS) for field in range(count)]
        return [*fields, str(value)] if arrangement == 4 else fields

    def render(self, now: float) -> NDArray[np.bool_]:
        words, bitmap = self.words(now), self.bitmap
        if words is None and bitmap:
            rows = np.frombuffer(bitmap[1], np.uint8).reshape(64, 19)
            return rows[:, _COLUMNS // 7] & 0x40 >> _COLUMNS % 7 > 0
        canvas = np.zeros((64, 128), np.float32)
        if words and len(words) == 9:
            draw.text(canvas, words[0], y=4, size=9)
            for n, name in enumerate(words[1:]):
                draw.text(canvas[26 + 18 * (n // 4) :, 32 * (n % 4) :][:9, :31], name, size=5)
        elif words:
            draw.text(canvas, "\n".join(words), size=10, fit=True)
        return canvas > 0
