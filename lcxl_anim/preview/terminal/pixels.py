"""Drawing a device that is nothing but pixels, such as a strip or a matrix, in half blocks."""

import numpy as np
from numpy.typing import NDArray

from ..view import DeviceView, PreviewState, to_display_colors
from .layout import Area
from .lights import BACKGROUND, FOREGROUND, RESET, ColorEncoder, move_to


class PixelDisplay:
    """Draws a grid into an area, two pixels to a character, and remembers the lines that it last drew."""

    def __init__(self, area: Area, visible_area: Area, encode_color: ColorEncoder) -> None:
        self._area = area
        self._visible_height = min(area.height, visible_area.top + visible_area.height - area.top)
        self._encode_color = encode_color
        self._shown_lines = [b""] * area.height

    def render_changes(self, view: DeviceView, state: PreviewState) -> str:
        area = self._area
        surface = view.surface
        rows = _spread(surface.rows, 2 * area.height)
        cols = _spread(surface.cols, area.width)
        colors = to_display_colors(view.leds[(rows[:, None] * surface.cols + cols).ravel()])
        codes = []
        for row, line in enumerate(colors.reshape(area.height, 2, area.width, 3)[: max(self._visible_height, 0)]):
            if line.tobytes() != self._shown_lines[row]:
                self._shown_lines[row] = line.tobytes()
                codes.append(move_to(area.left, area.top + row) + self._render_line(*line.tolist()) + RESET)
        return "".join(codes)

    def _render_line(self, upper: list[list[int]], lower: list[list[int]]) -> str:
        encode = self._encode_color
        cells = []
        previous = None
        for pair in zip(upper, lower, strict=True):
            (r1, g1, b1), (r2, g2, b2) = pair
            colors = "" if pair == previous else encode((r1, g1, b1), FOREGROUND) + encode((r2, g2, b2), BACKGROUND)
            cells.append(colors + "▀")
            previous = pair
        return "".join(cells)


def _spread(count: int, length: int) -> NDArray[np.intp]:
    """Return which of `count` pixels is shown at each of `length` places."""
    return ((np.arange(length) + 0.5) * count / length).astype(np.intp)
