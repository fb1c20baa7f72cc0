"""One frame of a show or of a recording, to look at or to read as arrays."""

import io
import sys
from collections.abc import Sequence

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Floats, Picture
from ..engine.canvas import Canvas
from ..preview.view import DeviceView
from .offline import DrawnFrame, emulate_frames
from .plan import Tick


class Snapshot:
    """One frame, from `show.snapshot()` or `recording[i]`.

        show.snapshot().grid[0, 0]  # The colour of the top left pad.

    `leds`, `grid` and `screen` are arrays like those of a sketch's frame, and `beat` is its song position. They cover
    the whole wall if there is one, and otherwise the first controller.

    It displays as a picture of the controllers in a notebook, and as coloured blocks in a terminal.
    """

    def __init__(self, canvases: Sequence[Canvas], wall: int | None, pictures: list[Picture], beat: float) -> None:
        self._canvases = canvases
        self._wall = wall
        self._pictures = pictures
        surface = canvases[0].surface
        first = pictures[0]
        self.beat = float(beat)
        self.leds: Floats = first.leds.copy()
        self.grid: Floats = self.leds[: surface.rows * surface.cols].reshape(surface.rows, surface.cols, 3)
        self.screen: Floats = np.zeros(SCREEN_SHAPE, np.float32) if first.screen is None else first.screen.copy()

    def __repr__(self) -> str:
        rows, cols, _ = self.grid.shape
        lines = [f"<Snapshot of {rows} x {cols} LEDs at beat {self.beat:.2f}>"]
        if sys.stdout and sys.stdout.isatty():
            from ..preview.terminal.blocks import render_blocks

            view = DeviceView("", self._canvases[0].surface, self.leds, self.screen >= 0.5)
            lines += render_blocks(view)
        return "\n".join(lines)

    def _repr_png_(self) -> bytes:
        from ..preview.pictures import write_still

        frame = DrawnFrame(Tick(t=0, beat=0, bpm=120, song_time=None), self._pictures)
        stream = io.BytesIO()
        write_still(stream, next(emulate_frames(self._canvases, [frame])), self._wall)
        return stream.getvalue()
