"""Drawing a show in the terminal. Only changes are written, and nothing scrolls, so it does not flicker."""

from functools import lru_cache

from rich.color import Color, ColorSystem
from rich.console import Console
from rich.text import Text

from ..view import PreviewState
from .layout import Area, Layout, lay_out_device, split_terminal
from .lights import ColorEncoder, DeviceDisplay, Rgb, move_to
from .pixels import PixelDisplay
from .status import Line, make_status_lines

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
        self._encode_color = make_color_encoder(console)
        self._layout_key: object = None  # Everything that the current layout depends on.
        self._devices: list[DeviceDisplay | PixelDisplay] = []
        self._shown_lines: dict[int, Line] = {}  # The status lines that are in the terminal, by row.
        self._used_screens: set[int] = set()  # The indices of the controllers whose screens have ever been lit.

    def render_changes(self, state: PreviewState, selected: int, width: int, height: int) -> str:
        """Return the text that updates a whole terminal. `selected` is the layer or parameter to highlight."""
        return self.render_area(state, make_status_lines(state, selected, width - 1), Area(0, 0, width, height))

    def render_area(self, state: PreviewState, lines: list[Line], area: Area, may_crop: bool = True) -> str:
        """Return the text that brings some rows of the terminal up to date, with the status `lines` at their bottom.

        Controllers that do not fit above those lines are cropped, or are left out if `may_crop` is false.
        """
        width = area.width - 1  # Writing in the last column scrolls some terminals.
        lines = lines[-area.height :]
        lights_area = Area(0, area.top, width, area.height - len(lines))
        codes = [self._update_layout(state, lights_area, area, may_crop)]
        codes += [
            device.render_changes(view, state) for device, view in zip(self._devices, state.devices, strict=False)
        ]
        for row, line in enumerate(lines, area.top + lights_area.height):
            if self._shown_lines.get(row) != line:
                self._shown_lines[row] = line
                codes.append(move_to(0, row) + self._render_line(line, width))
        return "".join(codes)

    def measure_lights(self, state: PreviewState, width: int, max_height: int) -> int:
        """Return how many rows the controllers would fill, or 0 if they do not fit in `max_height`."""
        area = Area(0, 0, width - 1, max(max_height, 0))
        parts = [part for layout, _ in self._lay_out(state, area) for part in layout.parts]
        bottom = max(part.top + part.height for part in parts)
        return bottom - min(part.top for part in parts) if bottom <= max_height else 0

    def forget(self) -> None:
        """Draw everything again in the next frame, because something else has written to the terminal."""
        self._layout_key = None

    def _update_layout(self, state: PreviewState, lights_area: Area, area: Area, may_crop: bool) -> str:
        """Lay the controllers out again if that is needed, and in that case return codes that clear the area."""
        layout_key = [view.surface for view in state.devices], self._track_used_screens(state), lights_area, area
        if layout_key == self._layout_key:
            return ""
        self._layout_key = layout_key
        self._shown_lines = {}
        self._devices = []
        bottom = lights_area.top + lights_area.height
        if may_crop or self.measure_lights(state, area.width, lights_area.height):
            for view, (layout, device_area) in zip(state.devices, self._lay_out(state, lights_area), strict=True):
                visible_area = device_area if device_area.top < bottom else device_area._replace(height=0)
                if layout.pixels:
                    self._devices.append(PixelDisplay(layout.pixels, visible_area, self._encode_color))
                else:
                    self._devices.append(DeviceDisplay(view.surface, layout, visible_area, self._encode_color))
        return "".join(move_to(0, row) + CLEAR_LINE for row in range(area.top, area.top + area.height))

    def _lay_out(self, state: PreviewState, area: Area) -> list[tuple[Layout, Area]]:
        """Return each controller's layout, and its share of an area."""
        shares = split_terminal([view.surface for view in state.devices], state.wall, area)
        return [
            (lay_out_device(view.surface, share, has_screen), share)
            for view, share, has_screen in zip(state.devices, shares, self._track_used_screens(state), strict=True)
        ]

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


def make_color_encoder(console: Console) -> ColorEncoder:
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
