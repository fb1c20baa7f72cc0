"""The whole terminal. Only changes are written, and nothing scrolls, so it does not flicker."""

from functools import lru_cache

from rich.color import Color, ColorSystem
from rich.console import Console
from rich.text import Text

from ..view import PreviewState
from . import status
from .layout import lay_out_device, split_terminal
from .lights import ColorEncoder, DeviceDisplay, Rgb, move_to

CLEAR_LINE = "\x1b[2K"
_FEWER_COLORS = {"256": ColorSystem.EIGHT_BIT, "standard": ColorSystem.STANDARD, "windows": ColorSystem.STANDARD}


class Display:
    def __init__(self, console: Console) -> None:
        self._console, self._ink = console, _make_color_encoder(console)
        self._plan: object = None  # all that the layout depends on
        self._lights: list[DeviceDisplay] = []
        self._lines: dict[int, status.Line] = {}
        self._screens: set[int] = set()

    def changes(self, state: PreviewState, selected: int, width: int, height: int) -> str:
        width -= 1  # writing in the last column scrolls some terminals
        lines = status.make_status_lines(state, selected, width)[-height:]
        codes = [self._lay_out(state, width, height, height - len(lines))]
        codes += [lights.changes(view, state) for lights, view in zip(self._lights, state.views, strict=True)]
        for top, line in enumerate(lines, height - len(lines)):
            if self._lines.get(top) != line:
                self._lines[top] = line
                codes.append(move_to(0, top) + self._styled(line, width))
        return "".join(codes)

    def _lay_out(self, state: PreviewState, width: int, height: int, free: int) -> str:
        # A screen gets its room once it has lit, and keeps it, or a blank picture would make the layout jump.
        for n, view in enumerate(state.views):
            if n not in self._screens and view.screen is not None and view.screen.any():
                self._screens.add(n)
        surfaces = [
            (view.surface, n in self._screens and view.screen is not None) for n, view in enumerate(state.views)
        ]
        if self._plan == (plan := (surfaces, width, height, free)):
            return ""
        self._plan, self._lines, self._lights = plan, {}, []
        areas = split_terminal(len(surfaces), state.wall, width, max(height - status.HEIGHT, 0))
        for view, (surface, has_screen), room in zip(state.views, surfaces, areas, strict=True):
            in_sight = room._replace(height=min(room.height, free - room.top))
            self._lights.append(DeviceDisplay(view, lay_out_device(surface, room, has_screen), in_sight, self._ink))
        return "".join(move_to(0, top) + CLEAR_LINE for top in range(height))

    def _styled(self, line: status.Line, width: int) -> str:
        text = Text.assemble(*line)
        text.truncate(max(width, 1), overflow="ellipsis", pad=True)
        with self._console.capture() as capture:
            self._console.print(text, end="", soft_wrap=True)
        return capture.get()


def _make_color_encoder(console: Console) -> ColorEncoder:
    if console.no_color or not console.color_system:
        return lambda color, is_in_front: ""
    if console.color_system == "truecolor":
        return lambda color, is_in_front: f"\x1b[{38 if is_in_front else 48};2;{color[0]};{color[1]};{color[2]}m"
    system = _FEWER_COLORS[console.color_system]

    @lru_cache(maxsize=4096)
    def nearest(color: Rgb, is_in_front: bool) -> str:
        return f"\x1b[{';'.join(Color.from_rgb(*color).downgrade(system).get_ansi_codes(is_in_front))}m"

    return nearest
