"""Novation's palette of 128 colours, and gamma conversion between LED drive levels and monitor colours."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bytes, Floats, make_read_only

GAMMA = 2.2
MAX_GRAY_SPREAD = 0.05  # A colour counts as grey if its channels differ by less than this.

# numpy multiplies by a float32 array faster than by a Python number, and `to_drive` runs on every frame.
_GAMMA = np.array(GAMMA, np.float32)
_HALF = np.array(0.5, np.float32)
_MAX_LEVELS = {level: np.array(level, np.float32) for level in (63, 127)}

# The palette's drive levels, 0-255. The figures are those of Ableton's controller scripts.
_LEVELS = """
    000000 1e1e1e 7f7f7f ffffff ff4c4c ff0000 590000 190000 ffbd6c ff5400 591d00 271b00 ffff4c ffff00 595900 191900
    88ff4c 54ff00 1d5900 142b00 4cff4c 00ff00 005900 001900 4cff5e 00ff19 00590d 001902 4cff88 00ff55 00591d 001f12
    4cffb7 00ff99 005935 001912 4cc3ff 00a9ff 004152 001019 4c88ff 0055ff 001d59 000819 4c4cff 0000ff 000059 000019
    874cff 5400ff 190064 0f0030 ff4cff ff00ff 590059 190019 ff4c87 ff0054 59001d 220013 ff1500 993500 795100 436400
    033900 005735 00547f 0000ff 00454f 2500cc 7f7f7f 202020 ff0000 bdff2d afed06 64ff09 108b00 00ff87 00a9ff 002aff
    3f00ff 7a00ff b21a7d 402100 ff4a00 88e106 72ff15 00ff00 3bff26 59ff71 38ffcc 5b8aff 3151c6 877fe9 d31dff ff005d
    ff7f00 b9b000 90ff00 835d07 392b00 144c10 0d5038 15152a 16205a 693c1c a8000a de513d d86a1c ffe126 9ee12f 67b50f
    1e1e30 dcff6b 80ffbd 9a99ff 8e66ff 404040 757575 e0ffff a00000 350000 1ad000 074200 b9b000 3f3100 b35f00 4b1502
"""


def from_drive(levels: ArrayLike, max_level: int) -> Floats:
    """Return the monitor colours that LEDs show at drive levels from 0 to `max_level`."""
    colors: Floats = ((np.asarray(levels) / max_level) ** (1 / GAMMA)).astype(np.float32)
    return colors


def to_drive(colors: Floats, max_level: int) -> Bytes:
    """Return the nearest drive levels for monitor colours. `max_level` is 63 or 127."""
    levels = colors**_GAMMA
    levels *= _MAX_LEVELS[max_level]
    levels += _HALF
    return levels.astype(np.uint8)


DRIVE = np.frombuffer(bytes.fromhex(_LEVELS), np.uint8).reshape(128, 3)  # The palette as drive levels.
PALETTE = make_read_only(from_drive(DRIVE, 255))  # The palette as monitor colours.
# This is added to the distance of each tinted entry when a grey is matched. It is more than any real distance.
_HUE_PENALTY = np.where(np.ptp(DRIVE, axis=1) > 0, 9.0, 0.0)


def find_nearest_index(colors: Floats) -> Bytes:
    """Return the index of the palette entry that looks most like each of `(n, 3)` colours."""
    distances = ((colors[:, None] - PALETTE) ** 2).sum(axis=-1)
    # A grey must stay grey. The palette has few greys, so a tinted entry might otherwise be nearer.
    is_gray = np.ptp(colors, axis=1) < MAX_GRAY_SPREAD
    distances[is_gray] += _HUE_PENALTY
    indices: Bytes = distances.argmin(axis=-1).astype(np.uint8)
    return indices
