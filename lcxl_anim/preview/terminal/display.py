"""Drawing the whole terminal. Only changes are written, and nothing scrolls, so it does not flicker."""

from functools import lru_cache

from rich.color import Color, ColorSystem
from rich.console import Console
from rich.text import Text

from ..view import PreviewState
from .layout import lay_out_device, split_terminal
from .lights import ColorEncoder, DeviceDisplay, Rgb, move_to
from .status import STATUS_HEIGHT, Line, make_status_lines

CLEAR_LINE = "\x1b[2K"
# The terminals that lack true colour, by the names that `Console.color_system` gives them.
_LIMITED_COLOR_SYSTEMS = {
    "256": ColorSystem.EIGHT_BIT,
    "standard": ColorSystem.STANDARD,
    "windows": ColorSystem.STANDARD,
}


class Display:
    """Turns snapshots of a show into escape codes, with the controllers at the top and the status lines below."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._encode_color = _make_color_encoder(console)
        self._layout_key: object = None  # Everything that the current layout depends on.
        self._devices: list[DeviceDisplay] = []
        self._shown_lines: dict[int, Line] = {}  # The status lines that are in the terminal, by row.
        self._used_screens: set[int] = set()  # The indices of the controllers whose screens have ever been lit.

    def render_changes(self, state: PreviewState, selected: int, width: int, height: int) -> str:
        """Return the text that brings the terminal up to date. `selected` is the layer or parameter to highlight."""
        width -= 1  # Writing in the last column scrolls some terminals.
        lines = make_status_lines(state, selected, width)[-height:]
        status_top = height - len(lines)
        codes = [self._update_layout(state, width, height, status_top)]
        codes += [device.render_changes(view, state) for device, view in zip(self._devices, state.devices, strict=True)]
        for row, line in enumerate(lines, status_top):
            if self._shown_lines.get(row) != line:
                self._shown_lines[row] = line
                codes.append(move_to(0, row) + self._render_line(line, width))
        return "".join(codes)

    def _update_layout(self, state: PreviewState, width: int, height: int, status_top: int) -> str:
        """Lay the controllers out again if that is needed, and in that case return codes that clear the terminal."""
        surfaces = [view.surface for view in state.devices]
        has_screens = self._track_used_screens(state)
        layout_key = surfaces, has_screens, width, height, status_top
        if layout_key == self._layout_key:
            return ""
        self._layout_key = layout_key
        self._shown_lines = {}
        self._devices = []
        areas = split_terminal(len(surfaces), state.wall, width, max(height - STATUS_HEIGHT, 0))
        for surface, has_screen, area in zip(surfaces, has_screens, areas, strict=True):
            layout = lay_out_device(surface, area, has_screen)
            visible_area = area._replace(height=min(area.height, status_top - area.top))
            self._devices.append(DeviceDisplay(surface, layout, visible_area, self._encode_color))
        return "".join(move_to(0, row) + CLEAR_LINE for row in range(height))

    def _track_used_screens(self, state: PreviewState) -> list[bool]:
        """Return, for each controller, whether its screen needs space.

        A screen gets its space when it is first lit, and keeps it, or a blank picture would make the layout jump.
        """
        for index, view in enumerate(state.devices):
            if index not in self._used_screens and view.is_screen_lit:
                self._used_screens.add(index)
        return [index in self._used_screens and view.screen is not None for index, view in enumerate(state.devices)]

    def _render_line(self, line: Line, width: int) -> str:
        text = Text.assemble(*line)
        text.truncate(max(width, 1), overflow="ellipsis", pad=True)
        with self._console.capture() as capture:
            self._console.print(text, end="", soft_wrap=True)
        return capture.get()


def _make_color_encoder(console: Console) -> ColorEncoder:
    """Return an encoder that uses only the colours that the terminal has."""
    if console.no_color or not console.color_system:
        return lambda color, is_foreground: ""
    if console.color_system == "truecolor":
        return _encode_true_color
    system = _LIMITED_COLOR_SYSTEMS[console.color_system]

    @lru_cache(maxsize=4096)
    def encode_nearest_color(color: Rgb, is_foreground: bool) -> str:
        codes = Color.from_rgb(*color).downgrade(system).get_ansi_codes(is_foreground)
        return f"\x1b[{';'.join(codes)}m"

    return encode_nearest_color


def _encode_true_color(color: Rgb, is_foreground: bool) -> str:
    red, green, blue = color
    return f"\x1b[{38 if is_foreground else 48};2;{red};{green};{blue}m"
