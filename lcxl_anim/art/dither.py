"""Dithering the screen's greys to one bit. The pattern is ordered, so that a still picture stays still."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats


def _make_bayer_matrix(size: int) -> NDArray[np.int_]:
    if size == 1:
        return np.zeros((1, 1), int)
    quarter = 4 * _make_bayer_matrix(size // 2)
    return np.block([[quarter, quarter + 2], [quarter + 3, quarter + 1]])


_THRESHOLDS = np.tile((_make_bayer_matrix(8) + 0.5) / 64, (8, 16)).astype(np.float32)


def dither(screen: Floats) -> NDArray[np.bool_]:
    """Return which pixels of a whole screen are lit."""
    return screen > _THRESHOLDS
