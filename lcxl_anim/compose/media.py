"""Picture files as sketches."""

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
from ..util.files import PathLike
from .composite import Composite, PartRunner

MAX_SIDE_PIXELS = 512  # pixels to a side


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
    """A picture file. It fills the grid, and keeps its shape on the screen.

    `x`, `y`, `width` and `height` place it, in pixels of the screen; or in pads, if it is on the grid alone.
    An animation loops, at its own speed or with each lap taking `beats` or `seconds`.
    """
    validate.choice("place for a picture", on, ("grid", "screen", "both"))
    if beats is not None and seconds is not None:
        raise ValueError("time a picture in beats or in seconds, not in both")
    animation = read_animation(path)
    beats = None if beats is None else validate.positive("beats", beats)
    seconds = animation.ends[-1] if seconds is None else validate.positive("seconds", seconds)
    place = (None if at is None else validate.number(name, at) for name, at in (("x", x), ("y", y)))
    sides = (
        None if side is None else validate.number(name, side, 1, MAX_SIDE_PIXELS)
        for name, side in (("width", width), ("height", height))
    )
    return PictureFile(Path(path).stem, animation, on, beats, seconds, Box(*place, *sides))


class Box(NamedTuple):
    x: float | None = None
    y: float | None = None
    width: float | None = None
    height: float | None = None


class PictureFile(Composite):
    """A picture or an animation from a file, made by `picture`."""

    def __init__(self, name: str, animation: Animation, on: str, beats: float | None, seconds: float, box: Box) -> None:
        """A lap takes `beats`, or else `seconds`."""
        super().__init__(name, length=beats)
        self._animation, self._on, self._seconds, self._box = animation, on, seconds, box
        self._sized = lru_cache(maxsize=256)(partial(_sized, animation))

    def draw(self, runner: PartRunner) -> bool:
        f, ends = runner.frame, self._animation.ends
        laps = (f.beat + EPSILON) / self.length if self.length else (f.t + EPSILON) / self._seconds
        index = min(bisect.bisect_right(ends, laps % 1 * ends[-1]), len(ends) - 1)
        if self._on != "screen":
            box = self._box if self._on == "grid" else Box()
            self._draw_in_box(index, f.grid, box if box.width or box.height else Box(box.x, box.y, f.cols, f.rows))
        if self._on != "grid":
            self._draw_in_box(index, f.screen, self._box)
        return True

    def _draw_in_box(self, index: int, canvas: Floats, box: Box) -> None:
        """What the box leaves open keeps the picture's shape, and centres it."""
        (rows, cols), (x, y, width, height) = canvas.shape[:2], box
        across, down = self._animation.frames[0].size
        scale = width / across if width else height / down if height else min(cols / across, rows / down)
        width, height = (
            min(max(round(side), 1), MAX_SIDE_PIXELS) for side in (width or across * scale, height or down * scale)
        )
        x, y = (cols - width) // 2 if x is None else x, (rows - height) // 2 if y is None else y
        draw.picture(canvas, self._sized(index, width, height), x, y, width, height)


def _sized(animation: Animation, index: int, width: int, height: int) -> Any:
    from PIL import Image

    return np.asarray(animation.frames[index].resize((width, height), Image.Resampling.BOX))
