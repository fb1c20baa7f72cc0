"""Where a controller's lights and its screen go, in character cells."""

import math
from functools import lru_cache
from typing import NamedTuple

from ...devices.surface import Element, Surface

SCREEN_SIZES = ((128, 32), (64, 16), (32, 8), (16, 4))  # in half blocks, and then in ever coarser braille
MIN_COLUMN_DISTANCE = 10  # millimetres: side buttons that are closer share a column


class Area(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @property
    def size(self) -> int:
        return self.width * self.height

    def centred(self, width: int, height: int) -> "Area":
        left, top = self.left + max(self.width - width, 0) // 2, self.top + max(self.height - height, 0) // 2
        return Area(left, top, width, height)


class Layout(NamedTuple):
    body: Area
    elements: dict[Element, Area]  # each with the gap to its right and below
    screen: Area | None


def split_terminal(count: int, wall: int | None, width: int, height: int) -> list[Area]:
    """One for each controller. Unless they form a wall, there are as many to a row as makes them largest."""

    def room(across: int) -> tuple[int, int]:
        return width // across, height // math.ceil(count / across)

    across = min(wall or max(range(count, 0, -1), key=lambda n: min(room(n)[0] / 2, room(n)[1])), count)
    each_width, each_height = room(across)
    return [Area(n % across * each_width, n // across * each_height, each_width, each_height) for n in range(count)]


def lay_out_device(surface: Surface, room: Area, has_screen: bool) -> Layout:
    """The screen gets the largest size that leaves the lights more room than it takes."""
    for width, height in SCREEN_SIZES if has_screen else ():
        beside, below = (room.width - width - 1, room.height), (room.width, room.height - height)
        rests = [rest for rest in (below, beside) if min(rest) > 0 and width <= room.width and height <= room.height]
        for rest in sorted(rests, key=lambda rest: -_fit_lights(surface, *rest).size):
            lights = _fit_lights(surface, *rest)
            if lights.size >= width * height and lights.width <= rest[0] and lights.height <= rest[1]:
                return _with_screen(surface, room, lights, Area(0, 0, width, height), rest is beside)
    body = room.centred(*_fit_lights(surface, room.width, room.height)[2:])
    return Layout(body, _position_elements(surface, body), None)


def _with_screen(surface: Surface, room: Area, lights: Area, screen: Area, is_beside: bool) -> Layout:
    if is_beside:
        whole = room.centred(screen.width + 1 + lights.width, max(screen.height, lights.height))
        for_screen = whole._replace(width=screen.width)
        for_lights = whole._replace(left=whole.left + screen.width + 1, width=lights.width)
    else:
        whole = room.centred(max(screen.width, lights.width), screen.height + lights.height)
        for_screen = whole._replace(height=screen.height)
        for_lights = whole._replace(top=whole.top + screen.height, height=lights.height)
    body = for_lights.centred(lights.width, lights.height)
    return Layout(body, _position_elements(surface, body), for_screen.centred(screen.width, screen.height))


def _fit_lights(surface: Surface, width: int, height: int) -> Area:
    """The lights' size, in a whole number of cells for each, or the gaps would be uneven."""
    _, cols, rows = _snap_to_grid(surface)
    widest = 2 if surface.rows == surface.cols else 4  # a cell is twice as tall as wide, and only pads must be square
    tall = max(min(height // rows, width // cols // 2), 1)
    return Area(0, 0, cols * max(min(width // cols, widest * tall + (tall == 1)), 1), rows * tall)


def _position_elements(surface: Surface, body: Area) -> dict[Element, Area]:
    slots, cols, rows = _snap_to_grid(surface)
    width, height = body.width // cols, body.height // rows
    return {
        element: Area(body.left + x * width, body.top + y * height, width, height) for element, (x, y) in slots.items()
    }


@lru_cache
def _snap_to_grid(surface: Surface) -> tuple[dict[Element, tuple[int, int]], int, int]:
    """Each light, knob and fader on a plain lattice, and its columns and rows. A side button takes the nearest slot."""
    shown = [element for element in surface.elements if element.light or element.kind in ("knob", "fader")]
    xs = sorted({element.box.x for element in shown if element.col is not None})
    ys = sorted({element.box.y for element in shown if xs[0] <= element.box.x <= xs[-1]})
    for x in sorted({element.box.x for element in shown if not xs[0] <= element.box.x <= xs[-1]}):
        if min(abs(x - known) for known in xs) >= MIN_COLUMN_DISTANCE:
            xs = sorted([*xs, x])
    free, slots = {(col, row): (x, y) for col, x in enumerate(xs) for row, y in enumerate(ys)}, {}
    for element in sorted(
        shown, key=lambda element: (element.col is None, element.box.y not in ys, element.box.y, element.box.x)
    ):
        slots[element] = min(free, key=lambda slot: math.dist(free[slot], element.box[:2]))
        del free[slots[element]]
    return slots, len(xs), len(ys)
