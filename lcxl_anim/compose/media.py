"""Picture files as sketches."""

from __future__ import annotations

import bisect
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .. import checks
from ..art import draw
from ..clock.beats import EPSILON
from ..files import PathLike
from ..formats.image import Animation, read_animation
from ..frame import Sketch
from ..surface import SCREEN_SHAPE
from .composite import Composite
from .runner import Runner


def picture(
    path: PathLike,
    on: Literal["grid", "screen", "both"] = "both",
    *,
    beats: float | None = None,
    seconds: float | None = None,
) -> Sketch:
    """A PNG, JPEG or GIF. It fills the grid, and keeps its shape on the screen.

    An animation loops, at its own speed or with each lap taking `beats` or `seconds`.
    """
    checks.choice("place for a picture", on, ("grid", "screen", "both"))
    if beats is not None and seconds is not None:
        raise ValueError("time a picture in beats or in seconds, not in both")
    animation = read_animation(path)
    beats = None if beats is None else checks.positive("beats", beats)
    seconds = animation.ends[-1] if seconds is None else checks.positive("seconds", seconds)
    return PictureFile(Path(path).stem, animation, on, beats, seconds)


class PictureFile(Composite):
    """A picture or an animation from a file, made by `picture`."""

    def __init__(self, name: str, animation: Animation, on: str, beats: float | None, seconds: float) -> None:
        """A lap takes `beats`, or else `seconds`."""
        super().__init__(name, beats)
        self._animation, self._on, self._seconds = animation, on, seconds
        first = animation.frames[0]
        scale = min(SCREEN_SHAPE[0] / first.height, SCREEN_SHAPE[1] / first.width)
        self._width, self._height = (max(round(side * scale), 1) for side in first.size)  # on the screen
        self._sized = lru_cache(maxsize=256)(partial(_sized, animation))

    def draw(self, runner: Runner) -> None:
        f, ends, width, height = runner.frame, self._animation.ends, self._width, self._height
        laps = (f.beat + EPSILON) / self.length if self.length else (f.t + EPSILON) / self._seconds
        index = min(bisect.bisect_right(ends, laps % 1 * ends[-1]), len(ends) - 1)
        if self._on != "screen":
            draw.picture(f.grid, self._sized(index, f.cols, f.rows))
        if self._on != "grid":
            left, top = (SCREEN_SHAPE[1] - width) // 2, (SCREEN_SHAPE[0] - height) // 2
            draw.picture(f.screen, self._sized(index, width, height), left, top, width, height)


def _sized(animation: Animation, index: int, width: int, height: int) -> Any:
    from PIL import Image

    return np.asarray(animation.frames[index].resize((width, height), Image.Resampling.BOX))
