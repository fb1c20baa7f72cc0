"""Drawing one controller with escape codes. Only what has changed since the last frame is written."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...art.arrays import SCREEN_SHAPE
from ...devices.surface import Element, Surface
from ..view import UNLIT_COLOR, DeviceView, PreviewState, to_display_colors
from .layout import Area, Layout

Rgb = tuple[int, int, int]
ColorEncoder = Callable[[Rgb, bool], str]  # It returns the escape code for a colour as foreground or as background.

FOREGROUND = True
BACKGROUND = False
RESET = "\x1b[0m"

METAL_COLOR = 150, 153, 162
OLED_COLOR = 215, 235, 255
BLACK = 0, 0, 0
MAX_DARK_LEVEL = 110  # A light with any channel above this, out of 255, gets a black label.

_KNOB_POINTERS = "↙←↖↑↗→↘"
_EIGHTH_BLOCKS = " ▁▂▃▄▅▆▇█"
_LABELS = {"up": "▲", "down": "▼", "left": "◀", "right": "▶", "record": "rec", "function": "fn", "device": "dev"}
_HALF_BLOCKS = np.array([ord(block) for block in " ▀▄█"], "<u4")
_BRAILLE_BLANK = 0x2800  # The code point of the braille character that has no dots.
_BRAILLE_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]], "<u4")  # What each dot adds to that code point.


class DeviceDisplay:
    """Draws one controller's lights, knobs, faders and screen, and remembers what it last drew."""

    def __init__(self, surface: Surface, layout: Layout, visible_area: Area, encode_color: ColorEncoder) -> None:
        self._encode_color = encode_color
        self._screen_area = layout.screen
        right = visible_area.left + visible_area.width
        bottom = visible_area.top + visible_area.height
        led_indices = {element: index for index, element in enumerate(surface.leds)}
        self._elements = [
            (element, area, led_indices.get(element))
            for element, area in layout.elements.items()
            if area.left + area.width <= right and area.top + area.height <= bottom  # The terminal may be too small.
        ]
        # For each element, this holds a fader's position, or else a colour and a label.
        self._shown_values: list[object] = [None] * len(self._elements)
        self._shown_screen_lines = [""] * (layout.screen.height if layout.screen else 0)
        self._shown_pixels = b""

    def render_changes(self, view: DeviceView, state: PreviewState) -> str:
        colors = list(map(tuple, to_display_colors(view.leds).tolist()))
        knobs = state.knobs.tolist()
        faders = state.faders.tolist()
        codes = []
        for index, (element, area, led_index) in enumerate(self._elements):
            if element.kind == "fader":
                position = faders[element.col]
                if position != self._shown_values[index]:
                    self._shown_values[index] = position
                    codes.append(self._render_fader(area, position))
                continue
            color = UNLIT_COLOR if led_index is None else colors[led_index]
            if view.down and color == UNLIT_COLOR and view.is_down(element):
                color = METAL_COLOR
            label = _get_label(element, knobs)
            if (color, label) != self._shown_values[index]:
                self._shown_values[index] = color, label
                codes.append(self._render_light(area, color, label))
        if self._screen_area and view.screen is not None:
            codes.append(self._render_screen_changes(view.screen, self._screen_area))
        return "".join(codes)

    def _render_light(self, area: Area, color: Rgb, label: str) -> str:
        label_color = ""
        if label and area.height > 1:
            label_color = self._encode_color(BLACK if max(color) > MAX_DARK_LEVEL else METAL_COLOR, FOREGROUND)
        return _make_light_template(area, label).format(
            foreground=self._encode_color(color, FOREGROUND),
            background=self._encode_color(color, BACKGROUND),
            label_color=label_color,
        )

    def _render_fader(self, area: Area, position: float) -> str:
        height = max(area.height - 1, 1)
        width = min(max(area.width - 2, 1), 2)
        left = area.left + (_get_width_without_gap(area) - width) // 2
        codes = []
        for top, rows_below in enumerate(reversed(range(height)), area.top):
            min_eighths = 1 if rows_below == 0 else 0  # A fader at zero still shows a sliver.
            eighths = min(max(round(8 * (position * height - rows_below)), min_eighths), 8)
            codes.append(move_to(left, top) + _EIGHTH_BLOCKS[eighths] * width)
        return self._colorize("".join(codes), METAL_COLOR, UNLIT_COLOR)

    def _render_screen_changes(self, screen: NDArray[np.bool_], area: Area) -> str:
        pixels = screen.tobytes()
        if pixels == self._shown_pixels:
            return ""
        lines = screen_to_text(screen, area)
        codes = [
            move_to(area.left, area.top + row) + line
            for row, line in enumerate(lines)
            if line != self._shown_screen_lines[row]
        ]
        self._shown_pixels = pixels
        self._shown_screen_lines = lines
        return self._colorize("".join(codes), OLED_COLOR, BLACK)

    def _colorize(self, text: str, foreground: Rgb, background: Rgb) -> str:
        return self._encode_color(foreground, FOREGROUND) + self._encode_color(background, BACKGROUND) + text + RESET


def move_to(left: int, top: int) -> str:
    """Return the escape code that moves the cursor to a column and a row, counted from 0."""
    return f"\x1b[{top + 1};{left + 1}H"


def _get_label(element: Element, knobs: list[list[float]]) -> str:
    """Return the text to write on an element. For a knob, it is an arrow that shows its position."""
    if element.kind == "knob" and element.row is not None and element.col is not None:
        position = knobs[element.row][element.col]
        return _KNOB_POINTERS[round(position * (len(_KNOB_POINTERS) - 1))]
    return _LABELS.get(element.name, element.label)


@lru_cache(maxsize=4096)
def _make_light_template(area: Area, label: str) -> str:
    """Return the codes that draw a light, as a format string with fields for its colours."""
    width = _get_width_without_gap(area)
    if area.height == 1:
        # There is no background to write on, so a one-character label takes the first place, in the light's colour.
        text = "▆" * width
        if len(label) == 1 and width > 1:
            text = label + text[1:]
        return move_to(area.left, area.top) + "{foreground}" + text + RESET

    full_rows = area.height - 1
    label_row = (full_rows - 1) // 2
    template = "{background}{label_color}"
    for row in range(full_rows):
        text = label[:width] if row == label_row else ""
        template += move_to(area.left, area.top + row) + text.center(width)
    # The lower half of the last row is the gap to the next light.
    return template + RESET + move_to(area.left, area.top + full_rows) + "{foreground}" + "▀" * width + RESET


def _get_width_without_gap(area: Area) -> int:
    """Return an element's own width. The last column is a gap, unless there is only one."""
    return area.width - 1 if area.width > 1 else area.width


def screen_to_text(screen: NDArray[np.bool_], area: Area) -> list[str]:
    is_full_size = area.width == SCREEN_SHAPE[1]
    code_points = _to_half_blocks(screen) if is_full_size else _to_braille(screen, area)
    text = code_points.astype("<u4").tobytes().decode("utf-32-le")
    return [text[start : start + area.width] for start in range(0, len(text), area.width)]


def _to_half_blocks(screen: NDArray[np.bool_]) -> NDArray[np.uint32]:
    """Return a code point for each pair of pixels, one above the other."""
    upper, lower = screen[::2], screen[1::2]
    return _HALF_BLOCKS[upper + 2 * lower]


def _to_braille(screen: NDArray[np.bool_], area: Area) -> NDArray[np.uint32]:
    """Return a code point for each character of `area`. A braille character is 2 dots wide and 4 tall."""
    dot_cols = 2 * area.width
    pixels_per_dot = SCREEN_SHAPE[1] // dot_cols
    dots = screen
    if pixels_per_dot > 1:
        dots = screen.reshape(-1, pixels_per_dot, dot_cols, pixels_per_dot).mean(axis=(1, 3)) >= 0.5
    patterns = (dots.reshape(area.height, 4, area.width, 2) * _BRAILLE_DOTS[:, None]).sum(axis=(1, 3), dtype="<u4")
    return np.where(patterns, patterns + _BRAILLE_BLANK, ord(" "))
