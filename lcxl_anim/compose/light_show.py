"""`clip` and `notes`, which play Launchpad light shows from a MIDI file or from incoming MIDI.

In a light show, a note's number chooses the LED, and its velocity is an index into a palette.
"""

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
from ..util.calls import remember_call
from ..util.files import PathLike
from .composite import Composite, Overlay, PartRunner

Layout = Literal["drum", "xy"]
MAX_UNMAPPED_SHARE = 0.1  # If more than this share of a file's notes fall on no LED, the other layout is suggested.
TINY_STEP = 1e-5  # A number of beats that is less than one tick of any MIDI file.
MAX_NOTE_AGE = 0.5  # The beats for which a note that no frame has shown is still worth showing.


@remember_call
def clip(
    path: PathLike, palette: PathLike | None = None, *, loop: bool = True, mk2: bool = False, layout: Layout = "drum"
) -> Sketch:
    """Play a Launchpad light show from a `.mid` file.

        main = clip("wave.mid")

    Each note lights an LED, and its velocity is an index into the palette. The file plays in beats, at the show's
    tempo. Its length is rounded up to whole beats, so that it stays on the beat when it loops.

    `palette` is the path of a palette file. With `loop=False` the clip plays once. `mk2` is for files made for the
    Launchpad MK2, whose top row is notes 108-115. `layout` is "drum" for the drum rack's layout, or "xy", in which a
    note is 10 x row + column, counted from 1 at the bottom left.
    """
    validate.choice("layout", layout, light_show.LAYOUTS)
    name = Path(path).stem
    show = light_show.LightShow(read_notes(path), mk2, layout)
    return Clip(name, show, _load_colors(palette), loop, layout)


@remember_call
def notes(palette: PathLike | None = None, *, layout: Layout = "drum", mk2: bool = False) -> Sketch:
    """Light the notes that come in on `midi_in` or the clock port, as a Launchpad would.

        main = stack(wash, notes())

    Each note lights an LED, and its velocity is an index into the palette. `palette` is the path of a palette file,
    and `layout` and `mk2` are as in `clip`. In the "xy" layout, CCs light the buttons around the edge too.
    """
    colors = _load_colors(palette)
    validate.choice("layout", layout, light_show.LAYOUTS)
    return Notes(colors, light_show.map_notes(mk2, layout), light_show.map_edge_ccs(mk2, layout))


class Clip(Composite):
    """A light show from a file, made by `clip`."""

    def __init__(self, name: str, show: light_show.LightShow, colors: Floats, loop: bool, layout: Layout) -> None:
        self._loop_beats = _count_whole_beats(show)
        super().__init__(name, length=self._loop_beats)
        self._show = show
        self._colors = colors
        self._is_looping = loop
        self._advice = ""
        if show.unmapped_fraction > MAX_UNMAPPED_SHARE:
            other = "xy" if layout == "drum" else "drum"
            self._advice = (
                f"{show.unmapped_fraction:.0%} of its notes fall on no LED; try --layout {other}, or layout={other!r}"
            )

    def draw(self, runner: PartRunner) -> bool:
        if self._advice:
            runner.advise(self._advice)
        context = runner.context
        beat = context.beat + EPSILON
        if self._is_looping:
            beat %= self._loop_beats
        since = beat - min(context.beat - context.since, MAX_NOTE_AGE)
        velocities = self._show.get_held(beat) if beat < self._loop_beats else np.zeros(128, np.uint8)
        velocities = _add_short_notes(velocities, self._show.get_struck(since, beat))
        if since < 0 and self._is_looping and context.since > 0:  # The frame also covers the end of the last lap.
            struck = self._show.get_struck(since + self._loop_beats, beat + self._loop_beats)
            velocities = _add_short_notes(velocities, struck)
        _light_leds(runner, velocities, self._colors)
        return True


class Notes(Overlay):
    """A light show from incoming MIDI, made by `notes`."""

    def __init__(self, colors: Floats, for_notes: dict[int, int], for_ccs: dict[int, int]) -> None:
        """The two dicts turn the numbers that come in into the notes of the drum layout."""
        super().__init__("notes")
        self._colors = colors
        self._layouts = {"note": for_notes, "note_off": for_notes, "cc": for_ccs}

    def draw(self, runner: PartRunner) -> bool:
        f = runner.frame
        held = f.state.setdefault("velocities", np.zeros(128, np.uint8))
        struck = np.zeros(128, np.uint8)
        for event in f.events:
            note = self._layouts.get(event.kind, {}).get(event.number or 0)
            if note is not None:
                held[note] = round(127 * event.value)
                struck[note] = held[note] or struck[note]
        _light_leds(runner, _add_short_notes(held, struck), self._colors)
        return True


def _count_whole_beats(show: light_show.LightShow) -> int:
    """Return a light show's length, rounded up to a whole number of beats, and at least 1."""
    # A note that starts at the very end and is never released needs some time in which to be seen.
    has_note_at_end = (show.get_held(show.length) > show.get_held(show.length - TINY_STEP)).any()
    beats = math.floor(show.length + EPSILON) + 1 if has_note_at_end else math.ceil(show.length - EPSILON)
    return max(beats, 1)


def _add_short_notes(held: Bytes, struck: Bytes) -> Bytes:
    """Combine the velocities of held notes and of those struck in this frame, so that even the shortest is shown."""
    return np.where(held, held, struck)


def _load_colors(palette: PathLike | None) -> Floats:
    """Return the colour for each velocity. Velocity 0 ends a note, so it is black in every palette."""
    colors = (
        PALETTE.copy() if palette is None else from_drive(palette_files.read_palette(palette), palette_files.MAX_LEVEL)
    )
    colors[0] = 0
    return colors


def _light_leds(runner: PartRunner, velocities: Bytes, colors: Floats) -> None:
    """Draw the notes that have these velocities. Where several notes fall on one LED, the brightest shows."""
    padded = np.append(velocities, 0)  # The table's -1 picks this last entry.
    candidates = padded[_get_note_table(runner.surface)]  # There is one row of velocities for each LED.
    brightest = colors.sum(axis=1)[candidates].argmax(axis=1)
    runner.frame.leds[:] = colors[candidates[np.arange(len(candidates)), brightest]]


def get_led_notes(surface: Surface) -> list[list[int]]:
    """Return the light-show notes that fall on each LED."""
    names = [led.name for led in surface.leds]
    leds = list(zip(names, surface.x.tolist(), surface.y.tolist(), strict=True))
    sides = leds[surface.rows * surface.cols :]
    return light_show.map_leds_to_notes(surface.rows, surface.cols, sides)


@lru_cache
def _get_note_table(surface: Surface) -> NDArray[np.intp]:
    """Return the notes of each LED as the rows of one array, padded with -1."""
    rows = get_led_notes(surface)
    width = max(map(len, rows))
    return np.array([row + [-1] * (width - len(row)) for row in rows])
