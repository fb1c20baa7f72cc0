"""Drawing an image on a canvas."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, clip_levels, get_brightness
from .canvas import find_overlap, get_size

MAX_16_BIT_LEVEL = 65535


def picture(
    canvas: Floats, image: Any, x: float = 0, y: float = 0, width: int | None = None, height: int | None = None
) -> None:
    """Draw an array or a Pillow image, stretched over a box. By default the box is the whole canvas.

        draw.picture(f.screen, f.grid, x=32, width=64)

    An array is grey, RGB or RGBA, and holds values in 0..1, or else uint8 or uint16. It is scaled by taking the
    nearest pixel. `x` and `y` are the box's top left corner, and `width` and `height` are its size, all in pixels.
    To show a file, use the sketch `picture(path)`.
    """
    pixels = _to_array(image)
    rows, cols = get_size(canvas)
    height = rows if height is None else round(height)
    width = cols if width is None else round(width)
    area, (visible_rows, visible_cols) = find_overlap(get_size(canvas), (height, width), x, y)
    source_rows = _find_nearest_pixels(visible_rows, height, pixels.shape[0])
    source_cols = _find_nearest_pixels(visible_cols, width, pixels.shape[1])
    # Convert whichever has fewer pixels: the whole image, or the scaled part of it that shows.
    if pixels.shape[0] * pixels.shape[1] < len(source_rows) * len(source_cols):
        colors, alpha = _convert_pixels(canvas, pixels)
        colors = colors[source_rows].take(source_cols, axis=1)
        if alpha is not None:
            alpha = alpha[source_rows].take(source_cols, axis=1)
    else:
        colors, alpha = _convert_pixels(canvas, pixels[source_rows][:, source_cols])
    if alpha is None:
        canvas[area] = colors
    else:
        below = canvas[area]
        canvas[area] = below + (colors - below) * alpha


def scale_16_bit_gray(image: Any, white: int = 1) -> NDArray[Any] | None:
    """Return the levels of a 16-bit grey Pillow image, from 0 to `white`. Return None for any other image.

    Pillow's own conversion would clip such levels to white. Its mode "I" does not say how many bits are in use, so
    that counts as 16-bit only if some level is too high for 8 bits.
    """
    if image.mode.startswith("I;16") or (image.mode == "I" and image.getextrema()[1] > 255):
        levels: NDArray[Any] = np.asarray(image) / (MAX_16_BIT_LEVEL / white)
        return levels
    return None


def _to_array(image: Any) -> NDArray[Any]:
    """Return an image as an RGB or RGBA array, either of uint8 or in 0..1."""
    if isinstance(image, str | os.PathLike):
        raise ValueError("draw.picture takes an array or a Pillow image; to show a file, use the sketch picture(path)")
    if hasattr(image, "convert"):  # This recognises a Pillow image without importing Pillow.
        levels = scale_16_bit_gray(image)
        image = image.convert("RGBA") if levels is None else levels
    pixels = np.asarray(image)
    if pixels.dtype == np.uint16 and pixels.max(initial=0) > 1:
        pixels = pixels / MAX_16_BIT_LEVEL
    if pixels.ndim == 2:
        pixels = pixels[..., None].repeat(3, axis=2)
    if pixels.ndim != 3 or pixels.shape[2] not in (3, 4) or not pixels.size:
        raise ValueError(
            f"a picture has the shape (rows, cols), (rows, cols, 3) or (rows, cols, 4), not {pixels.shape}"
        )
    return pixels


def _find_nearest_pixels(visible: slice, box_length: int, image_length: int) -> NDArray[np.int_]:
    """Return the image's pixel under the centre of each visible pixel of the box, along one axis."""
    indices: NDArray[np.int_] = np.arange(visible.start, visible.stop)
    return (2 * indices + 1) * image_length // max(2 * box_length, 1)


def _convert_pixels(canvas: Floats, pixels: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """Return an image's colours in the form that the canvas holds, and its alpha if it has any."""
    if pixels.dtype == np.uint8:
        pixels = pixels / 255
    levels = clip_levels(pixels.astype(np.float32))
    colors = levels[..., :3]
    has_alpha = levels.shape[2] == 4
    if canvas.ndim == 3:
        return colors, (levels[..., 3:] if has_alpha else None)
    # Halfway between the mean and the strongest channel, hues keep some contrast and none is nearly black.
    mean = (colors[..., 0] + colors[..., 1] + colors[..., 2]) / 3
    grays = (mean + get_brightness(colors)) / 2
    return grays, (levels[..., 3] if has_alpha else None)
