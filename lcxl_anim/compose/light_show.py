"""Light shows as sketches, from a file or as they come in: the note is the LED, and the velocity a palette index."""

from __future__ import annotations

import math
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Bytes, Floats
from ..art.palette import PALETTE, from_drive
from ..clock.beats import EPSILON
from ..devices.surface import Surface
from ..formats import light_show
from ..formats import palette as palette_files
from ..formats.midi_file import read_notes
from ..frame.frame import Sketch
from ..util import validate
from ..util.files import PathLike
from .composite import Composite, Overlay, PartRunner

Layout = Literal["drum", "xy"]
MAX_UNMAPPED_SHARE = 0.1  # the share of a file's notes that may fall on no LED before its layout is doubted
TINY_STEP = 1e-5  # beats: less than any file's
MAX_NOTE_AGE = 0.5  # beats for which a note that no frame has shown is still worth showing


def clip(
    path: PathLike, palette: PathLike | None = None, *, loop: bool = True, mk2: bool = False, layout: Layout = "drum"
) -> Sketch:
    """A `.mid` light show, in beats. Its length is rounded up to whole beats, so that a loop stays on the beat.

    `palette` is a palette file. `mk2` is for files made for the Launchpad MK2, whose top row is notes 108-115.
    `layout` is the drum rack's, or "xy", where a note is 10 x row + column, from the bottom left.
    """
    validate.choice("layout", layout, light_show.LAYOUTS)
    return Clip(Path(path).stem, light_show.LightShow(read_notes(path), mk2, layout), _colors(palette), loop, layout)


def notes(palette: PathLike | None = None, *, layout: Layout = "drum") -> Sketch:
    """Light the notes that come in on `midi_in` or the clock port, as a Launchpad would. The arguments are `clip`'s."""
    return Notes(_colors(palette), light_show.LAYOUTS[validate.choice("layout", layout, light_show.LAYOUTS)])


class Clip(Composite):
    """A light show from a file, made by `clip`."""

    def __init__(self, name: str, show: light_show.LightShow, colors: Floats, loop: bool, layout: Layout) -> None:
        # Notes that are struck at the very end and never released still get their turn.
        is_struck_last = (show.at(show.length) > show.at(show.length - TINY_STEP)).any()
        self._loop_beats = max(
            math.floor(show.length + EPSILON) + 1 if is_struck_last else math.ceil(show.length - EPSILON), 1
        )
        super().__init__(name, length=self._loop_beats)
        self._show, self._colors, self._is_looping = show, colors, loop
        other = "xy" if layout == "drum" else "drum"
        advice = f"{show.lost:.0%} of its notes fall on no LED; try --layout {other}, or layout={other!r}"
        self._advice = advice * (show.lost > MAX_UNMAPPED_SHARE)

    def draw(self, runner: PartRunner) -> bool:
        if self._advice:
            runner.advise(self._advice)
        show, context = self._show, runner.context
        beat = (context.beat + EPSILON) % self._loop_beats if self._is_looping else context.beat + EPSILON
        since = beat - min(context.beat - context.since, MAX_NOTE_AGE)
        velocities = show.at(beat) if beat < self._loop_beats else np.zeros(128, np.uint8)
        for laps in (0, 1) if since < 0 and self._is_looping and context.since > 0 else (0,):
            struck = show.struck(since + laps * self._loop_beats, beat + laps * self._loop_beats)
            velocities = np.where(velocities, velocities, struck)  # one that is shorter than a frame shows too
        _light_leds(runner, velocities, self._colors)
        return True


class Notes(Overlay):
    """A light show as it comes in, made by `notes`."""

    def __init__(self, colors: Floats, layout: dict[int, int]) -> None:
        super().__init__("notes")
        self._colors, self._layout = colors, layout

    def draw(self, runner: PartRunner) -> bool:
        f = runner.frame
        held, struck = f.state.setdefault("velocities", np.zeros(128, np.uint8)), np.zeros(128, np.uint8)
        for event in f.events:
            if event.kind in ("note", "note_off") and (note := self._layout.get(event.number or 0)) is not None:
                held[note] = round(127 * event.value)
                struck[note] = held[note] or struck[note]
        _light_leds(runner, np.where(held, held, struck), self._colors)  # one that is shorter than a frame shows too
        return True


def _colors(palette: PathLike | None) -> Floats:
    colors = PALETTE.copy() if palette is None else from_drive(palette_files.read_palette(palette), palette_files.TOP)
    colors[0] = 0
    return colors


def _light_leds(runner: PartRunner, velocities: Bytes, colors: Floats) -> None:
    """Where several notes fall on one LED, the brightest shows."""
    indices = np.append(velocities, 0)[_get_note_table(runner.surface)]
    runner.frame.leds[:] = colors[indices[np.arange(len(indices)), colors.sum(axis=1)[indices].argmax(axis=1)]]


def get_led_notes(surface: Surface) -> list[list[int]]:
    """The light-show notes of each LED."""
    sides = list(zip((led.name for led in surface.leds), surface.x.tolist(), surface.y.tolist(), strict=True))
    sides = sides[surface.rows * surface.cols :]
    return light_show.map_leds_to_notes(surface.rows, surface.cols, sides)


@lru_cache
def _get_note_table(surface: Surface) -> NDArray[np.intp]:
    """The same as one array, filled out with -1."""
    notes = get_led_notes(surface)
    width = max(map(len, notes))
    return np.array([own + [-1] * (width - len(own)) for own in notes])
