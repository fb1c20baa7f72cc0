"""Files as sketches."""

from __future__ import annotations

import bisect
import math
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..art import draw
from ..art.arrays import Floats
from ..art.palette import PALETTE, from_drive
from ..clock.beats import EPSILON
from ..formats import light_show
from ..formats import palette as palette_files
from ..formats.files import PathLike
from ..formats.image import Animation, read_animation
from ..frame import Sketch
from ..surface import SCREEN_SHAPE, Surface
from .composite import Composite
from .runner import Runner


def clip(path: PathLike, palette: PathLike | None = None, *, loop: bool = True, mk2: bool = False) -> Sketch:
    """A `.mid` light show, in beats. Its length is rounded up to whole beats, so that a loop stays on the beat.

    `palette` is a palette file. `mk2` is for files made for the Launchpad MK2, whose top row is notes 108-115.
    """
    colors = PALETTE.copy() if palette is None else from_drive(palette_files.read_palette(palette), palette_files.TOP)
    colors[0] = 0
    return Clip(Path(path).stem, light_show.read_light_show(path, mk2), colors, loop)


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


class Clip(Composite):
    """A light show from a file, made by `clip`."""

    def __init__(self, name: str, show: light_show.LightShow, colors: Floats, loop: bool) -> None:
        # Notes that are struck at the very end and never released still get their turn.
        is_struck_last = len(show.states) > 1 and (show.states[-1] > show.states[-2]).any()
        self._lap = max(math.ceil(show.length - EPSILON), math.floor(show.beats[-1]) + 1 if is_struck_last else 1)
        super().__init__(name, self._lap)
        self._show, self._colors, self._strengths, self._loop = show, colors, colors.sum(axis=1), loop

    def draw(self, runner: Runner) -> None:
        show, beat = self._show, runner.moment.beat + EPSILON
        beat = beat % self._lap if self._loop else beat
        if beat < self._lap:
            indices = np.append(show.states[bisect.bisect_right(show.beats, beat) - 1], 0)[_note_table(runner.surface)]
            # Where several notes fall on one LED, the brightest shows.
            brightest = indices[np.arange(len(indices)), self._strengths[indices].argmax(axis=1)]
            runner.frame.leds[:] = self._colors[brightest]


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


def led_notes(surface: Surface) -> list[list[int]]:
    """The light-show notes of each LED."""
    sides = list(zip((led.name for led in surface.leds), surface.x.tolist(), surface.y.tolist(), strict=True))
    sides = sides[surface.rows * surface.cols :]
    return light_show.notes_of(surface.rows, surface.cols, sides)


@lru_cache
def _note_table(surface: Surface) -> NDArray[np.intp]:
    """The same as one array, filled out with -1."""
    notes = led_notes(surface)
    width = max(map(len, notes))
    return np.array([own + [-1] * (width - len(own)) for own in notes])
