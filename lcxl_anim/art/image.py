"""An image, scaled onto a canvas."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from .arrays import Floats, clip_levels, get_brightness
from .canvas import find_overlap, get_size


def picture(
    canvas: Floats, image: Any, x: float = 0, y: float = 0, width: int | None = None, height: int | None = None
) -> None:
    """A Pillow image, or a grey, RGB or RGBA array (0..1, or uint8), scaled to the box: by default the whole canvas."""
    if isinstance(image, str | os.PathLike):
        raise ValueError("draw.picture takes an array or a Pillow image; for a file, use picture(path), a sketch")
    if hasattr(image, "convert"):  # converting 16 bits of grey would clip them to white
        is_deep = image.mode.startswith("I;16") or (image.mode == "I" and image.getextrema()[1] > 255)
        image = np.asarray(image) / 65535 if is_deep else image.convert("RGBA")
    pixels = np.asarray(image)
    if pixels.dtype == np.uint16 and pixels.max(initial=0) > 1:
        pixels = pixels / 65535
    if pixels.ndim == 2:
        pixels = pixels[..., None].repeat(3, axis=2)
    if pixels.ndim != 3 or pixels.shape[2] not in (3, 4) or not pixels.size:
        raise ValueError(
            f"a picture has the shape (rows, cols), (rows, cols, 3) or (rows, cols, 4), not {pixels.shape}"
        )
    box = (
        get_size(canvas)[0] if height is None else round(height),
        get_size(canvas)[1] if width is None else round(width),
    )
    target, (rows, cols) = find_overlap(canvas, box, x, y)
    rows_taken = (2 * np.arange(rows.start, rows.stop) + 1) * pixels.shape[0] // max(2 * box[0], 1)
    cols_taken = (2 * np.arange(cols.start, cols.stop) + 1) * pixels.shape[1] // max(2 * box[1], 1)
    # Work out the ink on whichever is smaller: the picture, or the part of it that shows.
    is_enlarged = pixels.shape[0] * pixels.shape[1] < len(rows_taken) * len(cols_taken)
    ink = _convert_pixels(canvas, pixels if is_enlarged else pixels[rows_taken][:, cols_taken])
    if is_enlarged:
        ink = [part[rows_taken].take(cols_taken, axis=1) for part in ink]
    canvas[target] = ink[0] if len(ink) == 1 else canvas[target] + (ink[0] - canvas[target]) * ink[1]


def _convert_pixels(canvas: Floats, pixels: Any) -> list[Any]:
    """A picture's colours in the canvas's own form, and its alpha if it has one."""
    values = clip_levels((pixels / 255 if pixels.dtype == np.uint8 else pixels).astype(np.float32))
    colors, alpha = values[..., :3], [values[..., 3:]] * (values.shape[2] == 4)
    if canvas.ndim == 3:
        return [colors, *alpha]
    # Halfway between the mean and the strongest channel: hues keep some contrast, and none is nearly black.
    grey = ((colors[..., 0] + colors[..., 1] + colors[..., 2]) / 3 + get_brightness(colors)) / 2
    return [grey, *(part[..., 0] for part in alpha)]
