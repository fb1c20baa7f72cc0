"""Files as sketches."""

import bisect
import math
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..art import draw
from ..art.palette import PALETTE, from_drive
from ..clock.beats import EPSILON
from ..formats import light_show
from ..formats import palette as palette_files
from ..formats.files import PathLike
from ..formats.image import read_animation
from ..frame import Frame, Sketch
from ..surface import SCREEN_SHAPE, Surface
from .parts import named


def clip(path: PathLike, palette: PathLike | None = None, *, loop: bool = True, mk2: bool = False) -> Sketch:
    """A `.mid` light show, in beats. Its length is rounded up to whole beats, so that a loop stays on the beat.

    `palette` is a palette file. `mk2` is for files made for the Launchpad MK2, whose top row is notes 108-115.
    """
    colors = PALETTE.copy() if palette is None else from_drive(palette_files.read_palette(palette), palette_files.TOP)
    colors[0] = 0
    strengths = colors.sum(axis=1)
    show = light_show.read_light_show(path, mk2)
    # Notes that are struck at the very end and never released still get their turn.
    is_struck_last = len(show.states) > 1 and (show.states[-1] > show.states[-2]).any()
    length = max(math.ceil(show.length - EPSILON), math.floor(show.beats[-1]) + 1 if is_struck_last else 1)

    @named(Path(path).stem, length)
    def clipped(f: Frame) -> None:
        beat = (f.beat + EPSILON) % length if loop else f.beat + EPSILON
        if beat < length:
            indices = np.append(show.states[bisect.bisect_right(show.beats, beat) - 1], 0)[_note_table(f._surface)]
            # Where several notes fall on one LED, the brightest shows.
            f.leds[:] = colors[indices[np.arange(len(indices)), strengths[indices].argmax(axis=1)]]

    return clipped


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
    frames, ends = read_animation(path)
    lap = checks.positive("beats", beats) if beats is not None else ends[-1]
    lap = checks.positive("seconds", seconds) if seconds is not None else lap
    scale = min(SCREEN_SHAPE[0] / frames[0].height, SCREEN_SHAPE[1] / frames[0].width)
    width, height = (max(round(side * scale), 1) for side in frames[0].size)

    @lru_cache(maxsize=256)
    def sized(index: int, width: int, height: int) -> Any:
        from PIL import Image

        return np.asarray(frames[index].resize((width, height), Image.Resampling.BOX))

    @named(Path(path).stem, beats)
    def pictured(f: Frame) -> None:
        share = ((f.t if beats is None else f.beat) + EPSILON) / lap % 1
        index = min(bisect.bisect_right(ends, share * ends[-1]), len(frames) - 1)
        if on != "screen":
            draw.picture(f.grid, sized(index, f.cols, f.rows))
        if on != "grid":
            left, top = (SCREEN_SHAPE[1] - width) // 2, (SCREEN_SHAPE[0] - height) // 2
            draw.picture(f.screen, sized(index, width, height), left, top, width, height)

    return pictured


def led_notes(surface: Surface) -> list[list[int]]:
    """The light-show notes of each LED."""
    sides = [(name, float(surface.x[led]), float(surface.y[led])) for name, led in surface.names.items()]
    return light_show.notes_of(surface.rows, surface.cols, sides)


@lru_cache
def _note_table(surface: Surface) -> NDArray[np.intp]:
    """The same as one array, filled out with -1."""
    notes = led_notes(surface)
    width = max(map(len, notes))
    return np.array([own + [-1] * (width - len(own)) for own in notes])
