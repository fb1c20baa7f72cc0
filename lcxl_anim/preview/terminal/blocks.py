"""One still picture as lines of coloured blocks, for printing in a terminal."""

import math
import sys

from rich.console import Console

from ..view import DeviceView, to_display_colors
from .display import make_color_encoder
from .layout import Area
from .lights import FOREGROUND, RESET, screen_to_text

MAX_COLS = 38  # A wider grid is thinned out, so that it fits a terminal of 80 characters.
SCREEN_AREA = Area(0, 0, 32, 8)


def render_blocks(view: DeviceView) -> list[str]:
    """Return a controller's grid, two characters to an LED, with its screen below if that is lit."""
    encode_color = make_color_encoder(Console(file=sys.stdout))
    rows, cols = view.surface.rows, view.surface.cols
    step = math.ceil(max(cols, rows) / MAX_COLS)
    colors = to_display_colors(view.leds[: rows * cols]).reshape(rows, cols, 3)[::step, ::step]
    lines = ["".join(encode_color(tuple(rgb), FOREGROUND) + "██" for rgb in row) + RESET for row in colors.tolist()]
    if view.screen is not None and view.is_screen_lit:
        lines += screen_to_text(view.screen, SCREEN_AREA)
    return lines
