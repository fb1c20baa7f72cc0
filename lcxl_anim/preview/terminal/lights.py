"""One controller as escape codes. Only what has changed since the last frame is written."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import SCREEN_SHAPE
from ...devices.surface import Element
from ..view import UNLIT_COLOR, DeviceView, PreviewState, to_display_colors
from .layout import Area, Layout

Rgb = tuple[int, int, int]
ColorEncoder = Callable[[Rgb, bool], str]  # the code for a colour, in front or else behind

METAL_COLOR, BLACK, OLED_COLOR = (150, 153, 162), (0, 0, 0), (215, 235, 255)
RESET = "\x1b[0m"
_POINTERS, _LEVELS = "↙←↖↑↗→↘", " ▁▂▃▄▅▆▇█"
_LABELS = {"up": "▲", "down": "▼", "left": "◀", "right": "▶", "record": "rec", "function": "fn", "device": "dev"}
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]], "<u4")
_HALVES = np.array([ord(block) for block in " ▀▄█"], "<u4")


class DeviceDisplay:
    def __init__(self, view: DeviceView, layout: Layout, room: Area, ink: ColorEncoder) -> None:
        self._ink, self._screen = ink, layout.screen
        right, bottom = room.left + room.width, room.top + room.height
        leds = {element: index for index, element in enumerate(view.surface.leds)}
        self._elements = [
            (element, area, leds.get(element))
            for element, area in layout.elements.items()
            if area.left + area.width <= right and area.top + area.height <= bottom  # the room may be too small
        ]
        self._looks: list[object] = [None] * len(self._elements)
        self._lines: list[str] = [""] * (self._screen.height if self._screen else 0)
        self._pixels = b""

    def changes(self, view: DeviceView, state: PreviewState) -> str:
        codes, colors = [], list(map(tuple, to_display_colors(view.leds).tolist()))
        knobs, faders = state.knobs.tolist(), state.faders.tolist()
        for index, (element, area, led) in enumerate(self._elements):
            color = UNLIT_COLOR if led is None else colors[led]
            if view.down and color == UNLIT_COLOR and view.is_down(element):
                color = METAL_COLOR
            look = faders[element.col] if element.kind == "fader" else (color, _mark(element, knobs))
            if look != self._looks[index]:
                self._looks[index] = look
                codes.append(self._fader(area, look) if isinstance(look, float) else self._light(area, *look))
        if self._screen and view.screen is not None:
            codes.append(self._screen_changes(view.screen, self._screen))
        return "".join(codes)

    def _light(self, area: Area, color: Rgb, mark: str) -> str:
        ink = self._ink
        mark_ink = ink(BLACK if max(color) > 110 else METAL_COLOR, True) if mark and area.height > 1 else ""
        return _block(area, mark).format(front=ink(color, True), back=ink(color, False), mark=mark_ink)

    def _fader(self, area: Area, position: float) -> str:
        rows, width = max(area.height - 1, 1), min(max(area.width - 2, 1), 2)
        eighths = [min(max(round(8 * (position * rows - row)), row == 0), 8) for row in reversed(range(rows))]
        left = area.left + (area.width - _gap(area) - width) // 2
        bars = (move_to(left, top) + _LEVELS[level] * width for top, level in enumerate(eighths, area.top))
        return self._ink(METAL_COLOR, True) + self._ink(UNLIT_COLOR, False) + "".join(bars) + RESET

    def _screen_changes(self, screen: NDArray[np.bool_], area: Area) -> str:
        if self._pixels == (pixels := screen.tobytes()):
            return ""
        lines, shown = _as_text(screen, area), self._lines
        self._pixels, self._lines = pixels, lines
        new = (move_to(area.left, area.top + n) + line for n, line in enumerate(lines) if line != shown[n])
        return self._ink(OLED_COLOR, True) + self._ink(BLACK, False) + "".join(new) + RESET


def move_to(left: int, top: int) -> str:
    return f"\x1b[{top + 1};{left + 1}H"


def _mark(element: Element, knobs: list[list[float]]) -> str:
    if element.kind == "knob" and element.row is not None and element.col is not None:
        return _POINTERS[round(knobs[element.row][element.col] * (len(_POINTERS) - 1))]
    return _LABELS.get(element.name, element.label)


@lru_cache(maxsize=4096)
def _block(area: Area, mark: str) -> str:
    """A light, with places for its colours. The lower half of its last row is the gap to the next."""
    width = area.width - _gap(area)
    if area.height == 1:  # a mark takes its own room, in the light's colour
        text = (mark + "▆" * width if len(mark) == 1 and width > 1 else "▆" * width)[:width]
        return move_to(area.left, area.top) + "{front}" + text + RESET
    rows = [(mark[:width] * (row == (area.height - 2) // 2)).center(width) for row in range(area.height - 1)]
    filled = "".join(move_to(area.left, top) + row for top, row in enumerate(rows, area.top))
    return "{back}{mark}" + filled + RESET + move_to(area.left, area.top + len(rows)) + "{front}" + "▀" * width + RESET


def _gap(area: Area) -> int:
    return int(area.width > 1)


def _as_text(screen: NDArray[np.bool_], area: Area) -> list[str]:
    if area.width == SCREEN_SHAPE[1]:
        codes = _HALVES[screen[::2] + 2 * screen[1::2]]
    else:
        step = SCREEN_SHAPE[1] // (2 * area.width)
        dots = screen if step == 1 else screen.reshape(-1, step, 2 * area.width, step).mean(axis=(1, 3)) >= 0.5
        codes = (dots.reshape(area.height, 4, area.width, 2) * _DOTS[:, None]).sum(axis=(1, 3), dtype="<u4")
        codes = np.where(codes, codes + 0x2800, ord(" "))
    text = codes.astype("<u4").tobytes().decode("utf-32-le")
    return [text[start : start + area.width] for start in range(0, len(text), area.width)]
