"""Arrays of pixels for the painters. A pixel has four bytes, so that numpy can move it as one number."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from ..art.arrays import Bytes

Words = NDArray[np.uint16]
BAND_HEIGHT = 48  # A glow is added to this many rows at a time, so that they stay in the processor's cache.


def get_rgba(color: str) -> Bytes:
    return np.array(ImageColor.getcolor(color, "RGBA"), np.uint8)


def to_rgba(colors: NDArray[np.generic]) -> Bytes:
    """Return 8-bit RGB colours with an opaque alpha channel."""
    rgba = np.full((*colors.shape[:-1], 4), 255, np.uint8)
    rgba[..., :3] = colors
    return rgba


def look_up(colors: Bytes, indices: NDArray[np.intp]) -> Bytes:
    """Return `colors[indices]` for RGBA colours, several times more quickly than that would."""
    pixels: Bytes = colors.view(np.uint32).take(indices)[..., None].view(np.uint8)
    return pixels


def enlarge(pixels: Bytes, width: int, height: int) -> Bytes:
    """Enlarge RGBA pixels by repeating them."""
    old_height, old_width, _ = pixels.shape
    wide = pixels.view(np.uint32).take(np.arange(width) * old_width // width, axis=1)
    large: Bytes = wide.take(np.arange(height) * old_height // height, axis=0).view(np.uint8)
    return large


def add_glow(pixels: Bytes, glow: Bytes, out: Bytes) -> None:
    """Lighten RGBA pixels with a small RGB picture of a glow, in the blend mode that is called "screen".

    That mode multiplies the two pictures' darknesses, and the darkness of a byte is its complement.
    """
    height, width, _ = pixels.shape
    small = (~to_rgba(glow)).astype(np.uint16)
    wide = _transpose(_interpolate(_transpose(small), width, slice(None)))
    for top in range(0, height, BAND_HEIGHT):
        band = slice(top, top + BAND_HEIGHT)
        darkness = _interpolate(wide, height, band)
        darkness *= ~pixels[band]
        darkness += 255
        darkness >>= 8
        np.invert(darkness, out=out[band], casting="unsafe")


def _transpose(pixels: Words) -> Words:
    return pixels.view(np.uint64).swapaxes(0, 1).copy().view(np.uint16)


def _interpolate(rows: Words, count: int, wanted: slice) -> Words:
    """Stretch rows of 8-bit levels to `count` rows, and return some of those. This is quicker than Pillow."""
    above, below, weights = _get_weights(len(rows), count)
    result = rows.take(above[wanted], axis=0)
    result *= 256 - weights[wanted]
    result += rows.take(below[wanted], axis=0) * weights[wanted]
    result >>= 8
    return result


@lru_cache
def _get_weights(old_count: int, count: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Words]:
    """Return the two old rows that each new one lies between, and the second one's share, out of 256."""
    positions = np.clip((np.arange(count) + 0.5) * old_count / count - 0.5, 0, old_count - 1)
    weights = (positions % 1 * 256).astype(np.uint16)
    return positions.astype(np.intp), np.ceil(positions).astype(np.intp), weights[:, None, None]
