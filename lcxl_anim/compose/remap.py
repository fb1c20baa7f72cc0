"""Where each shown place was drawn, when a picture is flipped, folded or turned."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import SCREEN_SHAPE
from ..devices.surface import Surface

Warp = tuple[float, float, float, float, str]  # a matrix from a shown place to the drawn one, and the axes to fold


def _find_source(x: Any, y: Any, warp: Warp) -> tuple[Any, Any]:
    """Where a shown place was drawn, both measured from the centre."""
    a, b, c, d, folds = warp
    x, y = a * x + b * y, c * x + d * y
    return -abs(x) if "x" in folds else x, -abs(y) if "y" in folds else y


@lru_cache(maxsize=64)
def get_led_sources(surface: Surface, warp: Warp) -> NDArray[np.intp]:
    """For each LED, the nearest to its source. Grid cells take only from the grid."""
    x, y = _find_source(surface.x - 0.5, surface.y - 0.5, warp)
    distances = np.hypot(x[:, None] + 0.5 - surface.x, y[:, None] + 0.5 - surface.y)
    cells = surface.rows * surface.cols
    distances[:cells, cells:] = np.inf
    sources: NDArray[np.intp] = distances.argmin(axis=1)
    return sources


@lru_cache(maxsize=8)
def get_screen_sources(warp: Warp) -> NDArray[np.intp]:
    """For each pixel, the flat index of its source, or -1 if that is off the screen."""
    height, width = SCREEN_SHAPE
    x, y = _find_source(np.arange(width) + (1 - width) / 2, np.arange(height)[:, None] + (1 - height) / 2, warp)
    col, row = np.floor(x + width / 2).astype(int), np.floor(y + height / 2).astype(int)
    return np.where((col >= 0) & (col < width) & (row >= 0) & (row < height), row * width + col, -1)
