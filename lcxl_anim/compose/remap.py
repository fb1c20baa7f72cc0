"""The look-up tables with which `mirror` and `rotate` flip, fold or turn a picture.

For each LED or pixel that is shown, a table gives its source: the one that the sketch drew it on.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import SCREEN_SHAPE
from ..devices.surface import Surface

# The four entries of a 2x2 matrix that maps a shown position to its source, and then the axes to fold, such as "xy".
Warp = tuple[float, float, float, float, str]


def _find_source(x: Any, y: Any, warp: Warp) -> tuple[Any, Any]:
    """Return the source of a shown position. Both are measured from the centre."""
    a, b, c, d, folds = warp
    source_x = a * x + b * y
    source_y = c * x + d * y
    if "x" in folds:
        source_x = -abs(source_x)
    if "y" in folds:
        source_y = -abs(source_y)
    return source_x, source_y


@lru_cache(maxsize=64)
def get_led_sources(surface: Surface, warp: Warp) -> NDArray[np.intp]:
    """Return, for each LED, the index of the LED nearest to its source. A grid cell's source is always in the grid."""
    x, y = _find_source(surface.x - 0.5, surface.y - 0.5, warp)
    x += 0.5
    y += 0.5
    cells = surface.rows * surface.cols
    rows = _find_nearest_cell(y[:cells], surface.rows)
    cols = _find_nearest_cell(x[:cells], surface.cols)
    grid_sources = rows * surface.cols + cols
    side_distances = np.hypot(x[cells:, None] - surface.x, y[cells:, None] - surface.y)
    return np.append(grid_sources, side_distances.argmin(axis=1))


def _find_nearest_cell(positions: Any, count: int) -> NDArray[np.intp]:
    """Return the row or column for each position in 0..1. One that lies on a border goes to the earlier cell."""
    indices: NDArray[np.intp] = np.clip(np.ceil(positions * count - 1e-9) - 1, 0, count - 1).astype(np.intp)
    return indices


@lru_cache(maxsize=8)
def get_screen_sources(warp: Warp) -> NDArray[np.intp]:
    """Return, for each pixel, the flat index of its source, or -1 if that is off the screen."""
    height, width = SCREEN_SHAPE
    shown_x = np.arange(width) + (1 - width) / 2
    shown_y = np.arange(height)[:, None] + (1 - height) / 2
    x, y = _find_source(shown_x, shown_y, warp)
    col = np.floor(x + width / 2).astype(int)
    row = np.floor(y + height / 2).astype(int)
    is_on_screen = (col >= 0) & (col < width) & (row >= 0) & (row < height)
    return np.where(is_on_screen, row * width + col, -1)
