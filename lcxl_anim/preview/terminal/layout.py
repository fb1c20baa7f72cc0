"""Where each controller's lights and screen go in the terminal. Sizes are in characters, twice as tall as wide."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...devices.surface import Element, Surface

# The widths and heights at which a screen can be drawn: the first in half blocks, and the rest in ever coarser braille.
SCREEN_SIZES = ((128, 32), (64, 16), (32, 8), (16, 4))
SCREEN_GAP = 1  # Characters between a screen and the lights beside it.
MAX_PIXEL_WIDTH = 4  # The most characters across one pixel of a strip.
MAX_PIXELS_WIDTH = 128  # The most characters across a whole strip. Each costs time in every frame.
MIN_COLUMN_DISTANCE = 10  # Side buttons that are closer together than this, in millimetres, share a column.


class Area(NamedTuple):
    """A rectangle of characters."""

    left: int
    top: int
    width: int
    height: int

    @property
    def char_count(self) -> int:
        return self.width * self.height

    def center(self, width: int, height: int) -> "Area":
        """Return an area of the given size in the middle of this one. If too large, it sticks out right and down."""
        left = self.left + max(self.width - width, 0) // 2
        top = self.top + max(self.height - height, 0) // 2
        return Area(left, top, width, height)


class Layout(NamedTuple):
    """Where one controller is drawn."""

    elements: dict[Element, Area]  # Each area includes the gaps to the right of the element and below it.
    screen: Area | None
    pixels: Area | None = None  # A device that has no controls has this in place of its elements.

    @property
    def parts(self) -> list[Area]:
        return [*self.elements.values(), *filter(None, [self.screen, self.pixels])]


class _Grid(NamedTuple):
    """A controller's lights, knobs and faders, arranged in even columns and rows."""

    cells: dict[Element, tuple[int, int]]  # The column and row of each.
    cols: int
    rows: int


def split_terminal(surfaces: Sequence[Surface], wall: int | None, area: Area) -> list[Area]:
    """Return a share of an area for each device. A single row of pixels gets one line, below the others."""
    is_line = [not wall and not surface.has_controls and surface.rows == 1 for surface in surfaces]
    line_count = sum(is_line)
    rest = area._replace(height=max(area.height - line_count, 0))
    shares = iter(_split_evenly(len(surfaces) - line_count, wall, rest) if line_count < len(surfaces) else ())
    first_line = area.top + (rest.height if line_count < len(surfaces) else rest.height // 2)
    lines = (area._replace(top=top, height=1) for top in range(first_line, first_line + line_count))
    return [next(lines if each else shares) for each in is_line]


def _split_evenly(count: int, wall: int | None, area: Area) -> list[Area]:
    """Divide an area into rows and columns. Unless the devices form a wall, a row has as many as makes them largest."""
    _, top, width, height = area

    def get_size(cols: int) -> tuple[int, int]:
        return width // cols, height // math.ceil(count / cols)

    def get_largest_square(cols: int) -> float:
        each_width, each_height = get_size(cols)
        return min(each_width / 2, each_height)

    cols = min(wall, count) if wall else max(range(count, 0, -1), key=get_largest_square)
    each_width, each_height = get_size(cols)
    cells = (divmod(index, cols) for index in range(count))
    return [Area(col * each_width, top + row * each_height, each_width, each_height) for row, col in cells]


@lru_cache(maxsize=256)
def lay_out_device(surface: Surface, area: Area, has_screen: bool) -> Layout:
    """Lay out one controller. Its screen gets the largest size at which it takes no more space than the lights."""
    if not surface.has_controls:
        return Layout({}, None, _fit_pixels(surface, area))
    if has_screen:
        for width, height in SCREEN_SIZES:
            layout = _try_screen_size(surface, area, Area(0, 0, width, height))
            if layout:
                return layout
    lights = _fit_lights(surface, area.width, area.height)
    return Layout(_position_elements(surface, area.center(lights.width, lights.height)), None)


def _fit_pixels(surface: Surface, area: Area) -> Area:
    """Return the area for a grid of square pixels. A character holds two, or a pixel takes several characters."""
    scale = min(min(area.width, MAX_PIXELS_WIDTH) / surface.cols, 2 * area.height / surface.rows, MAX_PIXEL_WIDTH)
    if scale > 1:
        scale = math.floor(scale)  # Otherwise some pixels would be wider than others.
    return area.center(max(round(surface.cols * scale), 1), max(math.ceil(surface.rows * scale / 2 - 0.01), 1))


def _try_screen_size(surface: Surface, area: Area, screen: Area) -> Layout | None:
    """Put the lights below the screen or beside it, wherever they are larger. Return None if neither will do."""
    if screen.width > area.width or screen.height > area.height:
        return None
    below = area.width, area.height - screen.height, False
    beside = area.width - screen.width - SCREEN_GAP, area.height, True
    options: list[tuple[Area, bool]] = []
    for free_width, free_height, is_beside in (below, beside):
        lights = _fit_lights(surface, free_width, free_height)
        if lights.width <= free_width and lights.height <= free_height and lights.char_count >= screen.char_count:
            options.append((lights, is_beside))
    if not options:
        return None
    lights, is_beside = max(options, key=lambda option: option[0].char_count)
    return _lay_out_with_screen(surface, area, lights, screen, is_beside)


def _lay_out_with_screen(surface: Surface, area: Area, lights: Area, screen: Area, is_beside: bool) -> Layout:
    if is_beside:
        whole = area.center(screen.width + SCREEN_GAP + lights.width, max(screen.height, lights.height))
        screen_space = whole._replace(width=screen.width)
        lights_space = whole._replace(left=whole.left + screen.width + SCREEN_GAP, width=lights.width)
    else:
        whole = area.center(max(screen.width, lights.width), screen.height + lights.height)
        screen_space = whole._replace(height=screen.height)
        lights_space = whole._replace(top=whole.top + screen.height, height=lights.height)
    elements = _position_elements(surface, lights_space.center(lights.width, lights.height))
    return Layout(elements, screen_space.center(screen.width, screen.height))


def _fit_lights(surface: Surface, width: int, height: int) -> Area:
    """Return the size of all the lights together. Each gets a whole number of characters, or the gaps would be uneven.

    Each also gets at least one character, so the result may be larger than `width` by `height`.
    """
    grid = _snap_to_grid(surface)
    cell_height = max(min(height // grid.rows, width // grid.cols // 2), 1)
    # A width of twice the height looks square. Only a square grid of pads needs that, and others may be stretched.
    max_cell_width = cell_height * (2 if surface.rows == surface.cols else 4)
    if cell_height == 1:
        max_cell_width += 1
    cell_width = max(min(width // grid.cols, max_cell_width), 1)
    return Area(0, 0, grid.cols * cell_width, grid.rows * cell_height)


def _position_elements(surface: Surface, lights: Area) -> dict[Element, Area]:
    grid = _snap_to_grid(surface)
    width = lights.width // grid.cols
    height = lights.height // grid.rows
    return {
        element: Area(lights.left + col * width, lights.top + row * height, width, height)
        for element, (col, row) in grid.cells.items()
    }


@lru_cache
def _snap_to_grid(surface: Surface) -> _Grid:
    """Give each light, knob and fader a cell of an even grid. A side button takes the nearest cell that is free."""
    elements = [element for element in surface.elements if element.light or element.kind in ("knob", "fader")]
    col_xs, row_ys = _find_grid_lines(elements)
    free_cells = {(col, row): (x, y) for col, x in enumerate(col_xs) for row, y in enumerate(row_ys)}

    def get_priority(element: Element) -> tuple[bool, bool, float, float]:
        """Let the main grid choose first, then the side buttons that line up with a row, and then the rest."""
        return element.col is None, element.box.y not in row_ys, element.box.y, element.box.x

    cells = {}
    for element in sorted(elements, key=get_priority):
        nearest = min(free_cells, key=lambda cell: math.dist(free_cells[cell], (element.box.x, element.box.y)))
        cells[element] = nearest
        del free_cells[nearest]
    return _Grid(cells, len(col_xs), len(row_ys))


def _find_grid_lines(elements: list[Element]) -> tuple[list[float], list[float]]:
    """Return the x of each column and the y of each row, in millimetres."""
    col_xs = sorted({element.box.x for element in elements if element.col is not None})
    left, right = col_xs[0], col_xs[-1]
    row_ys = sorted({element.box.y for element in elements if left <= element.box.x <= right})
    side_xs = sorted({element.box.x for element in elements if not left <= element.box.x <= right})
    for x in side_xs:
        if all(abs(x - col_x) >= MIN_COLUMN_DISTANCE for col_x in col_xs):
            col_xs.append(x)
    return sorted(col_xs), row_ys
