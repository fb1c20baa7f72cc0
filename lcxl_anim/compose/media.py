"""`picture`, which plays an image file or an animation as a sketch."""

from __future__ import annotations

import bisect
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from ..art import draw
from ..art.arrays import Floats
from ..clock.beats import EPSILON
from ..formats.image import Animation, read_animation
from ..frame.frame import Sketch
from ..util import validate
from ..util.calls import remember_call
from ..util.files import PathLike
from .composite import Composite, PartRunner

MAX_SIDE_PIXELS = 512  # The greatest width or height that a picture is scaled to.


@remember_call
def picture(
    path: PathLike,
    on: Literal["grid", "screen", "both"] = "both",
    *,
    beats: float | None = None,
    seconds: float | None = None,
    x: float | None = None,
    y: float | None = None,
    width: float | None = None,
    height: float | None = None,
) -> Sketch:
    """Show an image file or an animation on the grid, the screen or both.

        main = picture("wave.gif", on="screen", beats=4)

    The file is a PNG, JPEG, GIF, WebP, BMP or TIFF. It is stretched over the grid, and keeps its shape on the screen.
    An animation loops at its own speed, or with each lap taking `beats` or `seconds`.

    `x`, `y`, `width` and `height` position and size it. They are in pixels of the screen, or in pads if `on` is "grid".
    """
    validate.choice("place for a picture", on, ("grid", "screen", "both"))
    if beats is not None and seconds is not None:
        raise ValueError("time a picture in beats or in seconds, not in both")
    animation = read_animation(path)
    beats = None if beats is None else validate.positive("beats", beats)
    seconds = animation.end_times[-1] if seconds is None else validate.positive("seconds", seconds)
    box = Box(
        x=None if x is None else validate.number("x", x),
        y=None if y is None else validate.number("y", y),
        width=None if width is None else validate.number("width", width, 1, MAX_SIDE_PIXELS),
        height=None if height is None else validate.number("height", height, 1, MAX_SIDE_PIXELS),
    )
    return PictureFile(Path(path).stem, animation, on, beats, seconds, box)


class Box(NamedTuple):
    """Where a picture goes on a canvas. A missing position centres it, and a missing size keeps its shape."""

    x: float | None = None
    y: float | None = None
    width: float | None = None
    height: float | None = None


class PictureFile(Composite):
    """A picture or an animation from a file, made by `picture`."""

    def __init__(self, name: str, animation: Animation, on: str, beats: float | None, seconds: float, box: Box) -> None:
        """Make one lap of the animation take `beats`, or `seconds` if that is None."""
        super().__init__(name, length=beats)
        self._animation = animation
        self._on = on
        self._seconds = seconds
        self._box = box
        self._get_resized_frame = lru_cache(maxsize=256)(partial(_resize_frame, animation))

    def draw(self, runner: PartRunner) -> bool:
        f = runner.frame
        end_times = self._animation.end_times
        laps = (f.beat + EPSILON) / self.length if self.length else (f.t + EPSILON) / self._seconds
        seconds_into_file = laps % 1 * end_times[-1]
        index = min(bisect.bisect_right(end_times, seconds_into_file), len(end_times) - 1)
        if self._on != "screen":
            box = self._box if self._on == "grid" else Box()
            if not box.width and not box.height:
                box = Box(box.x, box.y, f.cols, f.rows)
            self._draw_in_box(index, f.grid, box)
        if self._on != "grid":
            self._draw_in_box(index, f.screen, self._box)
        return True

    def _draw_in_box(self, index: int, canvas: Floats, box: Box) -> None:
        rows, cols = canvas.shape[:2]
        width, height = self._get_size(box, rows, cols)
        x = (cols - width) // 2 if box.x is None else box.x
        y = (rows - height) // 2 if box.y is None else box.y
        draw.picture(canvas, self._get_resized_frame(index, width, height), x, y, width, height)

    def _get_size(self, box: Box, rows: int, cols: int) -> tuple[int, int]:
        """Return the width and the height to draw at. If the box gives neither, the picture fits the canvas."""
        image_width, image_height = self._animation.frames[0].size
        if box.width:
            scale = box.width / image_width
        elif box.height:
            scale = box.height / image_height
        else:
            scale = min(cols / image_width, rows / image_height)
        return _round_side(box.width or image_width * scale), _round_side(box.height or image_height * scale)


def _round_side(pixels: float) -> int:
    return min(max(round(pixels), 1), MAX_SIDE_PIXELS)


def _resize_frame(animation: Animation, index: int, width: int, height: int) -> Any:
    from PIL import Image

    return np.asarray(animation.frames[index].resize((width, height), Image.Resampling.BOX))
